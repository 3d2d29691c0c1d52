"""Amounts after a line's items: `1 3:9:4 5` has a total and utilities, and PAMI's `1 3:0.9 0.4` probabilities."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from qfmc.arrays import Numbers
from qfmc.data.database.amounts import amount_of, require_total
from qfmc.data.database.entries import Entries
from qfmc.data.doubts import warn
from qfmc.data.layout.coded_rows import Grid
from qfmc.data.names import counted
from qfmc.errors import InputError

_TAILED = re.compile(r"([^:]+):(?:\s*-?[0-9.]+\s*:)?([-0-9.eE,;\s]+)(:[-0-9.\s]*)?")
"""The items, perhaps a total, an amount for each item, and perhaps a period."""


def tail_separator(lines: Sequence[str]) -> str | None:
    """Return what separates the items, if most of the lines end in a colon and as many numbers as they have items."""
    matches = [match for line in lines if ":" in line and (match := _TAILED.fullmatch(line.strip()))]
    for mark in " \t,;" if 2 * len(matches) > len(lines) else "":
        sizes = [
            [len(part.split(mark.strip(" ") or None)) for part in match.group(1, 2)] for match in matches
        ]
        several = [items == amounts for items, amounts in sizes if max(items, amounts) > 1]
        if 2 * sum(several) > len(several):
            return mark
    return None


def with_utilities(entries: Entries, grid: Grid, tails: Mapping[int, str], wanted: bool) -> Entries:
    """Give each cell of `grid` its utility. `tails` holds what follows the items, by line number.

    Unless the utilities are `wanted`, a fault in them is kept for later: supports can be mined without them.
    """
    try:
        utilities, totals = _parse(grid, tails)
    except InputError as error:
        if wanted:
            raise
        return replace(entries, utility_fault=str(error))
    differing = np.flatnonzero(np.bincount(grid.owners, utilities, len(grid)) != totals)
    if wanted and len(differing):
        warn(
            f"the total differs from the sum of the items' utilities in {counted(len(differing), 'line')}, "
            f"first in {grid.where(int(differing[0]))}; the sum is used"
        )
    return replace(entries, utilities=utilities)


def _parse(grid: Grid, tails: Mapping[int, str]) -> tuple[Numbers, Numbers]:
    """The utility of each cell, and the total that each line states."""
    utilities: list[int] = []
    totals = []
    for line, items in zip(grid.lines.tolist(), grid.lengths.tolist(), strict=True):
        where = f"line {line}"
        if line not in tails:
            raise InputError(f"{where} has no utilities; write each line as items:total:utilities")
        total, listed, *_ = [*tails[line].split(":"), ""]  # some files add a field for the period
        if len(texts := listed.split()) != items:
            raise InputError(
                f"{where} has {counted(items, 'item')} and {len(texts)} "
                f"{'utility' if len(texts) == 1 else 'utilities'}; give each item one, as in 1 3:9:4 5"
            )
        utilities += [amount_of(text, "utility", where) for text in texts]
        totals.append(amount_of(total.strip(), "total utility", where))
    each = np.array(utilities, np.int64)
    require_total(each, "utilities")
    return each, np.array(totals, np.int64)
