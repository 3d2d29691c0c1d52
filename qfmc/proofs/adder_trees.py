"""Write a program's sums with the adder tree that the candidate has.

Two different trees over the same bits have no equal parts, and are hard for SAT and for decision diagrams alike. But
any three bits of one weight may go into a full adder, so a sum can be written with whichever tree the graph already
holds. Random inputs find that tree. A wrong guess still gives a right sum, only one that is harder to compare.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from itertools import chain, combinations
from random import Random
from typing import NamedTuple

import numpy as np

from qfmc.ir.logic import AND, FALSE, INPUT, TRUE, Bit, Logic, Word
from qfmc.ir.weights import digits
from qfmc.proofs.clock import Clock

_LANES = 512
"""The inputs that are tried together, as the bits of one integer."""
_ALL = (1 << _LANES) - 1
_FEW_BITS = 16
"""A sum of no more is easy with any tree."""
_TREES_A_BIT = 12
"""Several times what one tree and its dead ends come to. It bounds the search in a graph of many sums."""
_LEFT_OVER = 2
"""A tree that leaves more bits than this of each weight, on average, was not the candidate's."""


class _Tree(NamedTuple):
    """A bit of a column, or the sum bit of an adder on other trees."""

    values: int
    covers: int
    """The positions in the column that it adds up, as a mask."""
    parts: tuple["_Tree", ...] = ()
    """Three for a full adder. With fewer, the last input is a constant."""
    ones: int = 0
    """1 if a constant 1 is added anywhere in it."""
    adds_one: bool = False
    """Whether that is in its own adder."""


class GuidedLogic(Logic):
    """A graph whose weighted sums follow the adders that it held when `guide` was called."""

    def __init__(self, clock: Clock) -> None:
        super().__init__()
        self._clock, self._random = clock, Random(0)
        self._guides = 0
        self._lanes = [0]
        self._known: dict[int, int] = {}
        """The first guiding node that has each pattern of values."""
        self._sums: dict[tuple[tuple[Bit, ...], tuple[int, ...]], Word] = {}
        """An uncomputation asks again."""

    def guide(self) -> None:
        """Take all the nodes so far as the candidate's."""
        self._guides = len(self.nodes)

    def weighted_sum(self, bits: Sequence[Bit], weights: Sequence[int]) -> Word:
        """The same number as any tree gives."""
        key = tuple(bits), tuple(weights)
        if key not in self._sums:
            guided = self._guided(bits, weights) if len(bits) > _FEW_BITS and self._guides else None
            self._sums[key] = guided or super().weighted_sum(bits, weights)
        return list(self._sums[key])

    def _guided(self, bits: Sequence[Bit], weights: Sequence[int]) -> Word | None:
        self._known = self._known or {self._values(2 * node): node for node in reversed(range(self._guides))}
        width = sum(weights).bit_length()
        columns: list[Word] = [[] for _ in range(width + 2)]
        excess = 0  # the columns add up to the sum and this much more
        for index, place, is_negative in zip(
            *(each.tolist() for each in digits(np.array(weights), True)), strict=True
        ):
            columns[place].append(bits[index] ^ is_negative)
            excess += is_negative << place
        for place in range(width):
            excess += self._reduce(columns[place], columns[place + 1]) << place
        rest = [(bit, 1 << place) for place in range(width) for bit in columns[place]]
        if len(rest) > _LEFT_OVER * width:
            return None
        total = super().weighted_sum([bit for bit, _ in rest], [weight for _, weight in rest])
        return self.subtract([*total, *[FALSE] * width][:width], self.constant(excess, width))

    def _reduce(self, column: Word, carries: Word) -> int:
        """Put the bits of one weight through the largest known tree. Returns 1 if it adds a constant 1 as well."""
        best = max(self._trees(column), key=lambda tree: tree.covers.bit_count(), default=None)
        if best is None:
            return 0

        def written(tree: _Tree) -> Bit:
            if not tree.parts:
                return column[tree.covers.bit_length() - 1]
            padding = [FALSE] if len(tree.parts) == 1 else []
            bits = [*map(written, tree.parts), *padding, int(tree.adds_one)][:3]
            carries.append(self.majority(*bits))
            return self.parity(bits)

        column[:] = [
            written(best),
            *(bit for place, bit in enumerate(column) if not best.covers >> place & 1),
        ]
        return best.ones

    def _trees(self, column: Word) -> Iterator[_Tree]:
        """Every tree on distinct bits of `column` whose carries are all known, and that adds 1 at most once."""
        waiting = deque(
            _Tree(self._values(bit), 1 << place) for place, bit in enumerate(column) if bit > TRUE
        )
        # A bit to which 1 is added is its own carry, so only a later adder can show that.
        waiting += [_Tree(leaf.values ^ _ALL, leaf.covers, (leaf,), 1, True) for leaf in waiting]
        trees: list[_Tree] = []
        # Those whose XOR is known, as it is for some two inputs of any adder.
        pairs: list[tuple[_Tree, _Tree]] = []
        seen = set()
        while waiting and len(trees) < _TREES_A_BIT * len(column):
            self._clock.tick("finding adders")
            new = waiting.popleft()
            if (new.values, new.covers, new.ones) in seen:
                continue
            seen.add((new.values, new.covers, new.ones))
            if len(new.parts) > 1:
                yield new
            linked = [
                (old, new) for old in trees if self._node_with(old.values ^ new.values) and _fit(old, new)
            ]
            triples = chain(
                ((*pair, new) for pair in pairs), ((*pair, old) for pair in linked for old in trees)
            )
            for a, b, c in triples:
                if _fit(a, b, c) and self._has_carry(a.values, b.values, c.values):
                    covers, ones = a.covers | b.covers | c.covers, a.ones + b.ones + c.ones
                    waiting.append(_Tree(a.values ^ b.values ^ c.values, covers, (a, b, c), ones))
            # A counting tree never has the sum of its first two bits by itself, so that pair shows only by its AND.
            anded = [
                (old, new) for old in trees if self._node_with(old.values & new.values) and _fit(old, new)
            ]
            for a, b in linked + anded:
                values, covers, ones = a.values ^ b.values, a.covers | b.covers, a.ones + b.ones
                if not ones and self._node_with(a.values | b.values):
                    waiting.append(_Tree(values ^ _ALL, covers, (a, b), 1, adds_one=True))
                if self._has_carry(a.values, b.values, 0):
                    waiting.append(_Tree(values, covers, (a, b), ones))
            trees.append(new)
            pairs += linked

    def _has_carry(self, a: int, b: int, c: int) -> bool:
        """Whether the carry of these values is known: by itself, or as its product XY in a counting tree.

        That tree later also has (X or Y), which would be the product if the sum that it keeps were the opposite.
        """
        if self._node_with(a & b | (a ^ b) & c):
            return True
        for x, y in (a ^ b, a ^ c), (b ^ a, b ^ c), (c ^ a, c ^ b):
            if 0 < self._node_with(x & y) < (self._node_with(x | y) or self._guides):
                return True
        return False

    def _node_with(self, values: int) -> int:
        """The guiding node that has these values or their negation; 0 if there is none, or if they are constant."""
        return self._known.get(values) or self._known.get(values ^ _ALL, 0)

    def _random_lanes(self) -> int:
        """An input's values. The chance of a 1 rises from lane to lane, so that early carries occur too."""
        return sum((self._random.random() * _LANES < lane + 0.5) << lane for lane in range(_LANES))

    def _values(self, bit: Bit) -> int:
        lanes = self._lanes
        for kind, left, right, negated in self.nodes[len(lanes) : (bit >> 1) + 1]:
            a, b = lanes[left >> 1] ^ -(left & 1), lanes[right >> 1] ^ -(right & 1)
            made = self._random_lanes() if kind == INPUT else a & b if kind == AND else a ^ b
            lanes.append((made ^ -negated) & _ALL)
        return lanes[bit >> 1] ^ _ALL * (bit & 1)


def _fit(*trees: _Tree) -> bool:
    """Whether the trees have no bit in common, and at most one constant 1 among them."""
    is_apart = all(not one.covers & other.covers for one, other in combinations(trees, 2))
    return is_apart and sum(tree.ones for tree in trees) <= 1
