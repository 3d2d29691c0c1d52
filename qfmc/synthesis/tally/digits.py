"""A tally's sum cut into the work of a stream: digits, the full adders that take them, and the rounds of those.

A *digit* is one power of two in the weight of one column. A *job* is one use of a full adder: it takes up to three
digits of one exponent, keeps their XOR as a new digit of that exponent, and sends on one bit, the carry. So n digits
take about n / 2 jobs. A *unit* is the three slots that do one job in each round; see `streaming`.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from qfmc.arrays import BitMatrix, Indices, Numbers, Words
from qfmc.ir.table import pack, unpack
from qfmc.ir.weights import digits
from qfmc.synthesis.arithmetic.carry_save import adders_needed
from qfmc.synthesis.arithmetic.counter import batch_qubits, total_of
from qfmc.synthesis.lookup import parities
from qfmc.synthesis.plan import UNLIMITED
from qfmc.synthesis.tally.count import Sum

SLOTS = 3
"""The qubits of a unit: one for each input of a full adder."""
_FEW_UNITS = 24
"""With fewer units, the adders that a tree on one exponent does without are too precious to set aside."""


class Jobs(NamedTuple):
    """The jobs of a stream in the order that they are done, as an array for each of their properties."""

    exponent: Numbers
    """That of the digits that it takes."""
    inputs: Numbers
    """How many it takes. A job with one just passes on the last digit of its exponent."""
    result: Numbers
    """The exponent of the bit that it sends on."""


@dataclass(frozen=True, eq=False)
class Digits:
    """`start` plus a power of two for each digit that is 1, modulo 2^`width`."""

    lines: int
    columns: Words
    """A row for each digit, with a bit for each line that it is the XOR of, and then one for the constant 1."""
    exponents: Numbers
    """In ascending order."""
    width: int
    start: int
    exact_from: int
    """The lowest bit of the sum that is wanted. For a comparison, that is the top bit."""
    even_lines: int
    """An even number of the first so many lines is 1, so that a column is the same as its complement on those."""
    _dealt: dict[bytes, BitMatrix] = field(default_factory=dict, repr=False)

    @staticmethod
    def of(total: Sum, start: int, width: int, exact_from: int) -> "Digits":
        """The digits of `start` + `total`, whose lines have no weights of their own."""
        which, exponents, negative = digits(np.abs(total.weights), signed=True)
        negative ^= total.negated[which]
        start += total.constant - total_of(exponents[negative])  # -x = (not x) - 1
        columns = pack(np.column_stack([total.table.T[which], negative]))
        at_top, below = columns[exponents == width - 1], exponents < width - 1
        columns, exponents = columns[below], exponents[below].astype(np.int64)
        if len(at_top):  # nothing carries out of the top bit, so its digits are one: their XOR
            columns = np.vstack([columns, np.bitwise_xor.reduce(at_top, axis=0)])
            exponents = np.append(exponents, width - 1)
        return Digits(
            len(total.table), columns, exponents, width, start % (1 << width), exact_from, total.even_lines
        )

    @cached_property
    def jobs(self) -> Jobs:
        """The digits of each exponent are added until one is left, which is then counted as it is."""
        runs = []  # how many jobs, and their three properties
        for exponent, count in enumerate(np.bincount(self.exponents).tolist()):
            if not count:
                continue
            runs.append(((count - 1) // 2, exponent, 3, exponent + 1))
            if count % 2 == 0:
                runs.append((1, exponent, 2, exponent + 1))
            if exponent or not self.exact_from:
                runs.append((1, exponent, 1, exponent))
            elif self.start & 1:  # bit 0 is not wanted, and matters only if it carries with the constant's
                runs.append((1, 0, 1, 1))
        lengths, *properties = np.array(runs, np.int64).reshape(-1, 4).T
        return Jobs(*(np.repeat(each, lengths) for each in properties))

    @property
    def job_count(self) -> int:
        """How many `jobs` there are."""
        return len(self.jobs.result)

    @cached_property
    def _distance(self) -> float:
        """In how many lines a digit differs from the next, on average."""
        apart = np.bitwise_count(self.columns[1:] ^ self.columns[:-1]).sum(axis=1, dtype=np.int64)
        if self.even_lines:  # the complement will do
            apart = np.minimum(apart, np.abs(self.even_lines + 1 - apart))
        return float(apart.sum()) / max(1, len(apart))

    def least_loads(self, units: int) -> float:
        """About the fewest lines that `changes` can have for so many `units`, found without dealing the digits out.

        Digits come sorted, so a single unit can take them in order, at about the distance between neighbours for each
        job. More units take each other's best next digits. On the benchmarks, the lines grow with the sixth root of
        the units or faster.
        """
        return float(self._distance * self.job_count * units ** (1 / 6))

    def changes(self, unit: Indices) -> BitMatrix:
        """With job i done by `unit[i]`: for each job and slot, the lines to XOR in, and then whether to flip."""
        if (key := unit.tobytes()) not in self._dealt:
            every = pack(np.array([np.arange(self.lines + 1) < self.even_lines], np.uint8))[0]
            jobs = np.column_stack([unit, self.jobs.exponent, self.jobs.inputs])
            words = parities.nearest_first(self.columns, self.exponents, jobs, every).reshape(-1, len(every))
            words[2 * np.bitwise_count(words & every).sum(axis=1) > self.even_lines] ^= (
                every  # take the complement
            )
            self._dealt[key] = unpack(words, self.lines + 1)
        return self._dealt[key]

    # Qubits and rounds

    @cached_property
    def lowest(self) -> int:
        """The lowest bit of the counter that needs a qubit: one that a job reaches, or a wanted 1 of `start`."""
        wanted = self.start >> self.exact_from << self.exact_from
        lowest_one = (wanted & -wanted).bit_length() - 1 if wanted else self.width - 1
        return int(self.jobs.result.min(initial=lowest_one))

    @cached_property
    def carries(self) -> int:
        """The clean qubits that a round's add into the counter takes, for the exponents that many rounds have."""
        counts = np.bincount(self.jobs.result, minlength=1).tolist()
        most, longest = 0, 0
        for exponent, count in enumerate(counts):
            most += count << exponent
            if 4 * count >= max(counts):
                longest = max(longest, min(self.width, most.bit_length()) - exponent - 2)
        return longest

    def adder_qubits(self, units: int) -> int:
        """The clean qubits that a round's tree and add get. A round that would need more is made shorter."""
        tree = units - units.bit_count() if units < _FEW_UNITS else units
        return max(tree + self.carries, self._least_tree)

    def qubits(self, units: int, scratch: int = UNLIMITED) -> int:
        """The slots, the counter, and the adders' qubits as far as `scratch` allows them."""
        return SLOTS * units + self.width - self.lowest + min(scratch, self.adder_qubits(units))

    def units_within(self, room: int) -> int:
        """The fewest units that take as few rounds as the most that fit `room` do; 0 if none fits."""
        units = max(0, (room - self.width + self.lowest - self.carries) // (SLOTS + 1) + 1)
        while units and self.qubits(units) > room:
            units -= 1
        if not units:
            return 0
        work = self.job_count + self.width // 2  # the last round shares its tree with the counter's bits
        rounds = -(-work // units)
        return max(1, min(self.job_count, -(-work // rounds)))

    def round_sizes(self, units: int, clean: int, leaves_last: bool) -> list[int]:
        """How many jobs each round takes, with `clean` qubits for the adders.

        With `leaves_last`, the last round is one tree with the counter and the constant, and is not uncomputed.
        """
        results, sizes = self.jobs.result, []
        last = min(units, len(results)) if leaves_last else 0
        while last and self._last_tree(last) > clean:
            last -= 1
        done, most = 0, 0 if leaves_last else self.start
        while done < len(results) - last:
            exponents = results[done : min(done + units, len(results) - last)].tolist()
            while len(exponents) > 1 and batch_qubits(exponents, self._reach(most, exponents)) > clean:
                exponents.pop()
            sizes.append(len(exponents))
            done, most = done + len(exponents), most + total_of(exponents)
        return [*sizes, last] if leaves_last else sizes

    def _reach(self, most: int, exponents: list[int]) -> int:
        """The bits of the counter that can be 1 once these bits are added to at `most` so much."""
        return min(self.width, (most + total_of(exponents)).bit_length())

    @cached_property
    def _least_tree(self) -> int:
        return self._last_tree(0)

    def _last_tree(self, jobs: int) -> int:
        """The qubits of a tree on the last so many `jobs`, the counter and the constant."""
        results = self.jobs.result
        counts = np.bincount(results[len(results) - jobs :], minlength=self.width)
        if jobs < len(results):
            counts[self.lowest :] += 1
        return adders_needed(counts.tolist(), self.width, self.start >> self.lowest << self.lowest)
