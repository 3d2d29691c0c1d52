"""Items that carry a probability, a utility or a quantity: `tea(0.5)`, `tea:2`, `(tea,2)`, `tea x2` or `2 x tea`."""

import re
from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from qfmc.data.database.amounts import is_fraction
from qfmc.data.doubts import warn
from qfmc.data.layout.coded_rows import Grid
from qfmc.data.layout.measurements import MOST
from qfmc.data.names import name_of, quoted
from qfmc.data.options import ReadOptions

_NAME = r"(?P<name>[^:=*|;,(\[{<]*?[^\s:=*|;,(\[{<])"
"""An item's name has none of the marks that set off an amount or another item."""
_AMOUNT = r"(?P<amount>-?(?:(?:0|[1-9][0-9]*)(?:[.,][0-9]+)?|\.[0-9]+)(?:[eE][-+][0-9]+)?%?)"
"""A number without the leading zero that times and codes have."""
_FORMS = tuple(
    map(
        re.compile,
        (
            rf"(?![0-9]+[,/][0-9]+$){_NAME} ?(?:[:=*|;,@#~^/\u00d7]|[_-](?=0\.)| [xX]) ?{_AMOUNT}",
            rf"{_NAME} ?[(\[{{<]x?{_AMOUNT}[)\]}}>]",
            rf"\({_NAME}[,:] ?{_AMOUNT}\)",
            rf"{_AMOUNT}(?: ?[xX] | ?[*\u00d7] ?){_NAME}",
        ),
    )
)
"""The amount after a mark (but no date or decimal comma), in brackets, in a pair, or before a times sign."""
_SAMPLED = 2000
"""A file with amounts shows one among its first so many different cells."""
_NEARLY_ALL = 0.9
"""If this share of the items carries an amount, the rest have left out a 1."""


@dataclass(frozen=True)
class Carrier:
    """An item and its amount that were given apart, as in a dict. It reads as `item:amount`."""

    item: Hashable
    amount: str

    def __str__(self) -> str:
        return f"{name_of(self.item)}:{self.amount}"


def split_amount(text: str) -> tuple[str, str] | None:
    """Return the name and the amount as it is written, if `text` is an item with one."""
    match = None if text.isalnum() else next(filter(None, (form.fullmatch(text) for form in _FORMS)), None)
    return match and (match["name"], match["amount"])


def without_amounts(grid: Grid, options: ReadOptions) -> Grid:
    """Leave each item its name alone, or nothing if its amount is 0.

    The evidence: nearly every item has a number, one name comes with different numbers, and rows do not repeat
    a name, as they would with `item#1` and `item#2`. Whole numbers after `=` may be a table's values, and stay.
    Uncertain data keeps its numbers, for `probabilities` to read once the cells that hold items are known.
    """
    if options.uncertain or options.amounts is False:
        return grid
    if not (options.amounts or any(map(split_amount, grid.texts[:_SAMPLED]))):
        return grid
    parts = [split_amount(text) for text in grid.texts]
    names = [
        text if part is None else (part[0] if _value(part[1]) else "")
        for text, part in zip(grid.texts, parts, strict=True)
    ]
    bare = grid.renamed(names)
    if options.amounts:
        return bare
    carries = np.array([part is not None for part in parts])[grid.cells]
    if options.layout in ("table", "one-hot") or not carries.any() or len(bare.texts) == len(grid.texts):
        return grid
    pairs = (grid.owners.astype(np.int64) << 32 | bare.cells)[carries]
    if len(np.unique(pairs)) < _NEARLY_ALL * len(pairs):
        return grid
    # A header and a first column of ids carry nothing.
    inner = (grid.cells != 0) & (carries | ((grid.owners > 0) & ((grid.places > 0) | (grid.width == 1))))
    example = grid.texts[grid.cells[carries.argmax()]]
    whole = all(_value(part[1]).is_integer() for part in parts if part)
    fractions = any(is_fraction(part[1]) for part in parts if part)
    hint = ", and to mine probabilities, --uncertain" if fractions else ""
    in_every_row = len(np.unique(bare.cells[carries])) * (len(grid) - 1) <= len(pairs)
    if carries[inner].mean() >= _NEARLY_ALL and not (whole and "=" in example):
        warn(
            f"items carry {'a number' if whole else 'a probability or another number'}, as {quoted(example)} does, "
            f"and it is dropped: an item counts if it is not 0; to keep it in the name, give --no-amounts{hint}"
        )
        return bare
    also_bare = {part[0] for part in parts if part}.intersection(grid.texts)
    if (also_bare or carries[inner].mean() >= MOST) and not (in_every_row and "=" in example):
        warn(
            f"{quoted(example)} is read as an item's name; if its number is a quantity, give --amounts{hint}"
        )
    return grid


def _value(amount: str) -> float:
    return float(amount.removesuffix("%").replace(",", "."))
