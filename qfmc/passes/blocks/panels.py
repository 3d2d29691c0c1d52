"""Compare the columns of a table within panels of rows, in time linear in the table."""

from collections.abc import Iterator, Sequence

import numpy as np

from qfmc.arrays import BitMatrix, Indices, Mask, Numbers
from qfmc.ir.table import Table, unpack
from qfmc.jit import kernel

LEAST_ROWS = 4
"""Small classes share a panel, so that no pair's columns are compared apart from all other rows."""
_CELLS_AT_ONCE = 1 << 24
"""A table is unpacked 16 MB at a time, whatever its size."""


def panel_bounds(classes: Sequence[int]) -> Indices:
    """Cut rows 1, 2, ... into panels of whole classes; panel p holds rows `bounds[p]` to `bounds[p + 1]` - 1."""
    bounds, end = [1], 1
    for size in classes:
        end += size
        if end - bounds[-1] >= LEAST_ROWS:
            bounds.append(end)
    return np.array([*bounds[: max(1, len(bounds) - 1)], end])


def row_by_row(bounds: Indices) -> Iterator[tuple[Indices, Indices]]:
    """The first row of every panel, then the second, and so on: the panels that have one, and those rows."""
    sizes = np.diff(bounds)
    for offset in range(sizes.max()):
        reached = np.flatnonzero(sizes > offset)
        yield reached, bounds[reached] + offset


def shared_columns(table: Table, bounds: Indices) -> Mask:
    """A mask of the columns that have two ones in some panel."""
    once = np.zeros((len(bounds) - 1, table.words.shape[1]), np.uint64)
    twice = np.zeros(table.words.shape[1], np.uint64)
    for reached, positions in row_by_row(bounds):
        rows = table.words[positions]
        twice |= np.bitwise_or.reduce(once[reached] & rows, axis=0)
        once[reached] |= rows
    mask: Mask = unpack(twice[None], table.columns)[0] == 1
    return mask


def in_chunks(table: Table, bounds: Indices) -> Iterator[tuple[BitMatrix, Indices]]:
    """Whole panels as uint8 matrices of bounded size, each with the bounds of its panels within it."""
    first = 0
    while first < len(bounds) - 1:
        reach = bounds[first] + _CELLS_AT_ONCE // max(1, table.columns)
        stop = max(first + 1, int(np.searchsorted(bounds, reach, side="right")) - 1)
        yield (
            unpack(table.words[bounds[first] : bounds[stop]], table.columns),
            bounds[first : stop + 1] - bounds[first],
        )
        first = stop


def distinct_columns(
    bits: BitMatrix, bounds: Indices, weights: Numbers, least_ones: int
) -> tuple[Indices, Indices, Numbers]:
    """The distinct columns of each panel that have `least_ones` ones or more, in lexicographic order.

    Returns each one's panel, a column that has its pattern, and the total weight of all that do.
    """
    room = int(np.minimum(bits.shape[1], 1 << np.minimum(np.diff(bounds), 40)).sum())
    found = np.empty((room, 3), np.int64)
    count = _refine(bits, bounds, weights, least_ones, found, np.empty((3, 2 * bits.shape[1]), np.int32))
    return found[:count, 0], found[:count, 1], found[:count, 2]


@kernel
def _refine(
    bits: BitMatrix, bounds: Indices, weights: Numbers, least_ones: int, found: Indices, work: Indices
) -> int:
    # Columns start in one group, and each row splits every group into its zeros and its ones.
    kept, group, renumbered = work[0], work[1], work[2]
    count = 0
    for panel in range(len(bounds) - 1):
        for j in range(bits.shape[1]):
            group[j] = 0
        for i in range(bounds[panel], bounds[panel + 1]):
            line = bits[i]
            for j in range(len(line)):
                group[j] += line[j]
        size = 0
        for j in range(bits.shape[1]):
            enough = group[j] >= least_ones and weights[j] > 0
            kept[size], group[size] = j, 0
            size += enough
        groups = min(1, size)
        for i in range(bounds[panel], bounds[panel + 1]):
            line = bits[i]
            for g in range(2 * groups):
                renumbered[g] = 0
            for k in range(size):
                group[k] = 2 * group[k] + line[kept[k]]
                renumbered[group[k]] = 1
            split, groups = 2 * groups, 0
            for g in range(split):
                used = renumbered[g]
                renumbered[g] = groups
                groups += used
            for k in range(size):
                group[k] = renumbered[group[k]]
        for g in range(groups):
            found[count + g, 0], found[count + g, 2] = panel, 0
        for k in range(size):
            found[count + group[k], 1] = kept[k]
            found[count + group[k], 2] += weights[kept[k]]
        count += groups
    return count


def merged(table: Table, weights: Numbers) -> tuple[Table, Numbers]:
    """`table` with one column for each distinct non-zero column, and the weights that they add up to."""
    bits = table.bits()
    _, columns, totals = distinct_columns(bits, np.array([0, table.rows]), weights, 1)
    return Table.of_bits(bits.take(columns, axis=1)), totals
