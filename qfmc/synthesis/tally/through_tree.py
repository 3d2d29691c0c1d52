"""A stream through a counting tree: which column each leaf takes in each round, and what that costs.

`arithmetic.counting_tree` has the gates. A leaf pays a CX for each line in which its next digit differs from its last,
so each leaf is given a path of near digits. The paths are laid from their ends. The leaves then finish on the digits
with the fewest lines, which are the cheapest to clear, and the far digits that a greedy choice leaves over come first,
when a leaf is loaded from nothing anyway.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qfmc.arrays import Indices, Qubits, Words
from qfmc.ir.gates import NONE
from qfmc.synthesis.arithmetic import counting_tree
from qfmc.synthesis.arithmetic.forest import Forest
from qfmc.synthesis.arithmetic.popcount import forest_bound
from qfmc.synthesis.lookup import parities
from qfmc.synthesis.lowering import Bound
from qfmc.synthesis.plan import Plan
from qfmc.synthesis.rounds import Rounds
from qfmc.synthesis.tally.digits import Digits
from qfmc.synthesis.tally.load import Traffic, load_changes
from qfmc.synthesis.tally.select import Selector
from qfmc.synthesis.tape import Tape


class ThroughTree(NamedTuple):
    """A stream that adds up its `digits` in `forest`."""

    digits: Digits
    forest: Forest

    def qubits(self, copies: int) -> int:
        """The qubits of the count, and so many `copies` for the load."""
        return self.forest.qubits(copies)

    @property
    def traffic(self) -> Traffic:
        """What is loaded: each leaf's first digit and its last, and a step to every other from a near one.

        The factors are fitted on the benchmarks.
        """
        digits, forest = self.digits, self.forest
        steps = max(0, len(digits.exponents) - forest.leaves)
        lines = 1.15 * digits.distance * steps + 1.25 * digits.weight * forest.leaves
        return Traffic(lines, forest.rounds + 1, forest.leaves, scratch=0, hidden=0.7)

    def bound(self, plan: Plan) -> Bound:
        """The gates, without the loads."""
        return forest_bound(self.forest, plan)

    def write(self, tape: Tape, selectors: list[Selector], copies: int) -> Qubits:
        """The bits of the sum; NONE for one that is always zero. The load may use `copies` qubits."""
        digits = self.digits
        if not selectors[0].is_paired:  # the leaves must come clean even then, so no complement may stand in
            digits = replace(digits, even_lines=0)
        columns: Words = np.vstack([digits.columns, np.zeros_like(digits.zero)])  # the last is for NONE

        def load(rounds: Rounds, loads: counting_tree.Loads) -> None:
            changes = digits.lightest(columns[loads.old] ^ columns[loads.new])
            load_changes(tape, selectors, rounds, changes, loads.rounds, [loads.qubits], copies)

        return counting_tree.count(tape, self.forest, self._seated(digits), load)

    def _seated(self, digits: Digits) -> Indices:
        """A digit for each seat: that nearest to the leaf's next, or for a node that nearest to its first leaf's."""
        forest, seats = self.forest, self.forest.seats
        seat_at = np.full((forest.rounds + 1, forest.leaves + forest.nodes), NONE)  # [round, place]
        seat_at[seats.rounds, seats.places] = np.arange(len(seats.digits))
        on_a_leaf = forest.layout.leaves[forest.layout.leaves % 2 == 0]
        seat_at[1, forest.layout.places[on_a_leaf // 2]] = seat_at[0, on_a_leaf]
        columns, follows = digits.columns[seats.digits], seat_at[seats.rounds + 1, seats.places]
        order = parities.in_paths(columns, seats.exponents, follows, digits.zero)
        seated: Indices = seats.digits[order]
        return seated
