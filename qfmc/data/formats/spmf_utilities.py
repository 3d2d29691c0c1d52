"""The utilities of SPMF's lines `items:total:utilities`, such as `1 3:9:4 5`."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from qfmc.arrays import Numbers
from qfmc.data.database.amounts import amount_of, require_total
from qfmc.data.database.entries import Entries
from qfmc.data.doubts import warn
from qfmc.data.layout.coded_rows import Grid
from qfmc.data.names import counted
from qfmc.errors import InputError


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
