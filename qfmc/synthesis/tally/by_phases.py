"""A small tally in CXs and rotations, for devices on which each two-qubit gate counts.

From the data it reads each row's own weight, and which columns are equal or complements. The decode is made from
the numbering of the pairs alone.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from qfmc.arrays import Qubits
from qfmc.ir import Tally
from qfmc.ir.pairs import Pairs
from qfmc.ir.weights import counter_for, is_settled
from qfmc.synthesis import networks, parts
from qfmc.synthesis.arithmetic import phases
from qfmc.synthesis.lowering import Bound, Lowering, Menu, Series
from qfmc.synthesis.plan import UNLIMITED, Plan
from qfmc.synthesis.tally.count import LEAST_LINES, Sum
from qfmc.synthesis.tally.select import select
from qfmc.synthesis.tape import Tape

_MOST_COLUMNS, _MOST_LINES = 128, 12
"""Past these, no device keeps a signal."""
_SPECTRUM_BITS = 5
"""A function of more index bits has more parities than Toffolis would take CXs."""


@dataclass(frozen=True)
class _Rotations:
    """A tally's sum as the angles by which a counter is turned: a number for each distinct parity of the lines.

    The numbers are in the largest unit that the count can have, and the count is raised so that it starts at zero.
    """

    total: Sum

    @property
    def tally(self) -> Tally:
        return self.total.tally

    @property
    def lines(self) -> int:
        """How many lines there are."""
        return len(self.total.table)

    @property
    def even(self) -> int:
        """The lines whose XOR is always 0, as a bit for each."""
        return (1 << self.total.even_lines) - 1

    @cached_property
    def unit(self) -> int:
        """What the sum is divided by: 2 if it is always even, which each row's own weight shows; and its sign."""
        if not self.tally.is_pair:
            return 1
        odd = (self.total.line_weights + self.total.own) % 2
        return -2 if not odd.any() or (odd.all() and self.even) else -1

    @cached_property
    def extremes(self) -> tuple[int, int]:
        """The least and the greatest count in units."""
        low, high = sorted(value // self.unit for value in self.total.extremes_by_pair())
        return low, high

    @cached_property
    def threshold(self) -> int | None:
        """The tally's threshold for the raised count in units."""
        given = self.tally.threshold
        return None if given is None else -(-given * self.total.factor // self.unit) - self.extremes[0]

    @property
    def is_settled(self) -> bool:
        """Whether the result is the same on every input."""
        return is_settled(self.extremes[1] - self.extremes[0], self.threshold)

    @cached_property
    def terms(self) -> phases.Terms:
        """Equal columns make one term, and so do complements, which are equal where an even number of lines is 1."""
        total = self.total.in_columns("folded")
        terms: Counter[int] = Counter({1 << line: 0 for line in range(self.lines)})
        for column, weight in zip(total.table.T.tolist(), total.weights.tolist(), strict=True):
            parity = sum(bit << line for line, bit in enumerate(column))
            terms[min(parity, parity ^ self.even, key=lambda each: (each.bit_count(), each))] += weight
        return {parity: weight / self.unit for parity, weight in terms.items() if parity and weight}

    def counter(self, is_fused: bool) -> tuple[phases.Terms, int]:
        """The terms with the counter's starting value, and its width. With a threshold, its top bit compares."""
        low, high = self.extremes
        width, start = counter_for(high - low, self.threshold if is_fused else None)
        return {**self.terms, 0: start - low}, width

    @cached_property
    def bases(self) -> list[tuple[int, ...]]:
        """Sets of parities of the lines from which all others follow, the cheapest to decode and count with first."""
        assert self.tally.pairs is not None
        count, (terms, width) = self.lines, self.counter(True)

        def decoding(parity: int) -> int:
            return phases.bit_cost(self.spectrum(parity))

        plain = [tuple(1 << line for line in range(count) if line != dropped) for dropped in range(count)]
        cheap: list[int] = []
        for parity in sorted(range(1, 1 << count - 1), key=lambda parity: len(self.spectrum(parity))):
            if parity not in _spanned(tuple(cheap), self.even):
                cheap.append(parity)
        return sorted(
            dict.fromkeys([*plain, tuple(cheap)]),
            key=lambda basis: (
                sum(map(decoding, basis)) + phases.count_cost(self.over(basis, terms), len(basis), width)
            ),
        )

    def spectrum(self, parity: int) -> phases.Terms:
        """A parity of the lines as a function of the index."""
        assert self.tally.classes is not None
        return _spectrum(
            self.tally.classes, len(self.tally.sources[0]), tuple(self.total.rows[0].tolist()), parity
        )

    def over(self, basis: tuple[int, ...], terms: phases.Terms) -> phases.Terms:
        """`terms` as parities of the qubits that hold `basis`."""
        spanned = _spanned(basis, self.even)
        return {spanned[parity]: weight for parity, weight in terms.items()}


def _spanned(basis: tuple[int, ...], even: int) -> dict[int, int]:
    """For each parity of lines that follows from `basis`, which of the basis it is the XOR of."""
    spanned = {0: 0, even: 0}
    for position, parity in enumerate(basis):
        spanned |= {known ^ parity: used | 1 << position for known, used in spanned.items()}
    return spanned


@lru_cache(maxsize=1024)
def _spectrum(classes: tuple[int, ...], index_width: int, rows: tuple[int, ...], parity: int) -> phases.Terms:
    chosen = [row for line, row in enumerate(rows) if parity >> line & 1]
    left, right = Pairs(classes).at(np.arange(1 << index_width))
    return phases.spectrum(tuple((np.isin(left, chosen) ^ np.isin(right, chosen)).astype(int).tolist()))


def _rotations(block: Tally) -> _Rotations:
    return block.stages.once("phases", lambda: _Rotations(block.stages.stated.by_xor()))


class ByPhases(Lowering):
    """Add the columns into a counter in the Fourier basis: no Toffolis, and a qubit for each row and counter bit.

    Each of the counter's k qubits takes a path through the n distinct columns and rows, with a CX for each line in
    which one differs from the next: at least k (n - 1) CXs, and seldom twice that. With `basis`, all lines but one are
    decoded the same way from their Walsh spectra, at most 2^bits - 1 CXs each, and the number says which set of lines
    to take. It needs rotations, so `--gate-set cx`.
    """

    name = "phases"
    rotates = True
    own_settings = {"basis": int}  # noqa: RUF012

    def settings(self, block: Tally, menu: Menu) -> Iterator[Series]:
        """The three best sets of lines by spectra, which a device may route differently, and a decode by Toffolis."""
        if not (menu.rotations or menu.pins.get("tally") == self.name):
            return
        # It has neither a load nor a popcount as a part, and it makes one angle of equal columns.
        if menu.pins.keys() & {"load", "popcount"} or block.keeps_columns or not _suits(block):
            return
        if _has_spectra(block):
            yield from ([{"basis": number, "reuse": True}] for number in (1, 2, 3))
        decode = {} if block.pairs is None else {"decode": "ranges" if block.by_ranges else "grid"}
        yield [{"reuse": True, **decode}]

    def bound(self, block: Tally, plan: Plan) -> Bound:
        """The lines and the counter, whose top qubit alone takes a CX and a rotation from each term to the next."""
        rotations = _rotations(block)
        if rotations.is_settled:
            return Bound(1)
        steps = max(0, len(rotations.terms) - 1)
        return Bound(rotations.lines - 1 + rotations.counter(plan.fuse_compare)[1], 2 * steps, 0, steps)

    def __call__(self, tape: Tape, block: Tally, *addresses: Qubits) -> Qubits:
        rotations, plan = _rotations(block), tape.plan
        threshold = rotations.threshold
        if rotations.is_settled:
            return networks.constant(tape, threshold is not None and threshold <= 0)
        (terms, width), even = rotations.counter(plan.fuse_compare), rotations.even
        if plan.get("basis") and _has_spectra(block):
            basis = rotations.bases[min(plan.get("basis"), len(rotations.bases)) - 1]
            with tape.stage("decode"):
                decoded = [
                    phases.write_bit(tape, addresses[0].tolist(), rotations.spectrum(each)) for each in basis
                ]
            lines, terms, even = np.array(decoded, np.int32), rotations.over(basis, terms), 0
        else:
            with tape.following(replace(plan, span=UNLIMITED)):
                lines = select(tape, rotations.total, addresses, "lines", room=0)[0].qubits
        with tape.stage("popcount"):
            counter = phases.write_count(tape, lines, terms, width, even)
            if threshold is not None and plan.fuse_compare:
                return counter[-1:]
            return parts.at_least(tape, counter, threshold)


def _suits(block: Tally) -> bool:
    """Whether the tally is small enough for a device, and has rows enough that no one angle is the answer."""
    rows = sum(table.rows for table in block.tables) if block.pairs is None else block.pairs.rows - 1
    return (
        len(block.weights) <= _MOST_COLUMNS
        and rows <= _MOST_LINES
        and not sum(block.weights) >> phases.FINEST_PHASE_BITS
        and _rotations(block).lines >= LEAST_LINES
    )


def _has_spectra(block: Tally) -> bool:
    return (
        block.pairs is not None
        and len(block.sources[0]) <= _SPECTRUM_BITS
        and block.pairs.rows <= 2 * _SPECTRUM_BITS
    )
