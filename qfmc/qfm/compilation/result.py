"""The result of compiling: a circuit, with what its indices and its measurements mean."""

from collections.abc import Hashable
from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np

from qfmc import backends
from qfmc.backends.devices import Placed
from qfmc.compiler.result import Finished
from qfmc.data import Database
from qfmc.data.names import counted
from qfmc.ir import Circuit, Program
from qfmc.passes import Outcome
from qfmc.qfm.circuits.level import Level
from qfmc.qfm.compilation import rounds
from qfmc.qfm.compilation.options import FIT_ADVICE
from qfmc.qfm.decoding import meaning
from qfmc.qfm.decoding.kept import Kept
from qfmc.qfm.decoding.saved_report import FITTED_REPORT_VERSION, REPORT_VERSION
from qfmc.qfm.mining.itemset_text import quoted_if, sizes_of

_LISTED_IN_COMMENTS = 64
"""With more candidates the list would bury the circuit, so it is left to the report."""


@dataclass(frozen=True, eq=False, repr=False)
class Compiled(Finished):
    """The result of compiling data. To a circuit that can be emitted and verified, it adds what the itemsets are."""

    kind: str
    """`search`, `oracle`, `phase-oracle`, `count` or `check`."""
    circuit: Circuit
    source_program: Program
    """The blocks before any pass: the paper's circuit."""
    program: Program
    """The blocks after the block passes."""
    outcome: Outcome
    """What each pass did, and the plan that was chosen."""
    database: Database
    threshold: int | None
    level: Level | None
    details: dict[str, Any]
    """The options that only this kind of circuit has."""
    placed: Placed | None = None
    """The circuit as the device takes it, if one was given."""
    sample: tuple[float, int] | None = None
    """The ratio and the seed by which `database` was drawn from the data, if it was."""
    kept: Kept | None = None
    """The items and transactions that `fit` kept, if it left any out. `database` and `threshold` are then theirs."""
    fit_notes: tuple[str, ...] = ()
    """What `fit` did, a sentence each."""

    @property
    def registers(self) -> dict[str, list[int]]:
        """The qubits of `index`, least significant first, and of `flag`, which a phase oracle does not have."""
        return {"index": [], "flag": [], **super().registers}

    @property
    def candidates(self) -> list[tuple[Hashable, ...]]:
        """The candidate at each index."""
        return self._candidates(self.database.labels)

    def decode(self, counts: Any, sdk: str | None = None, keys: str | None = None) -> dict[Any, int]:
        """Turn any SDK's result, counts or samples into shots by meaning, the most frequent first.

        The keys are itemsets for `search` (padded indices are left out, with a warning if they had most
        shots), the estimated support for `count`, and whether the candidate is frequent for `check`.
        `sdk` and `keys` are those of `qfmc.backends.read_counts`.
        """
        meaning.require_measurement(self.kind)
        values = backends.read_counts(counts, self, sdk, keys)
        if self.kind == "check":
            return {bool(flag): shots for flag, shots in meaning.most_first(values)}
        if self.level is None:
            width, precision = (len(self.circuit.registers[name]) for name in ("index", "phase"))
            return dict(
                meaning.most_first(meaning.by_support(values, width, precision, self.database.total_weight))
            )
        labels, level = self.database.labels, self.level
        return {
            tuple(labels[item] for item in level.candidates(np.array([index]))[0]): shots
            for index, shots in meaning.most_first(meaning.on_candidates(values, level.pairs.count))
        }

    @property
    def size_advice(self) -> str | None:
        """A search can be fitted."""
        return FIT_ADVICE if self.kind == "search" else None

    def notes(self) -> list[str]:
        """What to know of a search: what `fit` kept, and how `auto` chose the rounds or what a fixed number risks."""
        return [*self.fit_notes, *self._notes_on_rounds()]

    def _notes_on_rounds(self) -> list[str]:
        if self.kind != "search" or self.level is None:
            return []
        iterations, candidates = (
            self.details["iterations"],
            self.level.pairs.count - len(self.details.get("excluded", ())),
        )
        if "counting" in self.details:
            frequent = min(candidates, self.details["counting"]["estimated_frequent"])
            return [
                f"a simulated counting run suggests {frequent:,} frequent of {counted(candidates, 'candidate')}, "
                f"so the search has {counted(iterations, 'round')}"
            ]
        if (
            self.kept is not None and iterations == 1
        ):  # the sample's threshold was chosen so that a round helps
            return []
        caution = rounds.caution(iterations, candidates, 1 << self.level.pairs.index_width)
        return [] if caution is None else [caution]

    def summary(self) -> str:
        """What the circuit is for and what it costs, in a line."""
        return f"{self._title()}: {super().summary()}"

    def report(self, shots: int | None = None) -> dict[str, Any]:
        """The report on any circuit, with the item names of each candidate, which `qfmc.decode` reads."""
        return super().report(shots) | {"candidates": list(map(list, self._candidates(self.database.names)))}

    def _as_ir(self) -> Program:
        """The blocks, since data has no other text form as a program."""
        return self.program

    def _heading(self) -> dict[str, Any]:
        data: dict[str, Any] = {"fingerprint": self.database.fingerprint()}
        if self.sample is not None:
            data["transaction_ratio"], data["seed"] = self.sample
        return {
            "format_version": REPORT_VERSION if self.kept is None else FITTED_REPORT_VERSION,
            "kind": "compile",
            "circuit": self.kind,
            **sizes_of(self.database),
            "threshold": self.threshold,
            "level": 1 if self.level is None else self.level.size,
            **self.details,
            "data": data,
            **({} if self.kept is None else {"fit": self.kept.as_dict()}),
        }

    def _candidates(self, names: Any, most: int | None = None) -> list[tuple[Any, ...]]:
        if self.level is None:
            return []
        items = self.level.candidates(np.arange(min(self.level.pairs.count, most or self.level.pairs.count)))
        return list(map(tuple, np.fromiter(names, object, len(names))[items].tolist()))

    def _title(self) -> str:
        if self.level is None:
            return f"count of {quoted_if(self.details['item'], ',')} in {self.database.transactions:,} transactions"
        candidates = counted(self.level.pairs.count, "candidate")
        bound = "transaction-weighted utility" if "min_utility" in self.details else "threshold"
        where = "" if self.kept is None else " in the sample"
        return f"{self.kind} for level {self.level.size}, {candidates}, {bound} {self.threshold:,}{where}"

    def _comments(self) -> list[str]:
        comments = super()._comments()
        spellings = [quoted_if(name, ",") for name in self.database.names]
        listed = self._candidates(spellings, _LISTED_IN_COMMENTS + 1)
        if len(listed) <= _LISTED_IN_COMMENTS:
            comments += [f"index {index}: {', '.join(items)}" for index, items in enumerate(listed)]
        return comments

    def _repr_html_(self) -> str:
        return f"<p>{escape(self._title())}</p>{super()._repr_html_()}"
