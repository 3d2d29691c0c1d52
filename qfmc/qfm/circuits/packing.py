"""Pack sparse vectors into few columns, in time that follows their ones.

This is what the passes `project_classes`, `drop_dead_columns` and `merge_columns` do to a whole table, done before
one is built. Like them it compares columns over panels of four or more rows, and never those of one pair alone.
"""

from typing import NamedTuple

import numpy as np

from qfmc.arrays import Indices, Numbers, Words
from qfmc.ir.table import word_count
from qfmc.ir.weights import digits
from qfmc.jit import BIT_AT, BIT_FINDER, kernel

SPARSE_SHARE = 1 / 16
"""Vectors are sparse if less than this share of their bits are ones: visiting those then beats reading all."""
_FIRST_ROOM = 1 << 21
"""The ones that there is room for at first. More are counted, and then found again."""


class Ones(NamedTuple):
    """Row i has its ones in `columns[starts[i] : starts[i + 1]]`, ascending."""

    starts: Indices
    columns: Indices


def ones_of(vectors: Words, rows: Indices, within: Words | None = None) -> Ones:
    """The ones of the AND of the `vectors` that each row names, or only those that are ones of `within` too.

    It is fastest if neighbouring rows differ only in the last vector that they name.
    """
    words = vectors.shape[1]
    within = np.full(words, ~np.uint64(0)) if within is None else within
    starts, rows = np.zeros(len(rows) + 1, np.int64), np.ascontiguousarray(rows, np.int64)
    room = min(_FIRST_ROOM, 64 * words * len(rows))
    while True:
        columns = np.empty(room, np.int32)
        _find_ones(
            vectors, rows, within, starts, columns, np.empty(words, np.uint64), np.empty(words, np.int64)
        )
        if starts[-1] <= room:
            return Ones(starts, columns[: starts[-1]])
        room = int(starts[-1])


def packed(ones: Ones, weights: Numbers, bounds: Indices, cut: int = 0) -> tuple[Words, Numbers]:
    """Rows and column weights under which any two rows of a panel share the weight that they did.

    Panel p is rows `bounds[p]` to `bounds[p + 1]` - 1. With a `cut`, only pairs of a row before it and a row
    from it on keep their weight. A column of the result stands, in each panel, for one binary digit of the
    total weight of some equal columns, and the lightest come first.
    """
    size = len(ones.columns)
    groups, found = np.empty(size, np.int32), np.empty((2, size // 2 + 1), np.int64)
    by_column, by_group = np.full((len(weights), 3), -1, np.int32), np.empty((size + 1, 2), np.int32)
    panels, totals = found[
        :, : _group_columns(*ones, weights, bounds, cut, groups, found, by_column, by_group)
    ]

    which, exponents, _ = digits(totals)
    keys = exponents * len(bounds) + panels[which]  # sorted, so equal keys are neighbours
    firsts = np.flatnonzero(np.diff(keys, prepend=-1))
    runs = np.diff(firsts, append=len(keys))
    needed = np.zeros(int(exponents.max(initial=0)) + 1, np.int64)
    np.maximum.at(needed, exponents[firsts], runs)
    if not len(keys):  # a register has at least one qubit
        needed[0] += 1
    columns = (np.cumsum(needed) - needed)[exponents] + np.arange(len(keys)) - np.repeat(firsts, runs)

    words = np.zeros((len(ones.starts) - 1, word_count(int(needed.sum()))), np.uint64)
    column_starts = np.append(0, np.cumsum(np.bitwise_count(totals), dtype=np.int64))
    _set_bits(ones.starts, groups, column_starts, columns[np.argsort(which, kind="stable")], words)
    return words, np.repeat(1 << np.arange(len(needed)), needed)


@kernel
def _find_ones(
    vectors: Words,
    rows: Indices,
    within: Words,
    starts: Indices,
    columns: Indices,
    prefix: Words,
    places: Indices,
) -> None:
    last, count, filled = rows.shape[1] - 1, 0, 0
    for i in range(len(rows)):
        is_new = i == 0
        for k in range(last):
            is_new |= rows[i, k] != rows[i - 1, k]
        if is_new:  # keep the words where the AND of all vectors but the last is not zero
            for w in range(len(within)):
                prefix[w] = within[w]
            for k in range(last):
                vector = vectors[rows[i, k]]
                for w in range(len(within)):
                    prefix[w] &= vector[w]
            filled = 0
            for w in range(len(within)):
                prefix[filled], places[filled] = prefix[w], w
                filled += 1 if prefix[filled] else 0
        vector = vectors[rows[i, last]]
        for k in range(filled):
            word = prefix[k] & vector[places[k]]
            while word:
                rest = word & (word - np.uint64(1))
                if count < len(columns):
                    columns[count] = 64 * places[k] + BIT_AT[(word ^ rest) * BIT_FINDER >> np.uint64(58)]
                count += 1
                word = rest
        starts[i + 1] = count


@kernel
def _group_columns(
    starts: Indices,
    columns: Indices,
    weights: Numbers,
    bounds: Indices,
    cut: int,
    groups: Indices,
    found: Numbers,
    by_column: Indices,
    by_group: Indices,
) -> int:
    # Gives each group of equal columns its panel and total weight in `found`. `groups` gets the group of each
    # one in a group's first column, and -1 for all other ones.
    first_row, last_row, group_of = by_column[:, 0], by_column[:, 1], by_column[:, 2]
    stamp, child = by_group[:, 0], by_group[:, 1]
    count = 0
    for panel in range(len(bounds) - 1):
        top, bottom = bounds[panel], bounds[panel + 1]
        # Columns start in group 0, and each row moves those where it has a one to a child of their group.
        made, stamp[0] = 1, -1
        for i in range(top, bottom):
            for k in range(starts[i], starts[i + 1]):
                j = columns[k]
                if first_row[j] < top:
                    first_row[j], group_of[j] = i, 0
                group = group_of[j]
                if stamp[group] != i:
                    stamp[group], child[group], stamp[made] = i, made, -1
                    made += 1
                last_row[j], group_of[j] = i, child[group]
        for group in range(made):
            stamp[group] = -1  # from here on, the group's first column; `child` is its number in `found`
        for i in range(top, bottom):
            for k in range(starts[i], starts[i + 1]):
                j, groups[k] = columns[k], -1
                if first_row[j] < cut <= last_row[j] if cut else first_row[j] < last_row[j]:
                    group = group_of[j]
                    if stamp[group] < 0:
                        stamp[group], child[group] = j, count
                        found[0, count], found[1, count] = panel, 0
                        count += 1
                    if first_row[j] == i:
                        found[1, child[group]] += weights[j]
                    if stamp[group] == j:
                        groups[k] = child[group]
    return count


@kernel
def _set_bits(
    starts: Indices, groups: Indices, column_starts: Indices, columns: Indices, words: Words
) -> None:
    for i in range(len(words)):
        for k in range(starts[i], starts[i + 1]):
            if groups[k] >= 0:
                for at in range(column_starts[groups[k]], column_starts[groups[k] + 1]):
                    words[i, columns[at] >> 6] |= np.uint64(1) << np.uint64(columns[at] & 63)
