"""The result of decoding, and its text. In every format an item's name stays a name."""

import json
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple

from qfmc.data.names import counted, name_of, printable
from qfmc.files import PathLike, write_text
from qfmc.notebook import SHOWN, html_table
from qfmc.qfm.mining.itemset_text import choose_format, csv_cell, quoted_if

FORMATS = ("table", "csv", "json")
"""The values of `qfmc decode --output-format`."""
_FORMAT_VERSION = 1
"""Of the JSON; it rises when a key changes its meaning."""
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
    """Exact, if the data was given. After `fit`, it is that in the whole data."""
    frequent: bool | None
    """Whether `support` reaches the threshold, if both are known."""


@dataclass(frozen=True)
class InSample:
    """The figures of the sample that a fitted search ran on, kept apart from those of the whole data."""

    items: int
    transactions: int
    threshold: int
    supports: tuple[int, ...] | None
    """That of each reading, in their order, if the data was given."""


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
    sample: InSample | None = None
    """Set if `fit` left some of the data out. Every other figure is still about the whole data."""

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
        if self.sample is not None:
            lines.append(
                f"the search ran on a sample of {self.sample.items:,} items in {self.sample.transactions:,} of "
                f"{counted(self.transactions, 'transaction')}, at threshold {self.sample.threshold:,} there"
            )
        if not self.checked:
            return [*lines, "a measured candidate need not be frequent; give --data to check each"]
        hits = [reading.shots for reading in self.readings if reading.frequent]
        return [
            *lines,
            f"checked against the {'data' if self.sample is None else 'whole data'}: "
            f"{len(hits):,} frequent at threshold {self.threshold:,}, "
            f"with {sum(hits) / self.shots:.1%} of the shots",
        ]

    def lines(self, output_format: str = "table") -> Iterator[str]:
        """The readings as `table`, `csv` or `json` text."""
        writers = {"table": self._table, "csv": self._csv, "json": self._json}
        return writers[choose_format(output_format, None, FORMATS)]()

    def write(self, path: PathLike, output_format: str | None = None) -> None:
        """Write atomically, in the format that the file's suffix suggests unless one is given."""
        write_text(path, self.lines(choose_format(output_format, path, FORMATS)))

    def _columns(self) -> dict[str, list[Any]]:
        """The figures that this result has, by their heading, with a value for each reading."""
        columns: dict[str, list[Any]] = {"shots": [each.shots for each in self]}
        if self.kind in _READ_COLUMNS:
            columns[_READ_COLUMNS[self.kind]] = [each.read for each in self]
        if self.checked:
            columns["support"] = [each.support for each in self]
        if self.checked and self.threshold is not None:
            columns["frequent"] = [each.frequent for each in self]
        if self.sample is not None and self.sample.supports is not None:
            columns["sample_support"] = list(self.sample.supports)
            columns["sample_frequent"] = [
                support >= self.sample.threshold for support in self.sample.supports
            ]
        return columns

    def _rows(self) -> list[list[str]]:
        """The headings of `_columns`, and then each reading's figures as text."""
        columns = self._columns()
        return [
            list(columns),
            *([_cell(value) for value in row] for row in zip(*columns.values(), strict=True)),
        ]

    def _itemsets(self) -> list[str]:
        """The last column of a table, with its heading."""
        return [
            "itemset",
            *(", ".join(quoted_if(name_of(item), ",") for item in each.items) for each in self),
        ]

    def _table(self) -> Iterator[str]:
        rows = self._rows()
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        for row, itemset in zip(rows, self._itemsets(), strict=True):
            yield "  ".join([*map(str.rjust, row, widths), itemset]) + "\n"

    def _csv(self) -> Iterator[str]:
        size = len(self.readings[0].items) if self.readings else 0
        head, *rows = self._rows()
        yield ",".join([*head, *(f"item_{n + 1}" for n in range(size))]) + "\n"
        for row, each in zip(rows, self, strict=True):
            yield ",".join([*row, *(csv_cell(name_of(item)) for item in each.items)]) + "\n"

    def _json(self) -> Iterator[str]:
        header: dict[str, Any] = {
            "format_version": _FORMAT_VERSION,
            "kind": "decode",
            "circuit": self.kind,
            "transactions": self.transactions,
            "threshold": self.threshold,
            "shots": self.shots,
            "padded_shots": self.padded_shots,
        }
        if self.sample is not None:
            header["sample"] = {
                name: value for name, value in vars(self.sample).items() if name != "supports"
            }
        columns = self._columns()
        yield json.dumps(header)[:-1] + ', "readings": ['
        for position, each in enumerate(self.readings):
            fields = {heading: values[position] for heading, values in columns.items()}
            yield f"{',' if position else ''}\n  {json.dumps({'items': list(map(name_of, each.items)), **fields})}"
        yield "\n]}\n"

    def __repr__(self) -> str:
        more = [f"... and {len(self) - SHOWN:,} more\n"] if len(self) > SHOWN else []
        return "".join([f"{self.summary()[0]}\n", *islice(self.lines(), SHOWN + 1), *more]).rstrip()

    def _repr_html_(self) -> str:
        whole = zip(self._rows(), self._itemsets(), strict=True)
        head, *rows = ([*row, printable(itemset)] for row, itemset in islice(whole, SHOWN + 1))
        return html_table("; ".join(self.summary()), head, rows, len(self) - SHOWN, text=["itemset"])


def _cell(value: bool | int | None) -> str:
    return ("yes" if value else "no") if isinstance(value, bool) else str(value)
