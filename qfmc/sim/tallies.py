"""Run a tally of two sparse rows in time that follows their ones. The tests hold it to `Tally.act`."""

import numpy as np

from qfmc.arrays import Indices, Numbers, Words
from qfmc.ir import Bits, Tally
from qfmc.ir.registers import Picked
from qfmc.ir.values import Values
from qfmc.jit import BIT_AT, BIT_FINDER, kernel

_LEAST_CELLS = 1 << 18
"""A smaller table is not worth a kernel."""
_CELLS_PER_ONE = 16
"""With more ones than one in this many, counting whole words is faster than visiting each shared one."""


def is_sparse(tally: Tally) -> bool:
    """Whether `tally` counts the AND of two rows of tables that are large and mostly zeros."""
    table = tally.tables[-1]
    cells = table.rows * table.columns
    return tally.is_pair and tally.biases is None and cells >= max(_LEAST_CELLS, _CELLS_PER_ONE * table.ones)


def act(tally: Tally, values: Values) -> None:
    """What `tally.act(values)` does, for a tally that counts the AND of two rows."""
    addresses = [_address(values, source) for source in tally.sources]
    left, right = addresses if tally.pairs is None else tally.pairs.at(addresses[0])
    weights = np.array(tally.weights, np.int64)
    counts = SparseRows(tally.tables[0].words, tally.tables[-1].words, weights).shared(left, right)
    values.xor(tally.targets[0], counts if tally.threshold is None else counts >= tally.threshold)


def _address(values: Values, bits: Bits) -> Numbers:
    """`values.numbers(bits)`, by a shift where that will do."""
    if bits.stop >= 64 or isinstance(bits, Picked):
        return values.numbers(bits)
    return values.numbers(bits.register.bits) >> bits.start & (1 << len(bits)) - 1


class SparseRows:
    """Two tables of words with a weight for each column. The left one is kept as its words that are not zero."""

    def __init__(self, lefts: Words, rights: Words, weights: Numbers) -> None:
        filled = np.flatnonzero(lefts)
        self._starts = np.searchsorted(filled, np.arange(len(lefts) + 1) * lefts.shape[1])
        self._places, self._words = filled % max(1, lefts.shape[1]), lefts.take(filled)
        self._rights, self._weights = np.ascontiguousarray(rights), weights

    def shared(self, left: Indices, right: Indices) -> Numbers:
        """The weight of the ones that each pair of rows shares. A row past the end of its table is zero."""
        counts = np.zeros(len(left), np.int64)
        _shared(self._starts, self._places, self._words, self._rights, self._weights, left, right, counts)
        return counts


@kernel
def _shared(
    starts: Indices,
    places: Indices,
    words: Words,
    rights: Words,
    weights: Numbers,
    left: Indices,
    right: Indices,
    counts: Numbers,
) -> None:
    # Left row u is zero but for words[starts[u] : starts[u + 1]], which stand at those `places`.
    for lane in range(len(counts)):
        if left[lane] < len(starts) - 1 and right[lane] < len(rights):
            row, count = rights[right[lane]], 0
            for k in range(starts[left[lane]], starts[left[lane] + 1]):
                both = words[k] & row[places[k]]
                while both:
                    rest = both & (both - np.uint64(1))
                    count += weights[64 * places[k] + BIT_AT[(both ^ rest) * BIT_FINDER >> np.uint64(58)]]
                    both = rest
            counts[lane] = count
