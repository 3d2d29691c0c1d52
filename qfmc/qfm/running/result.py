"""The result of running a search: its decoded shots, with the circuit and what ran it."""

from dataclasses import dataclass
from typing import Any

from qfmc.data.names import counted
from qfmc.qfm.compilation.result import Compiled
from qfmc.qfm.decoding.result import Decoded


@dataclass(frozen=True, repr=False, kw_only=True)
class Run(Decoded):
    """A `Decoded` from a simulated search, which also knows the circuit and how far it beat a blind guess."""

    compiled: Compiled
    """The search that ran."""
    ran_on: str
    """The simulator, and its noise."""
    seed: int
    counts: dict[int, int]
    """Shots by index, with the padded ones."""
    frequent_candidates: int
    """How many the search had to find: those that are frequent in what was compiled, and not excluded."""
    frequent_shots: int
    """The shots on those."""

    @property
    def frequent_share(self) -> float:
        """The share of the shots that found a frequent candidate."""
        return self.frequent_shots / self.shots

    @property
    def blind_share(self) -> float:
        """The share that would, if every index were as likely: with no rounds, or after noise has wiped them out."""
        return self.frequent_candidates / (1 << len(self.compiled.registers["index"]))

    def summary(self) -> list[str]:
        """Where the shots went, what ran them, and how they compare with a blind guess."""
        where = "" if self.sample is None else " in the sample"
        if "excluded" in self.compiled.details:
            where += " and not excluded"
        verdict = f"no candidate is frequent{where}, so every shot is a blind guess; try a lower threshold"
        if self.frequent_candidates:
            verdict = (
                f"{self.frequent_share:.1%} of the shots are on the {counted(self.frequent_candidates, 'candidate')} "
                f"that {'is' if self.frequent_candidates == 1 else 'are'} frequent{where}; "
                f"a blind guess of an index would put {self.blind_share:.1%} there"
            )
        lines = [*super().summary(), f"ran on {self.ran_on}", verdict]
        if self.blind_share >= 1 / 2:
            lines.append(
                "with half of the indices frequent, amplification gains little; try a higher threshold"
            )
        return lines

    def report(self) -> dict[str, Any]:
        """The report on the circuit, which `qfmc.decode` reads, with what was measured under `run`."""
        width = len(self.compiled.registers["index"])
        run = {
            "simulator": self.ran_on,
            "seed": self.seed,
            "shots": self.shots,
            "frequent_candidates": self.frequent_candidates,
            "frequent_share": self.frequent_share,
            "blind_share": self.blind_share,
            "counts": {f"{index:0{width}b}": count for index, count in self.counts.items()},
        }
        return self.compiled.report(self.shots) | {"run": run}
