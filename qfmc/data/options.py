"""The options that settle what the data leaves open."""

import codecs
from collections.abc import Sequence
from dataclasses import dataclass

from qfmc.data.doubts import warn
from qfmc.data.names import quoted, suggestion
from qfmc.errors import InputError

LAYOUTS = ("basket", "long", "one-hot", "table")
"""The ways in which cells can hold transactions."""
INPUT_FORMATS = ("fimi", "spmf", *LAYOUTS, "csv", "arff", "json", "jsonl", "xlsx", "parquet")
"""The values of `--input-format`. A file type leaves the layout of its cells to be detected."""

SEPARATOR_NAMES = {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar", " ": "space"}
"""The words for the marks that are awkward to type in a shell."""
_SEPARATORS = {name: mark for mark, name in SEPARATOR_NAMES.items()} | {"\\t": "\t", "pipe": "|"}
"""The mark for each such word, and for two more that people try."""

Column = str | int
"""A column's name or, failing that, its number from 1."""


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """How to read data. Whatever is left as `None` is detected."""

    input_format: str | None = None
    """One of `INPUT_FORMATS`."""
    header: bool | None = None
    """Whether the first row names the columns."""
    delimiter: str | None = None
    """The character between cells, or `comma`, `semicolon`, `tab`, `bar` or `space`."""
    encoding: str | None = None
    """The encoding of text that has no byte-order mark."""
    transaction_column: Column | Sequence[Column] | None = None
    """The column that identifies a transaction. Several may do so together, as in `member,date`."""
    item_column: Column | None = None
    """The column that holds the items."""
    item_separator: str | None = None
    """The character between items that share a cell, spelled as `delimiter` is, or `none`."""
    skip_rows: int | None = None
    """How many lines or sheet rows precede the header or the data."""
    sheet: str | int | None = None
    """The sheet of a workbook, by name or number from 1."""
    merge_case: bool = False
    """Whether items that differ only in letter case are one item."""
    weight_column: Column | None = None
    """The column that says how many times each transaction counts."""
    utilities: bool | None = None
    """Whether the file must be in SPMF's utility format, with a sound utility for every item."""
    amounts: bool | None = None
    """Whether the 2 in `tea:2` is an amount and no part of the name, and a number below 0 in long form a return."""
    uncertain: bool = False
    """Whether to read the probability that each item of a transaction is really there."""

    def __post_init__(self) -> None:
        if self.input_format is not None:
            object.__setattr__(self, "input_format", _input_format(str(self.input_format)))
        if self.delimiter is not None:
            object.__setattr__(self, "delimiter", _separator(self.delimiter, "--delimiter"))
        if self.item_separator not in (None, "none"):
            object.__setattr__(self, "item_separator", _separator(self.item_separator, "--item-separator"))
        if self.header is not None and not isinstance(self.header, bool):
            raise InputError(f"header is True, False or None, not {quoted(repr(self.header))}")
        if self.skip_rows is not None and not (isinstance(self.skip_rows, int) and self.skip_rows >= 0):
            raise InputError(f"--skip-rows takes a count from 0 up, not {quoted(str(self.skip_rows))}")
        if self.encoding is not None:
            try:
                "a".encode(codecs.lookup(self.encoding).name)
            except (LookupError, ValueError, TypeError):
                raise InputError(
                    f"--encoding {quoted(str(self.encoding))} is not known; try utf-8, utf-16 or cp1252"
                ) from None
        if self.item_column is not None and self.layout in ("one-hot", "table"):
            raise InputError(f"--item-column does not go with --input-format {self.layout}; drop one of them")
        if self.utilities and self.uncertain:
            raise InputError(
                "data is read with utilities or with probabilities; drop --min-utility or --uncertain"
            )
        if self.utilities and (
            self.input_format not in (None, "fimi", "spmf")
            or self.names_columns
            or self.weight_column is not None
        ):
            raise InputError(
                "utilities are read from SPMF's utility format, which has no columns; "
                "drop --input-format and the options that name a column"
            )

    @property
    def layout(self) -> str | None:
        """The layout of cells that `input_format` asks for, if it does."""
        return self.input_format if self.input_format in LAYOUTS else None

    @property
    def names_columns(self) -> bool:
        """Whether a transaction column or an item column is given."""
        return self.transaction_column is not None or self.item_column is not None

    def warn_unused(self, why: str, *names: str) -> None:
        """Warn of each of these options that is given. `why` ends the sentence."""
        for name in names:
            if (value := getattr(self, name)) is not None:
                warn(f"--{'no-' if value is False else ''}{name.replace('_', '-')} has no effect {why}")


def _input_format(given: str) -> str:
    for known in INPUT_FORMATS:
        if given.lower().replace("-", "").replace("_", "").removesuffix("s") == known.replace("-", ""):
            return known
    raise InputError(
        f"--input-format {quoted(given)} is not one of {', '.join(INPUT_FORMATS)}"
        + suggestion(given, INPUT_FORMATS)
    )


def _separator(given: object, option: str) -> str:
    mark = _SEPARATORS.get(str(given).lower(), str(given))
    if len(mark) != 1 or mark in '"\r\n\0':
        raise InputError(
            f"{option} takes one character other than a quote or a line end, "
            f"or one of {', '.join(SEPARATOR_NAMES.values())}; got {quoted(mark)}"
        )
    return mark
