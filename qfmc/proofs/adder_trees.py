"""Write a program's sums with the adder tree that the candidate has.

Two different trees over the same bits have no equal parts, and are hard for SAT and for decision diagrams alike. But
any three bits of one weight may go into a full adder, so a sum can be written with whichever tree the graph already
holds. Random inputs find that tree. A wrong guess still gives a right sum, only one that is harder to compare.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from itertools import chain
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
_MOST_COUNTED_BITS = 128
"""Looking for a counting tree is slow, and on more bits the one that is found is seldom all of it."""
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
    adds_one: bool = False
    """Whether that constant is 1."""
    ones: int = 0
    """How many constant 1s are added in all of it."""
    halves: int = 0
    """How many of its adders have fewer than three parts."""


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
            guided = None
            if len(bits) > _FEW_BITS and self._guides:
                guided = self._guided(bits, weights, False)
                if guided is None and len(bits) <= _MOST_COUNTED_BITS:
                    guided = self._guided(bits, weights, True)
            self._sums[key] = guided or super().weighted_sum(bits, weights)
        return list(self._sums[key])

    def _guided(self, bits: Sequence[Bit], weights: Sequence[int], is_counting: bool) -> Word | None:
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
            excess += self._reduce(columns[place], columns[place + 1], is_counting) << place
        rest = [(bit, 1 << place) for place in range(width) for bit in columns[place]]
        if len(rest) > _LEFT_OVER * width:
            return None
        total = super().weighted_sum([bit for bit, _ in rest], [weight for _, weight in rest])
        return self.subtract([*total, *[FALSE] * width][:width], self.constant(excess, width))

    def _reduce(self, column: Word, carries: Word, is_counting: bool) -> int:
        """Put the bits of one weight through the largest known tree. Returns 1 if it adds a constant 1 as well."""
        best = max(self._trees(column, is_counting), key=lambda tree: tree.covers.bit_count(), default=None)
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

    def _trees(self, column: Word, is_counting: bool) -> Iterator[_Tree]:
        """Every tree on distinct bits of `column` whose carries are all known.

        A carry-save tree has at most one half adder. One that `is_counting` has many, and carries in other forms.
        """
        waiting = deque(
            _Tree(self._values(bit), 1 << place) for place, bit in enumerate(column) if bit > TRUE
        )
        # A bit to which 1 is added is its own carry, so only a later adder can show that.
        waiting += [_joined((leaf,), adds_one=True) for leaf in waiting]
        trees: list[_Tree] = []
        # Those whose XOR is known, as it is for some two inputs of any adder.
        pairs: list[tuple[_Tree, _Tree]] = []
        seen, has_carry = set(), self._has_product if is_counting else self._has_carry
        while waiting and len(trees) < _TREES_A_BIT * len(column):
            self._clock.tick("finding adders")
            new = waiting.popleft()
            if (
                (new.values, new.covers, new.ones) in seen
                or new.ones > 1
                or (new.halves > 1 and not is_counting)
            ):
                continue
            seen.add((new.values, new.covers, new.ones))
            if len(new.parts) > 1:
                yield new
            apart = [old for old in trees if not old.covers & new.covers]
            linked = [(old, new) for old in apart if self._node_with(old.values ^ new.values)]
            triples = chain(
                ((*pair, new) for pair in pairs), ((*pair, old) for pair in linked for old in apart)
            )
            for a, b, c in triples:
                if has_carry(a.values, b.values, c.values) and not (a.covers | b.covers) & c.covers:
                    waiting.append(_joined((a, b, c)))
            # A counting tree never has the sum of its first two bits by itself, so they show only by their AND.
            anded = [(old, new) for old in apart if is_counting and self._node_with(old.values & new.values)]
            for a, b in linked + anded:
                if self._node_with(a.values | b.values):
                    waiting.append(_joined((a, b), adds_one=True))
                if has_carry(a.values, b.values, 0):
                    waiting.append(_joined((a, b)))
            trees.append(new)
            pairs += linked

    def _has_carry(self, a: int, b: int, c: int) -> bool:
        return bool(self._node_with(a & b | (a ^ b) & c))

    def _has_product(self, a: int, b: int, c: int) -> bool:
        """Whether the carry of these values is known: by itself, or as its product XY in a counting tree.

        That tree later also has (X or Y), which would be the product if the sum that it keeps were the opposite.
        """
        return self._has_carry(a, b, c) or any(
            0 < self._node_with(x & y) < (self._node_with(x | y) or self._guides)
            for x, y in ((a ^ b, a ^ c), (b ^ a, b ^ c), (c ^ a, c ^ b))
        )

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


def _joined(parts: tuple[_Tree, ...], adds_one: bool = False) -> _Tree:
    """The tree whose last adder takes `parts`, which have no bit in common, and perhaps the constant 1."""
    values, covers, ones, halves = _ALL * adds_one, 0, int(adds_one), int(len(parts) < 3)
    for part in parts:
        values, covers = values ^ part.values, covers | part.covers
        ones, halves = ones + part.ones, halves + part.halves
    return _Tree(values, covers, parts, adds_one, ones, halves)
