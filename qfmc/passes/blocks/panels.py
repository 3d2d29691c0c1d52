"""Compare the columns of a table within panels of rows, in time linear in the table."""

from collections.abc import Iterator, Sequence

import numpy as np

from qfmc.arrays import Indices, Mask, Numbers, Words
from qfmc.ir.table import Table, unpack
from qfmc.jit import BIT_AT, BIT_FINDER, bit_kernel

LEAST_ROWS = 4
"""Small classes share a panel, so that no pair's columns are compared apart from all other rows."""
_CELLS_AT_ONCE = 1 << 24
"""A table is worked on so many bits at a time, which bounds the work space whatever its size."""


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


def in_chunks(table: Table, bounds: Indices) -> Iterator[tuple[Words, Indices]]:
    """The rows of whole panels, a bounded number at a time, each with the bounds of its panels within it."""
    first = 0
    while first < len(bounds) - 1:
        reach = bounds[first] + _CELLS_AT_ONCE // max(1, table.columns)
        stop = max(first + 1, int(np.searchsorted(bounds, reach, side="right")) - 1)
        yield table.words[bounds[first] : bounds[stop]], bounds[first : stop + 1] - bounds[first]
        first = stop


def distinct_columns(
    words: Words, bounds: Indices, weights: Numbers, least_ones: int
) -> tuple[Indices, Indices, Numbers]:
    """The distinct columns of each panel that have `least_ones` ones or more (1 or 2), in lexicographic order.

    Returns each one's panel, a column that has its pattern, and the total weight of all that do.

    Columns are handled in *bundles*: some columns of one word and one weight, held as a mask. A panel of a few rows
    has few patterns, so its bundles stay large, and one machine instruction serves up to 64 columns.
    """
    columns = np.arange(len(weights))
    firsts = np.flatnonzero((columns % 64 == 0) | (weights != np.roll(weights, 1)))
    masks = np.bitwise_or.reduceat(np.uint64(1) << columns.astype(np.uint64) % np.uint64(64), firsts)
    counts = weights[firsts] > 0
    bundles = np.array([firsts // 64, weights[firsts]])[:, counts].copy(order="C"), masks[counts]

    room = int(np.minimum(len(weights), 1 << np.minimum(np.diff(bounds), 40)).sum())
    found = np.empty((room, 3), np.int64)
    space = (
        np.empty(len(weights) + 1 + 2 * words.shape[1], np.uint64),
        np.empty(5 * len(weights) + 5, np.int32),
    )
    count = _refine(np.ascontiguousarray(words), bounds, *bundles, least_ones, found, *space)
    return found[:count, 0], found[:count, 1], found[:count, 2]


@bit_kernel
def _refine(
    words: Words,
    bounds: Indices,
    bundles: Numbers,
    whole_masks: Words,
    least_ones: int,
    found: Indices,
    word_space: Words,
    number_space: Indices,
) -> int:
    # Columns start in one group, and each row splits every group into its zeros and its ones. A bundle that has both
    # is split too, so the columns of a bundle are always in one group.
    width, room = words.shape[1], len(number_space) // 5
    once, twice, masks = word_space[:width], word_space[width : 2 * width], word_space[2 * width :]
    origin, place, group = (
        number_space[:room],
        number_space[room : 2 * room],
        number_space[2 * room : 3 * room],
    )
    renumbered, count = number_space[3 * room :], 0
    for panel in range(len(bounds) - 1):
        for w in range(width):
            once[w] = twice[w] = 0
        for i in range(bounds[panel], bounds[panel + 1]):
            line = words[i]
            for w in range(width):
                twice[w] |= once[w] & line[w]
                once[w] |= line[w]
        enough, size = once if least_ones == 1 else twice, 0
        for b in range(len(whole_masks)):
            masks[size] = whole_masks[b] & enough[bundles[0, b]]
            origin[size], place[size], group[size] = b, bundles[0, b], 0
            size += 1 if masks[size] else 0
        groups = min(1, size)
        for i in range(bounds[panel], bounds[panel + 1]):
            line = words[i]
            for g in range(2 * groups):
                renumbered[g] = 0
            for k in range(size):
                ones = masks[k] & line[place[k]]
                zeros, lower = masks[k] ^ ones, 2 * group[k]
                # The ones are always written to the next free entry, and kept only if there are zeros as well.
                masks[size], origin[size], place[size], group[size] = ones, origin[k], place[k], lower + 1
                size += 1 if ones and zeros else 0
                masks[k], group[k] = zeros if zeros else ones, lower + (0 if zeros else 1)
                renumbered[lower] |= 1 if zeros else 0
                renumbered[lower + 1] |= 1 if ones else 0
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
            mask, members = masks[k], 0
            lowest = mask ^ (mask & (mask - np.uint64(1)))
            found[count + group[k], 1] = 64 * place[k] + BIT_AT[lowest * BIT_FINDER >> np.uint64(58)]
            while mask:
                mask &= mask - np.uint64(1)
                members += 1
            found[count + group[k], 2] += members * bundles[1, origin[k]]
        count += groups
    return count


@bit_kernel
def copy_columns(
    words: Words, bounds: Indices, panels: Indices, sources: Indices, targets: Indices, into: Words
) -> None:
    """For each k, copy column `sources[k]` of panel `panels[k]` to the same rows of `into`, at column `targets[k]`."""
    for k in range(len(panels)):
        source, down, target, up = sources[k] >> 6, sources[k] & 63, targets[k] >> 6, targets[k] & 63
        for i in range(bounds[panels[k]], bounds[panels[k] + 1]):
            into[i, target] |= (words[i, source] >> np.uint64(down) & np.uint64(1)) << np.uint64(up)


def merged(table: Table, weights: Numbers) -> tuple[Table, Numbers]:
    """`table` with one column for each distinct non-zero column, and the weights that they add up to."""
    _, columns, totals = distinct_columns(table.words, np.array([0, table.rows]), weights, 1)
    return Table.of_bits(table.bits().take(columns, axis=1)), totals
