"""Merge the nodes that are equal, from the inputs up, so that each step of a proof is a small one.

Random inputs suggest which nodes are equal. SAT shows it where the two are built alike. Where they are not, and one
is the result of a block, a decision diagram shows it for that block alone, with its operands as free inputs.
"""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from random import Random

from qfmc.ir.logic import AND, FALSE, INPUT, TRUE, Bit, Logic, Word
from qfmc.proofs.clock import Clock
from qfmc.proofs.cones import cone
from qfmc.proofs.diagrams import Diagrams, Undecided, Witness
from qfmc.proofs.running import Cut
from qfmc.proofs.solver import Solver

_LANES = 256
"""The inputs that are tried together, as the bits of one integer."""
_DENSITIES = 4
"""Beside even odds, inputs are tried with 1/4 to 1/16 of their bits 1, and with as few 0."""


class Sweep:
    """A copy of some formulas in a new graph, in which the nodes that were shown equal are one."""

    def __init__(self, old: Logic, goals: Sequence[Bit], cuts: Sequence[Cut], clock: Clock) -> None:
        self.logic = Logic()
        self.solver = Solver(self.logic)
        self._old, self._clock, self._random = old, clock, Random(0)
        self._nodes = sorted(cone(old, goals))
        self._inputs = [node for node in self._nodes if old.nodes[node][0] == INPUT]
        self._images = {0: FALSE} | {node: self.logic.input() for node in self._inputs}
        self._cuts = {bit >> 1: cut for cut in reversed(cuts) for bit in cut.results if bit > TRUE}
        self._classes = dict.fromkeys([0, *self._nodes], 0)
        """Equal for nodes that have had the same values. All are 0 on all zeros, so none negates another."""
        for rarity in range(1, _DENSITIES + 1):
            for base in (0, -1):
                self._refine({node: base ^ self._rare(rarity) for node in self._inputs})

    def image(self, bit: Bit) -> Bit:
        """The copy of a formula."""
        return self._images[bit >> 1] ^ bit & 1

    def words(self, words: Iterable[Word]) -> list[Word]:
        """The copies of some words, with zero for each bit that no goal depends on."""
        return [[self.image(bit) if bit >> 1 in self._images else FALSE for bit in word] for word in words]

    def original(self, witness: Witness) -> Witness:
        """An input of the copy as one of the old graph."""
        return frozenset(node for node in self._inputs if self._images[node] >> 1 in witness)

    def run(self, seconds: float, diagrams: Diagrams, effort: int) -> None:
        """Copy every node. Each comparison gets so many `seconds` of SAT, and then `diagrams` with this `effort`."""
        firsts, settled = self._firsts(), {FALSE: FALSE}
        for done, node in enumerate(self._nodes):
            kind, left, right, negated = self._old.nodes[node]
            if kind == INPUT:
                continue
            combine = self.logic.and_ if kind == AND else self.logic.xor
            made = combine(self.image(left), self.image(right)) ^ negated
            while made not in settled:
                self._clock.tick("merging equal parts", done, len(self._nodes))
                first = firsts[self._classes[node]]
                try:
                    witness = (
                        None
                        if first == node
                        else self._difference(made, node, first, seconds, diagrams, effort)
                    )
                    if witness is None:
                        settled[made] = made if first == node else self._images[first]
                    else:
                        self._refine_near(self.original(witness))
                        firsts = self._firsts()
                except Undecided:
                    settled[made] = made
            self._images[node] = settled[made]

    def _difference(
        self, made: Bit, node: int, first: int, seconds: float, diagrams: Diagrams, effort: int
    ) -> Witness | None:
        differs = self.logic.xor(made, self._images[first])
        with suppress(Undecided):
            return None if differs == FALSE else self.solver.witness(differs, seconds)
        if cut := self._cuts.get(node) or self._cuts.get(first):
            # Free operands take values that they never have, so a difference here shows nothing.
            operands = self.words(cut.operands)
            if diagrams.witness(self.logic, [differs], operands, effort) is None:
                return None
        raise Undecided

    def _firsts(self) -> dict[int, int]:
        return {number: node for node, number in reversed(self._classes.items())}

    def _rare(self, rarity: int) -> int:
        """Lanes of which each is 1 with the chance 2^-`rarity`."""
        lanes = -1
        for _ in range(rarity):
            lanes &= self._random.getrandbits(_LANES)
        return lanes

    def _refine_near(self, witness: Witness) -> None:
        """Try `witness`, and its neighbours, which often tell apart other nodes that are seldom 1."""
        flips = {node: 2 << self._random.randrange(_LANES - 1) for node in self._inputs}
        self._refine({node: ~flips[node] if node in witness else flips[node] for node in self._inputs})

    def _refine(self, inputs: dict[int, int]) -> None:
        values, classes, nodes, lanes = {0: 0}, self._classes, self._old.nodes, (1 << _LANES) - 1
        self._clock.tick("merging equal parts")
        for node in self._nodes:
            kind, left, right, negated = nodes[node]
            if kind == INPUT:
                value = inputs[node]
            else:
                a, b = values[left >> 1] ^ -(left & 1), values[right >> 1] ^ -(right & 1)
                value = (a & b if kind == AND else a ^ b) ^ -negated
            values[node] = value & lanes
        numbers: dict[tuple[int, int], int] = {}
        for node, value in values.items():
            classes[node] = numbers.setdefault((classes[node], value), len(numbers))
