"""Amounts after a line's items: `1 3:9:4 5` has a total and utilities, and PAMI's `1 3:0.9 0.4` probabilities.

A line's *tail* is what follows its first colon. The functions here take the items as a `Grid`, and the tails by
line number, with spaces between their numbers.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal

import numpy as np

from qfmc.data.database.amounts import decimal_of, is_fraction, scaled_utilities
from qfmc.data.database.entries import Entries
from qfmc.data.doubts import warn
from qfmc.data.layout.coded_rows import Grid
from qfmc.data.layout.probabilities import of_cells
from qfmc.data.names import counted
from qfmc.data.options import ReadOptions
from qfmc.errors import InputError

_TAILED = re.compile(r"([^:]+):(?:\s*-?[0-9.][-+0-9.,eE%]*\s*:)?([-+0-9.eE%,;\s]+)(:[-0-9.\s]*)?")
"""The items, perhaps a total, an amount for each item, and perhaps a period."""
_FLOAT_NOISE = 1e-13
"""A total that was summed in floats may be off by this share of its terms, and is still the sum."""


def tail_separator(lines: Sequence[str]) -> str | None:
    """Return what separates the items, if most of the lines end in a colon and as many numbers as they have items.

    Each line may also start with a time, which has no number.
    """
    matches = [match for line in lines if ":" in line and (match := _TAILED.fullmatch(line.strip()))]
    for mark in " \t,;" if 2 * len(matches) > len(lines) else "":
        sizes = [
            [len(part.split(mark.strip(" ") or None)) for part in match.group(1, 2)] for match in matches
        ]
        several = [items == amounts for items, amounts in sizes if max(items, amounts) > 1]
        timed = all(items == amounts + 1 for items, amounts in sizes) and any(size[1] > 1 for size in sizes)
        if 2 * sum(several) > len(several) or (timed and all(match[1][0].isdigit() for match in matches)):
            return mark
    return None


def read_tailed(grid: Grid, tails: Mapping[int, str], options: ReadOptions) -> Entries:
    """Return the items of `grid` with the probabilities or the utilities in their tails, as the options ask.

    Utilities that are not asked for are read too, and a fault in them is kept for later: supports can be mined
    without them.
    """
    notes = []
    if _starts_with_times(grid, tails):
        grid, notes = grid.keep_cells(grid.places > 0), ["times ignored"]
    if options.uncertain:
        probabilities = of_cells(Grid.of(_amounts(grid, tails, uncertain=True)))
        return grid.entries("items with probabilities", probabilities).noting(*notes)
    if not options.utilities and not any(":" in tail for tail in tails.values()):
        warn(
            "the numbers after each colon, probabilities or quantities, are dropped: every listed item counts; "
            "to mine probabilities, give --uncertain"
        )
        entries = grid.entries("items with amounts").noting(*notes)
    else:
        entries = grid.entries("SPMF utility file").noting(*notes)
        if not options.utilities:
            fractions = any(map(is_fraction, _listed(next(iter(tails.values())))))
            hint = "; if they are probabilities, give --uncertain" if fractions else ""
            warn(f"this is an SPMF utility file; its utilities count only with --min-utility{hint}")
    try:
        return _with_utilities(entries, grid, tails, bool(options.utilities))
    except InputError as error:
        if options.utilities:
            raise
        return replace(entries, utility_fault=str(error))


def _listed(tail: str) -> list[str]:
    """Return the amounts in a tail: what follows its total, if it has one, and precedes any period."""
    fields = tail.split(":")
    return fields[1 if len(fields) > 1 else 0].split()


def _starts_with_times(grid: Grid, tails: Mapping[int, str]) -> bool:
    """Tell PAMI's temporal lines, whose first number has no amount, and never falls from one line to the next."""
    lines = zip(grid.lines.tolist(), grid.lengths.tolist(), strict=True)
    if len(grid) < 2 or not all(
        line in tails and len(_listed(tails[line])) == size - 1 > 0 for line, size in lines
    ):
        return False
    times = grid.spell(grid.column(0))
    return all(map(str.isdecimal, times)) and times == sorted(times, key=float) and times[0] != times[-1]


def _amounts(grid: Grid, tails: Mapping[int, str], uncertain: bool) -> Iterator[tuple[int, list[str]]]:
    """Yield each line's number and an amount for each of its items. An `uncertain` line without a tail is certain."""
    one, several, example = (
        ("probability", "probabilities", "1 3:0.9 0.4")
        if uncertain
        else ("utility", "utilities", "1 3:9:4 5")
    )
    for line, items in zip(grid.lines.tolist(), grid.lengths.tolist(), strict=True):
        if not uncertain and ":" not in tails.get(line, ""):
            raise InputError(f"line {line} has no utilities; write each line as items:total:utilities")
        texts = _listed(tails[line]) if line in tails else ["1"] * items
        if len(texts) != items:
            raise InputError(
                f"line {line} has {counted(items, 'item')} and {len(texts)} {one if len(texts) == 1 else several}; "
                f"give each item one, as in {example}"
            )
        yield line, texts


def _with_utilities(entries: Entries, grid: Grid, tails: Mapping[int, str], wanted: bool) -> Entries:
    """Give each entry its utility. If utilities are `wanted`, warn of rounding and of totals that are not the sum."""
    amounts = Grid.of(_amounts(grid, tails, uncertain=False))
    totals = Grid.of((line, [tails[line].partition(":")[0]]) for line in grid.lines.tolist())
    whole, decimals, rounded = scaled_utilities(_numbers(amounts), amounts.uses)
    utilities = whole[amounts.cells]
    if wanted and rounded:
        warn(
            f"the utilities have too many digits to add up exactly, and are rounded to {counted(decimals, 'decimal')}"
        )

    # Files with losses state either the sum or, as SPMF's algorithms for them want it, the sum of the gains.
    stated = np.array([float(total.scaleb(decimals)) for total in _numbers(totals)])[totals.cells]
    gains, losses = (np.bincount(grid.owners, np.maximum(sign * utilities, 0), len(grid)) for sign in (1, -1))
    slack = _FLOAT_NOISE * (gains + losses) + (grid.lengths / 2 if rounded else 0)
    differing = np.flatnonzero(np.minimum(abs(gains - stated), abs(gains - losses - stated)) > slack)
    if wanted and len(differing):
        warn(
            f"the total differs from the sum of the items' utilities in {counted(len(differing), 'line')}, "
            f"first in {grid.where(int(differing[0]))}; the sum is used"
        )
    return replace(entries, utilities=utilities, utility_decimals=decimals)


def _numbers(grid: Grid) -> list[Decimal]:
    """Return the number that each text of `grid` spells; refuse a cell that is none."""
    numbers = [decimal_of(text) for text in grid.texts]
    if (bad := np.array([number is None for number in numbers])[grid.cells]).any():
        raise InputError(
            f"{grid.cite(int(bad.argmax()))} where a utility belongs; write a number, such as 4 or -2.5"
        )
    return [number or Decimal(0) for number in numbers]
