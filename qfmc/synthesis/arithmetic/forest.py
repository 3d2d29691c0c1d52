"""The shape of a counting tree: its nodes, its leaves, and the round in which each digit comes in.

`counting_tree` explains the gates. All that matters here is this:

- A *node* of exponent e has two children. Each is a *leaf* of exponent e, or a node of exponent e - 1.
- A leaf takes one digit in each round. A node takes one at the start, as its first sum.
- A round lasts two layers for each level of a tree. So a tree ends at a given *height*, and its *root* leaves the carry
  of each round on a new qubit. A root just below the top exponent XORs its carries into the top bit instead.

With a great height there is one tree, and no carry is left. With a small one there is a *forest* of trees, whose rounds
are short and fall out of step, so that one tree loads while another counts. That costs a qubit a round for each root.
"""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from qfmc.arrays import Indices, Numbers
from qfmc.synthesis.arithmetic.carry_save import adders_needed
from qfmc.synthesis.plan import UNLIMITED, Choices, Plan


class Addends(NamedTuple):
    """What a forest adds up: `counts[e]` digits of each exponent e, and the constant `start`.

    The last exponent is that of the sum's top bit. It needs no nodes, since nothing carries out of it.
    """

    counts: tuple[int, ...]
    start: int


class Level(NamedTuple):
    """The part of a forest that has one exponent."""

    leaves: int
    nodes: int
    roots: int
    """How many of the nodes are roots: the last ones, which are the tallest."""


class Layout(NamedTuple):
    """A forest's leaves and nodes as numbered *places*. Node i has its children at places 2i and 2i + 1."""

    exponents: Numbers
    """Each node's, in ascending order."""
    places: Indices
    """Each node's own. Those of the roots come after all the children's."""
    leaves: Indices
    """The places that are leaves."""


class Seats(NamedTuple):
    """A *seat* is a leaf in one round, or a node in round 0. These are the ones that take a digit.

    They come by exponent, and within one exponent from the last round to the first.
    """

    exponents: Numbers
    rounds: Numbers
    places: Indices
    digits: Indices
    """A digit for each, by its position among all digits. Seats of one exponent may trade theirs."""


@dataclass(frozen=True)
class Forest:
    """The leaves and nodes that take the `addends` in so many `rounds`; see `planted`."""

    addends: Addends
    rounds: int
    levels: tuple[Level, ...]
    height: int
    """That of its tallest tree."""
    leaves: int
    nodes: int

    @property
    def roots(self) -> int:
        """How many trees there are. Each has one more leaf than it has nodes."""
        return self.leaves - self.nodes

    def settings(self, pins: Choices) -> Choices:
        """The choices for which `forest_of` gives it. A pinned `block` is among them, since it set the rounds."""
        sizes = {"rounds": self.rounds, "height": max(1, self.height)}
        return sizes | ({"block": pins["block"]} if "block" in pins else {})

    @cached_property
    def last_bits(self) -> list[int]:
        """For each exponent, the bits that are left to add after the rounds: sums, roots' carries, and the top bit."""
        carries = [0, *(self.rounds * level.roots for level in self.levels)]
        return [*(level.nodes + carried for level, carried in zip(self.levels, carries, strict=False)), 1]

    @cached_property
    def busy_qubits(self) -> int:
        """The qubits that the rounds take."""
        return self.leaves + sum(self.last_bits)

    def qubits(self, copies: int = 0) -> int:
        """The most qubits at one time: in the rounds, beside `copies` for the load, or in the last sum."""
        return max(self.busy_qubits + copies, self._last_qubits)

    @cached_property
    def _last_qubits(self) -> int:
        """The last bits and their adders."""
        bits = self.last_bits
        return sum(bits) + adders_needed(bits, len(bits), self.addends.start)

    @cached_property
    def layout(self) -> Layout:
        """The nodes one by one. The children of a level are its leaves, and then the nodes below that are no roots."""
        places: list[int] = []
        end, next_root = 0, 2 * self.nodes
        for level, above in zip(self.levels, [*self.levels[1:], Level(0, 0, 0)], strict=False):
            end += 2 * level.nodes
            places += range(end + above.leaves, end + 2 * above.nodes)
            places += range(next_root, next_root := next_root + level.roots)
        exponents = [exponent for exponent, level in enumerate(self.levels) for _ in range(level.nodes)]
        leaves = sorted(set(range(next_root)).difference(places))
        return Layout(*(np.array(each, np.int64) for each in (exponents, places, leaves)))

    @cached_property
    def seats(self) -> Seats:
        """Where the digits come in: as late as they can, so that the upper levels stay idle for long.

        The digits are taken to be in the order of their exponents. Those of the top exponent need no seat.
        """
        layout, ends = self.layout, np.cumsum([0, *self.addends.counts])
        left_over = np.zeros(0, np.int64)
        by_level = [Seats(left_over, left_over, left_over, left_over)]
        for exponent in reversed(range(len(self.levels))):
            leaves = layout.leaves[layout.exponents[layout.leaves // 2] == exponent]
            nodes = layout.places[layout.exponents == exponent]
            places = np.append(np.tile(leaves, self.rounds), nodes)
            rounds = np.append(np.arange(self.rounds)[::-1].repeat(len(leaves)), np.zeros_like(nodes))
            own = np.arange(ends[exponent], ends[exponent + 1])
            digits, left_over = np.split(np.append(left_over.repeat(2), own), [len(places)])
            taken = len(digits)
            by_level.append(Seats(np.full(taken, exponent), rounds[:taken], places[:taken], digits))
        return Seats(*(np.concatenate(each[::-1]) for each in zip(*by_level, strict=True)))


@lru_cache(maxsize=1024)
def planted(addends: Addends, rounds: int, height: int) -> Forest:
    """The smallest `Forest` for these digits and rounds, with no tree above `height`.

    From the lowest exponent up, a level needs a parent for every two nodes below it, and a leaf if one is left over. It
    gets more leaves only when its seats do not suffice, nor the spare ones below, where a digit can be seated as two.
    Children are paired in the order of their heights, so that tall trees meet late.
    """
    levels: list[Level] = []
    counts = addends.counts
    rounds = min(rounds, max(1, sum(counts)))  # any more would be empty
    by_height, spare_seats, tallest = [0], 0, 0
    seats_of_a_pair = 2 * rounds + 1  # two leaves and their node
    for exponent, count in enumerate(counts[:-1]):
        nodes, leaves = divmod(sum(by_height), 2)
        spare_seats = spare_seats // 2 + nodes + leaves * (rounds + 1) - count
        pairs = max(0, -(spare_seats // seats_of_a_pair))
        by_height[0], spare_seats = leaves + 2 * pairs, spare_seats + pairs * seats_of_a_pair
        parents, odd = [0], 0
        for children in by_height:
            made, odd = divmod(children + odd, 2)
            parents.append(made)
            if made:
                tallest = max(tallest, len(parents) - 1)
        is_below_top = exponent == len(counts) - 2
        roots = sum(parents[0 if is_below_top else height :])
        levels.append(Level(by_height[0], sum(parents), roots))
        by_height = parents[:height]
    leaves, nodes = sum(level.leaves for level in levels), sum(level.nodes for level in levels)
    return Forest(addends, rounds, tuple(levels), tallest, leaves, nodes)


def forest_of(addends: Addends, plan: Plan) -> Forest:
    """The forest of the plan's `rounds` and `height`. Without `rounds`, each takes `block` digits."""
    rounds = plan.get("rounds") or max(1, -(-sum(addends.counts) // plan.block))
    return planted(addends, rounds, plan.get("height", UNLIMITED))


def forests_within(addends: Addends, room: int, pins: Choices) -> Iterator[Forest]:
    """For each height worth trying, the forest of the fewest rounds that fits `room` qubits.

    A tree of height h leaves a carry a round for 2^h leaves. So over R rounds, heights near log2(R) are those at which
    the carries go from most of the room to little of it. The user's `pins` of `rounds`, `block` or `height` come first.
    """

    def forest(height: int) -> Forest | None:
        if pins.keys() & {"rounds", "block"}:
            return forest_of(addends, Plan.of({**pins, "height": height}))
        return _fewest_rounds(addends, height, room)

    if (tallest := forest(pins.get("height", UNLIMITED))) is None:
        return
    yield tallest
    if "height" in pins:
        return
    near = tallest.rounds.bit_length()
    for height in range(max(1, near - 1), min(near + 3, tallest.height)):
        if (shorter := forest(height)) and shorter.qubits() <= room:
            yield shorter


def _fewest_rounds(addends: Addends, height: int, room: int) -> Forest | None:
    """The forest of the fewest rounds that fits `room` qubits; None if none is found.

    More rounds take fewer leaves, but in a forest they also leave more carries. So the rounds are raised by a quarter
    at a time until one fits, and the last step is bisected.
    """

    def fits(rounds: int) -> bool:
        return planted(addends, rounds, height).qubits() <= room

    counts = addends.counts
    digits = sum(counts[:-1])
    # At best, two qubits are a leaf and a node, and take a digit a round and one more.
    fewest = most = max(1, 2 * digits // max(1, room - len(counts)) - 1)
    while not fits(most):
        forest = planted(addends, most, height)
        carries = forest.busy_qubits - forest.leaves - forest.nodes
        if most > digits or carries > room or 2 * len(counts) - 1 > room:  # more rounds cannot help
            return None
        fewest, most = most + 1, most + 1 + most // 4
    return planted(addends, fewest + bisect_left(range(fewest, most), True, key=fits), height)
