"""What a unary iteration costs, from the size of its table alone. `unary` has the gates.

The walk is a binary tree over the address bits. Its top levels each keep a line on a clean qubit, at a Toffoli in and
one out for every node that it visits. Its lowest levels, up to three, are not walked: each column is written there as a
polynomial of those bits, a gate for each term. Any levels in between, for which clean qubits are short, become further
controls of every such gate. So fewer clean qubits save nodes and make the 1s dearer, and either may win.
"""

from math import ceil, comb, log2
from typing import NamedTuple

from qfmc.synthesis.lookup.unary import leaf_bits
from qfmc.synthesis.lowering import Bound

_SPARED = 0.75
"""The count below is for a random table. The runs and repeats of real ones spare up to a quarter of it."""


class Walk(NamedTuple):
    """The size of a table that is to be walked."""

    bits: int
    """Of the address."""
    rows: float
    visited: float
    """The rows that have something to write."""
    columns: int
    ones: float

    def bound(self, scratch: int) -> Bound:
        """The cost with so many clean qubits, which are all given back."""
        leaf = leaf_bits(self.bits, scratch, self.columns)
        lines = max(0, min(scratch, self.bits - leaf - 1))
        nodes = sum(
            min(self.visited, ceil(self.rows / 2 ** (self.bits - level))) for level in range(1, lines + 1)
        )
        controls = self.bits - leaf - lines
        # A lone 1 gives every term that has its row's bits: 1.5 for each leaf bit. Many give half of all terms.
        terms = min(self.ones * 1.5**leaf, max(self.ones, self.rows * self.columns / 2))
        depth, toffolis, cx = 3.0 * nodes, 2.0 * nodes, float(nodes)
        for degree in range(leaf + 1):
            count, each = terms * comb(leaf, degree) / 2**leaf, controls + degree
            if each <= 1:  # the CXs of one row can be made a tree
                depth += min(count, 2 * self.visited * log2(2 + count / max(1, self.visited))) / 2
                cx += count * each / 2
            else:
                # 4k - 8, less what cancels with the next.
                gates = count if each == 2 else count * (2.5 * each - 5)
                depth, toffolis = depth + gates, toffolis + gates
        return Bound(lines, depth, toffolis, cx, lines).times(_SPARED)
