"""The result of decoding, and its text. In every format an item's name stays a name."""

import json
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple

from qfmc.data.names import counted, name_of
from qfmc.files import PathLike, write_text
from qfmc.qfm.mining.itemset_text import choose_format, csv_cell, quoted_if

FORMATS = ("table", "csv", "json")
"""The values of `qfmc decode --output-format`."""
_FORMAT_VERSION = 1
"""Of the JSON; it rises when a key changes its meaning."""
_SHOWN = 20
"""The readings that a prompt or a notebook shows: about a screenful."""
_READ_COLUMNS = {"check": "flag", "count": "estimate"}
"""What `Reading.read` is called in the text of each kind of circuit."""


class Reading(NamedTuple):
    """One thing that was measured, and how often."""

    items: tuple[Hashable, ...]
    """Names or, given the data, the objects that they were given as."""
    shots: int
    read: bool | int | None
    """A check's flag, or a count's estimate of the support. A search reads only the itemset."""
    support: int | None
    """Exact, if the data was given."""
    frequent: bool | None
    """Whether `support` reaches the threshold, if both are known."""


@dataclass(frozen=True, repr=False)
class Decoded:
    """What a circuit measured, from the most shots down. Iterate over it for each `Reading`."""

    kind: str
    """`search`, `count` or `check`."""
    readings: tuple[Reading, ...]
    shots: int
    """All of them, with those on padded indices."""
    transactions: int
    threshold: int | None
    checked: bool
    """Whether the data was given, so that each reading has its support."""

    @property
    def padded_shots(self) -> int:
        """The shots of a search on indices that stand for no candidate."""
        return self.shots - sum(reading.shots for reading in self.readings)

    def __len__(self) -> int:
        return len(self.readings)

    def __iter__(self) -> Iterator[Reading]:
        return iter(self.readings)

    def to_dict(self) -> dict[Any, int]:
        """Shots by meaning, as `Compiled.decode` gives them."""
        return {each.items if self.kind == "search" else each.read: each.shots for each in self.readings}

    def summary(self) -> list[str]:
        """The result in a sentence or two."""
        total = counted(self.shots, "shot")
        if self.kind != "search":
            return [f"{total} of a {self.kind}"]
        named = f"{self.shots - self.padded_shots:,} on {counted(len(self), 'candidate')}"
        lines = [f"{total}: {named}, {self.padded_shots:,} on padded indices"]
        if not self.checked:
            return [*lines, "a measured candidate need not be frequent; give --data to check each"]
        hits = [reading.shots for reading in self.readings if reading.frequent]
        return [
            *lines,
            f"checked against the data: {len(hits):,} frequent at threshold {self.threshold:,}, "
            f"with {sum(hits) / self.shots:.1%} of the shots",
        ]

    def lines(self, output_format: str = "table") -> Iterator[str]:
        """The readings as `table`, `csv` or `json` text."""
        writers = {"table": self._table, "csv": self._csv, "json": self._json}
        return writers[choose_format(output_format, None, FORMATS)]()

    def write(self, path: PathLike, output_format: str | None = None) -> None:
        """Write atomically, in the format that the file's suffix suggests unless one is given."""
        write_text(path, self.lines(choose_format(output_format, path, FORMATS)))

    def _columns(self) -> dict[str, str]:
        """The heading of each field of `Reading` that this result fills, but for the items."""
        columns = {"shots": "shots"}
        if self.kind in _READ_COLUMNS:
            columns[_READ_COLUMNS[self.kind]] = "read"
        if self.checked:
            columns["support"] = "support"
        if self.checked and self.threshold is not None:
            columns["frequent"] = "frequent"
        return columns

    def _cells(self, reading: Reading) -> list[str]:
        values = (getattr(reading, name) for name in self._columns().values())
        return [("yes" if value else "no") if isinstance(value, bool) else str(value) for value in values]

    def _table(self) -> Iterator[str]:
        rows = [list(self._columns()), *map(self._cells, self.readings)]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        names = (", ".join(quoted_if(name_of(item), ",") for item in each.items) for each in self.readings)
        for row, itemset in zip(rows, ["itemset", *names], strict=True):
            yield "  ".join([*map(str.rjust, row, widths), itemset]) + "\n"

    def _csv(self) -> Iterator[str]:
        size = len(self.readings[0].items) if self.readings else 0
        yield ",".join([*self._columns(), *(f"item_{n + 1}" for n in range(size))]) + "\n"
        for each in self.readings:
            yield ",".join([*self._cells(each), *(csv_cell(name_of(item)) for item in each.items)]) + "\n"

    def _json(self) -> Iterator[str]:
        header = {
            "format_version": _FORMAT_VERSION,
            "kind": "decode",
            "circuit": self.kind,
            "transactions": self.transactions,
            "threshold": self.threshold,
            "shots": self.shots,
            "padded_shots": self.padded_shots,
        }
        yield json.dumps(header)[:-1] + ', "readings": ['
        for position, each in enumerate(self.readings):
            fields = {heading: getattr(each, name) for heading, name in self._columns().items()}
            yield f"{',' if position else ''}\n  {json.dumps({'items': list(map(name_of, each.items)), **fields})}"
        yield "\n]}\n"

    def __repr__(self) -> str:
        more = [f"... and {len(self) - _SHOWN:,} more\n"] if len(self) > _SHOWN else []
        return "".join([f"{self.summary()[0]}\n", *islice(self.lines(), _SHOWN + 1), *more]).rstrip()
