"""A stream by full adders that keep no sum: for a single round, for the fewest qubits, or for the fewest Toffolis.

Each digit is the XOR of some lines, and so is the XOR of any three digits. A full adder on digits a, b and c
therefore needs no qubit for its sum, which is one more digit, and its carry is a xor (a xor b)(a xor c): three
parities and one Toffoli. A *unit* is three slots that hold those parities, and a *job* is one use of a unit. So n
digits take about n / 2 jobs. In each round:

    lines ══╤══════════════════════════════════  only what differs from the last round is loaded
    slot 0 ─┼─⊕── tree ── add ── tree† ──⊕──⊕──⊕  a, then the carry; it ends as the sum, which is the next a
    slot 1 ─┼─●──────────────────────────●──●──┼  a xor b
    slot 2 ─┴─●──────────────────────────●─────●  a xor c

The carries of all units go through one carry-save tree into a counter. The last round is left computed.

Such a round is some three times as deep as a counting tree's. But the counter takes one qubit a bit, not two, the same
units serve one exponent after another, and an add spans only the bits that can change.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from math import log2
from typing import NamedTuple

import numpy as np

from qfmc.arrays import BitMatrix, Indices, Numbers, Qubits
from qfmc.synthesis.arithmetic.carry_save import adders_needed
from qfmc.synthesis.arithmetic.counter import Counter, batch_qubits, like_rounds, total_of
from qfmc.synthesis.arithmetic.popcount import batch_tree_bound, increments_bound
from qfmc.synthesis.lookup import parities
from qfmc.synthesis.lowering import Bound
from qfmc.synthesis.plan import UNLIMITED, Plan
from qfmc.synthesis.rounds import Rounds
from qfmc.synthesis.tally.digits import Digits
from qfmc.synthesis.tally.load import Traffic, load_changes
from qfmc.synthesis.tally.select import Selector
from qfmc.synthesis.tape import Tape

SLOTS = 3
"""The qubits of a unit: one for each input of a full adder."""
_FEW_UNITS = 24
"""With fewer units, the adders that a tree on one exponent does without are too precious to set aside."""


@dataclass(frozen=True, eq=False)
class Jobs:
    """The jobs that add up `digits`, in the order that they are done, as an array for each of their properties."""

    digits: Digits
    exponent: Numbers
    """That of the digits that it takes."""
    inputs: Numbers
    """How many it takes. A job with one just passes on the last digit of its exponent."""
    result: Numbers
    """The exponent of the bit that it sends on."""

    @staticmethod
    def of(digits: Digits) -> "Jobs":
        """The digits of each exponent are added until one is left, which is then counted as it is."""
        runs = []  # how many jobs, and their three properties
        for exponent, count in enumerate(digits.addends.counts):
            if not count:
                continue
            runs.append(((count - 1) // 2, exponent, 3, exponent + 1))
            if count % 2 == 0:
                runs.append((1, exponent, 2, exponent + 1))
            if exponent or not digits.exact_from:
                runs.append((1, exponent, 1, exponent))
            elif digits.start & 1:  # bit 0 is not wanted, and matters only if it carries with the constant's
                runs.append((1, 0, 1, 1))
        lengths, *properties = np.array(runs, np.int64).reshape(-1, 4).T
        return Jobs(digits, *(np.repeat(each, lengths) for each in properties))

    def __len__(self) -> int:
        return len(self.result)

    def changes(self, unit: Indices) -> BitMatrix:
        """With job i done by `unit[i]`: for each job and slot, the lines to XOR in, and then whether to flip."""
        digits, jobs = self.digits, np.column_stack([unit, self.exponent, self.inputs])
        words = parities.nearest_first(digits.columns, digits.exponents, jobs, digits.zero)
        return digits.lightest(words.reshape(-1, len(digits.zero)))

    @cached_property
    def lowest(self) -> int:
        """The lowest bit of the sum that needs a qubit: one that a job reaches, or a wanted 1 of the constant."""
        digits = self.digits
        wanted = digits.start >> digits.exact_from << digits.exact_from
        lowest_one = (wanted & -wanted).bit_length() - 1 if wanted else digits.width - 1
        return int(self.result.min(initial=lowest_one))

    @property
    def start(self) -> int:
        """The constant, without the bits that nothing is added to."""
        return self.digits.start >> self.lowest << self.lowest

    @cached_property
    def carries(self) -> int:
        """The clean qubits that a round's add into the counter takes, for the exponents that many rounds have."""
        counts = np.bincount(self.result, minlength=1).tolist()
        most, longest = 0, 0
        for exponent, count in enumerate(counts):
            most += count << exponent
            if 4 * count >= max(counts):
                longest = max(longest, min(self.digits.width, most.bit_length()) - exponent - 2)
        return longest

    def last_tree(self, jobs: int) -> int:
        """The qubits of a tree on the last so many `jobs`, the counter and the constant."""
        counts = np.bincount(self.result[len(self) - jobs :], minlength=self.digits.width)
        if jobs < len(self):
            counts[self.lowest :] += 1
        return adders_needed(counts.tolist(), self.digits.width, self.start)

    def adder_qubits(self, units: int) -> int:
        """The clean qubits that a round's tree and add get. A round that would need more is made shorter."""
        tree = units - units.bit_count() if units < _FEW_UNITS else units
        return max(tree + self.carries, self._least_tree)

    @cached_property
    def _least_tree(self) -> int:
        return self.last_tree(0)

    @cached_property
    def qubits_at_once(self) -> int:
        """The room in which `units_within` gives every job a unit."""
        return ThroughUnits(self, len(self) + self.digits.width // 2).qubits(0)

    def units_within(self, room: int) -> int:
        """The fewest units that take as few rounds as the most that fit `room` do; 0 if none fits."""
        width = self.digits.width
        units = max(0, (room - width + self.lowest - self.carries) // (SLOTS + 1) + 1)
        while units and ThroughUnits(self, units).qubits(0) > room:
            units -= 1
        if not units:
            return 0
        work = len(self) + width // 2  # the last round shares its tree with the counter's bits
        rounds = -(-work // units)
        return max(1, min(len(self), -(-work // rounds)))


class ThroughUnits(NamedTuple):
    """A stream that does its `jobs` on so many `units`, with at most `scratch` clean qubits for its adders.

    Each job has a Toffoli for its carry and a full adder in the round's tree, there and back: 2n Toffolis on n digits,
    and an add into the counter in each round.
    """

    jobs: Jobs
    units: int
    scratch: int = UNLIMITED

    @property
    def digits(self) -> Digits:
        """What it adds up."""
        return self.jobs.digits

    @property
    def clean(self) -> int:
        """The adders' qubits, as far as `scratch` allows them."""
        return min(self.scratch, self.jobs.adder_qubits(self.units))

    @property
    def leaves_last(self) -> bool:
        """Whether the last round is one tree with the counter and the constant, and is not uncomputed."""
        return self.clean == self.jobs.adder_qubits(self.units)

    def qubits(self, copies: int) -> int:
        """The slots, the counter, the adders' qubits, and so many `copies` for the load."""
        return copies + SLOTS * self.units + self.digits.width - self.jobs.lowest + self.clean

    @property
    def traffic(self) -> Traffic:
        """What is loaded.

        A single unit takes two near digits for each job. More units take each other's best next digits: on the
        benchmarks, the lines grow with the sixth root of the units or faster.
        """
        lines = 1.5 * self.digits.distance * len(self.jobs) * self.units ** (1 / 6)
        return Traffic(lines, max(1, len(self.jobs) / self.units), 2 * self.units, self.clean, hidden=0.25)

    def bound(self, plan: Plan) -> Bound:
        """The gates, without the loads.

        With J jobs on U units there are J / U rounds. Each has four layers of Toffolis and CXs in the units, a tree on
        U carries there and back, and an add; the last has the tree one way only. The add's lower bits are ready while
        the tree still works on its upper ones, so only the counter's bits above the tree's take time, up and down.
        An add has six CXs for each bit of the tree's sum.
        """
        jobs, units, bits = len(self.jobs), self.units, self.jobs.carries + 2
        rounds, tree = -(-jobs // units), batch_tree_bound(units, plan)
        add = increments_bound(1, bits, plan.scratch).toffolis
        add_depth = add * (1 if plan.adder == "fast" else 1.5) + max(0, bits - log2(units))
        depth = max(0, jobs / units - 1) * (4 + 2 * tree.depth + add_depth) + tree.depth
        toffolis = (
            jobs + tree.toffolis * jobs / units + (rounds - 1) * (0.9 * (units + tree.toffolis) + 2 * add)
        )
        # In each level of a tree, and in each add, a late input costs a second Toffoli.
        if plan.adder == "fast":
            toffolis += rounds * log2(1 + units) / 2
        cx = tree.cx * (2 * rounds - 1) + (rounds - 1) * (1.5 * units + 6 * log2(units))
        return Bound(0, depth, toffolis, cx)

    def write(self, tape: Tape, selectors: list[Selector], copies: int) -> Qubits:
        """The bits of the sum; NONE for one that is always zero or not wanted. The load may use `copies` qubits.

        With too few clean qubits for a last tree, every round goes into the counter, which starts at the constant.
        """
        with tape.following(replace(tape.plan, scratch=self.clean)):
            return self._write(tape, selectors, copies)

    def _write(self, tape: Tape, selectors: list[Selector], copies: int) -> Qubits:
        jobs, width, leaves_last = self.jobs, self.digits.width, self.leaves_last
        sizes = np.array(self._round_sizes(), np.int64)
        added = len(sizes) - 1 if leaves_last else len(sizes)  # the rounds that go through the counter
        when = np.repeat(np.arange(len(sizes)), sizes)
        unit = np.arange(len(jobs)) - np.repeat(np.cumsum(sizes) - sizes, sizes)

        slots = tape.allocate(SLOTS * self.units).reshape(self.units, SLOTS)
        if leaves_last:
            counter = Counter(tape, width, 0, jobs.lowest if added else width)
        else:
            counter = Counter(tape, width, jobs.start, jobs.lowest)

        rounds, targets = Rounds(tape), [slots[unit].reshape(-1)]
        load_changes(tape, selectors, rounds, jobs.changes(unit), when.repeat(SLOTS), targets, copies)
        first, second, third = slots[unit].T
        carries = jobs.inputs > 1
        rounds.add(when[carries], [second[carries], third[carries]], first[carries])
        by_round = np.split(jobs.result, np.cumsum(sizes))[:added]
        for positions, gates in like_rounds(
            [counter.adding([slots[: len(each), 0]], each) for each in by_round]
        ):
            rounds.repeat(positions, gates)
        undone = carries & (when < added)
        for controls in [second, third], [second], [third]:
            rounds.add(when[undone], [each[undone] for each in controls], first[undone])
        tape.align()
        # A CX must not get ahead of a Toffoli that is measured away.
        rounds.write(overlap=tape.plan.adder != "fresh")

        last = when == added
        return counter.plus(first[last], jobs.result[last], jobs.start) if leaves_last else counter.qubits

    def _round_sizes(self) -> list[int]:
        """How many jobs each round takes: one for each unit, unless its adders would lack clean qubits."""
        jobs, clean, leaves_last, sizes = self.jobs, self.clean, self.leaves_last, []
        last = min(self.units, len(jobs)) if leaves_last else 0
        while last and jobs.last_tree(last) > clean:
            last -= 1
        done, most = 0, 0 if leaves_last else jobs.digits.start
        while done < len(jobs) - last:
            exponents = jobs.result[done : min(done + self.units, len(jobs) - last)].tolist()
            while len(exponents) > 1:
                reach = min(jobs.digits.width, (most + total_of(exponents)).bit_length())
                if batch_qubits(exponents, reach) <= clean:
                    break
                exponents.pop()
            sizes.append(len(exponents))
            done, most = done + len(exponents), most + total_of(exponents)
        return [*sizes, last] if leaves_last else sizes
