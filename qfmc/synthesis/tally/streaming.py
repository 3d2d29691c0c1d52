"""Add up weighted parities of select lines, a few at a time.

Each column is the XOR of some lines, and so is the XOR of any three columns. A full adder on columns a, b and c
therefore needs no qubit for its sum, which is one more column, and its carry is a xor (a xor b)(a xor c): three
parities and one Toffoli. A *unit* is three slots that hold those parities. In each round:

    lines ══╤══════════════════════════════════  only what differs from the last round is loaded
    slot 0 ─┼─⊕── tree ── add ── tree† ──⊕──⊕──⊕  a, then the carry; it ends as the sum, which is the next a
    slot 1 ─┼─●──────────────────────────●──●──┼  a xor b
    slot 2 ─┴─●──────────────────────────●─────●  a xor c

The carries of all units go through one carry-save tree into a counter. The last round is left computed.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qfmc.arrays import BitMatrix, Indices, Numbers, Qubits, Words
from qfmc.ir.table import pack, unpack
from qfmc.ir.weights import digits
from qfmc.synthesis.arithmetic.carry_save import adders_needed
from qfmc.synthesis.arithmetic.counter import Counter, block_qubits, like_rounds, total_of
from qfmc.synthesis.lookup import parities
from qfmc.synthesis.plan import UNLIMITED
from qfmc.synthesis.rounds import Rounds
from qfmc.synthesis.tape import Tape

SLOTS = 3
"""The qubits of a unit."""

Loader = Callable[[Rounds, Indices, Qubits], None]
"""Given a round and a qubit for each entry, XORs the entry's lines into that qubit in that round."""
Prepare = Callable[[BitMatrix], Loader]
"""Sees `uses[entry, line]`, may set up qubits for them, and returns how to load."""


@dataclass(frozen=True, eq=False)
class LineSum:
    """`start` plus a power of two for each column that is 1, modulo 2^`width`."""

    lines: int
    columns: Words
    """A row for each column, with a bit for each line and then one for the constant 1."""
    exponents: Numbers
    """In ascending order."""
    width: int
    start: int
    exact_from: int
    """The lowest bit of the sum that is wanted."""
    even_lines: int
    """An even number of the first so many lines is 1, so that a column is the same as its complement on those."""

    @staticmethod
    def of(
        table: BitMatrix, weights: Numbers, start: int, width: int, exact_from: int, even_lines: int
    ) -> "LineSum":
        """The sum with signed `weights` for the columns of `table[line, column]`."""
        which, exponents, negative = digits(np.abs(weights), signed=True)
        negative ^= weights[which] < 0
        start -= total_of(exponents[negative])  # -x = (not x) - 1
        columns = pack(np.column_stack([table.T[which], negative]))
        top = np.bitwise_xor.reduce(columns[exponents == width - 1], axis=0, keepdims=True)  # it has no carry
        top = top[: int((exponents == width - 1).any())]
        below = exponents < width - 1
        columns, exponents = (
            np.vstack([columns[below], top]),
            np.append(exponents[below], [width - 1] * len(top)),
        )
        return LineSum(
            len(table),
            columns,
            exponents.astype(np.int64),
            width,
            start % (1 << width),
            exact_from,
            even_lines,
        )

    @cached_property
    def _job_runs(self) -> list[tuple[int, int, int, int]]:
        """The `jobs` as runs of like ones, each with its length first."""
        runs = []
        for exponent, count in enumerate(np.bincount(self.exponents).tolist()):
            if count:
                runs += [
                    ((count - 1) // 2, exponent, 3, exponent + 1),
                    (1 - count % 2, exponent, 2, exponent + 1),
                ]
                if exponent or not self.exact_from:
                    runs.append((1, exponent, 1, exponent))
                elif (
                    self.start & 1
                ):  # bit 0 is not wanted, and matters only if it carries with the constant's
                    runs.append((1, 0, 1, 1))
        return runs

    @cached_property
    def jobs(self) -> tuple[Numbers, Numbers, Numbers]:
        """For each turn of a unit: the exponent of its columns, how many it takes, and the exponent of its result.

        The columns of one exponent are added until one is left, which is counted as it is.
        """
        lengths, *fields = np.array(self._job_runs, np.int64).reshape(-1, 4).T
        taken, inputs, results = (np.repeat(field, lengths) for field in fields)
        return taken, inputs, results

    @cached_property
    def job_count(self) -> int:
        """How many `jobs` there are: about half the columns."""
        return sum(run[0] for run in self._job_runs)

    @cached_property
    def ones(self) -> int:
        """The uses of lines, if each column were loaded on its own."""
        return int(np.bitwise_count(self.columns).sum())

    @cached_property
    def lowest(self) -> int:
        """The lowest bit of the counter that needs a qubit."""
        wanted = self.start >> self.exact_from << self.exact_from
        return int(self.jobs[2].min(initial=(wanted & -wanted or 1 << self.width - 1).bit_length() - 1))

    @cached_property
    def carries(self) -> int:
        """The carries that the add of a block takes, for the exponents that most blocks have."""
        counts = np.bincount(self.jobs[2], minlength=1).tolist()
        most, longest = 0, 0
        for exponent, count in enumerate(counts):
            most += count << exponent
            if 4 * count >= max(counts):
                longest = max(longest, min(self.width, most.bit_length()) - exponent - 2)
        return longest

    def adder_qubits(self, units: int) -> int:
        """The clean qubits that the tree and the add get. A round that would need more is made shorter."""
        return max(units - units.bit_count() * (units < _FEW_UNITS) + self.carries, self._least_tree)

    def qubits(self, units: int, scratch: int) -> int:
        """The qubits beside the lines."""
        return SLOTS * units + self.width - self.lowest + min(scratch, self.adder_qubits(units))

    def units_within(self, room: int) -> int:
        """The fewest units that take as few rounds as the most that fit `room` do; 0 if none fits."""
        units = max(0, (room - self.width + self.lowest - self.carries) // (SLOTS + 1) + 1)
        while units and self.qubits(units, UNLIMITED) > room:
            units -= 1
        work = self.job_count + self.width // 2  # the last round shares its tree with the counter's bits
        return units and max(1, min(self.job_count, -(-work // -(-work // units))))

    @cached_property
    def _least_tree(self) -> int:
        return self._last_tree(0)

    def _last_tree(self, jobs: int) -> int:
        """The qubits of a tree on the last so many `jobs`, the counter and the constant."""
        results = self.jobs[2]
        counts = np.bincount(results[len(results) - jobs :], minlength=self.width)
        counts[self.lowest :] += jobs < len(results)
        return adders_needed(counts.tolist(), self.width, self.start >> self.lowest << self.lowest)

    def round_sizes(self, units: int, clean: int, leaves_last: bool) -> list[int]:
        """How many jobs each round takes, with `clean` qubits for the adders."""
        results, sizes = self.jobs[2], []
        last = min(units, len(results)) * leaves_last
        while last and self._last_tree(last) > clean:
            last -= 1
        done, most = 0, 0 if leaves_last else self.start
        while done < len(results) - last:
            block = results[done : min(done + units, len(results) - last)]
            while (
                len(block) > 1
                and block_qubits(block, min(self.width, (most + total_of(block)).bit_length())) > clean
            ):
                block = block[:-1]
            sizes.append(len(block))
            done, most = done + len(block), most + total_of(block)
        return [*sizes, *[last] * leaves_last]


_FEW_UNITS = 24
"""With fewer units, the adders that a tree on one exponent does without are too precious to set aside."""


def stream(tape: Tape, total: LineSum, units: int, prepare: Prepare) -> Qubits:
    """The bits of `total`, from `exact_from` up; NONE for one that is always zero.

    The adders get at most `tape.plan.scratch` qubits. If that is too few for a last tree, the counter starts at
    the constant.
    """
    taken, inputs, results = total.jobs
    units = max(1, min(units, len(results)))
    clean = min(tape.plan.scratch, total.adder_qubits(units))
    leaves_last = clean == total.adder_qubits(units)
    sizes = np.array(total.round_sizes(units, clean, leaves_last), np.int64)
    when = np.repeat(np.arange(len(sizes)), sizes)
    unit = np.arange(len(results)) - np.repeat(np.cumsum(sizes) - sizes, sizes)

    changes = _changes(total, np.column_stack([unit, taken, inputs]))
    slots = tape.allocate(SLOTS * units).reshape(units, SLOTS)
    load = prepare(np.ascontiguousarray(changes[:, :-1]))
    start = total.start >> total.lowest << total.lowest
    needs_counter = len(sizes) > leaves_last or not leaves_last
    counter = Counter(
        tape, total.width, start * (not leaves_last), total.lowest if needs_counter else total.width
    )
    blocks = np.split(results, np.cumsum(sizes))[: len(sizes) - leaves_last]

    rounds, targets, turns = Rounds(tape), slots[unit].reshape(-1), np.repeat(when, SLOTS)
    rounds.add(turns[changes[:, -1] == 1], [], targets[changes[:, -1] == 1])
    load(rounds, turns, targets)
    adds = inputs > 1
    first, second, third = slots[unit].T
    rounds.add(when[adds], [second[adds], third[adds]], first[adds])
    for positions, gates in like_rounds(
        [counter.adding([slots[: len(block), 0]], block) for block in blocks]
    ):
        rounds.repeat(positions, gates)
    adds &= when < len(blocks)
    rounds.add(when[adds], [second[adds], third[adds]], first[adds])
    for other in second, third:
        rounds.add(when[adds], [other[adds]], first[adds])
    tape.align()
    rounds.write(
        overlap=tape.plan.adder != "fresh"
    )  # a CX must not get ahead of a Toffoli that is measured away
    last = when == len(blocks)
    return (counter.plus(first[last], results[last], start) if leaves_last else counter.qubits)[
        total.exact_from :
    ]


def _changes(total: LineSum, jobs: Numbers) -> BitMatrix:
    """For each job and slot, the lines to XOR in, and then whether to flip."""
    every = pack(np.array([np.arange(total.lines + 1) < total.even_lines], np.uint8))[0]
    words = parities.nearest_first(total.columns, total.exponents, jobs, every)
    words = words.reshape(-1, words.shape[2])
    words[2 * np.bitwise_count(words & every).sum(axis=1) > total.even_lines] ^= every
    return unpack(words, total.lines + 1)
