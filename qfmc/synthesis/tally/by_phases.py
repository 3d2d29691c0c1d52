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
from qfmc.synthesis.tally.line_sum import LEAST_LINES, Counted, Lines
from qfmc.synthesis.tally.selectors import Selector
from qfmc.synthesis.tape import Tape

_MOST_COLUMNS, _MOST_LINES = 128, 12
"""Past these, no device keeps a signal."""
_SPECTRUM_BITS = 5
"""A function of more index bits has more parities than Toffolis would take CXs."""


@dataclass(frozen=True)
class _Sum:
    """A tally's count, less the least that it can be and in its largest unit, as a sum of parities of the lines."""

    tally: Tally

    @cached_property
    def lines(self) -> Lines:
        return Lines.of(self.tally)

    @property
    def even(self) -> int:
        """The lines whose XOR is always 0."""
        return (1 << len(self.lines.table)) - 1 if self.tally.pairs is not None else 0

    @cached_property
    def unit(self) -> int:
        """2 if biases less an XOR are always even, which each row's own weight shows."""
        odd = (self.lines.biases - self.lines.own) % 2
        return 2 if self.tally.is_pair and (not odd.any() or (odd.all() and self.even)) else 1

    @cached_property
    def span(self) -> tuple[int, int]:
        """The least and the greatest count in units, going by the rows' own weights."""
        lines, total = self.lines, int(self.tally.weighting.values.sum())
        if not self.tally.is_pair:
            return 0, total
        pairs = self.tally.pairs
        if pairs is None:  # a further line of no weight stands for an address past its table
            own, biases, split = np.append(lines.own, 0), np.append(lines.biases, 0), len(lines.rows[0])
            left, right = np.meshgrid([*range(split), -1], [*range(split, len(lines.own)), -1])
        else:
            own, biases = lines.own, lines.biases
            left, right = np.searchsorted(lines.rows[0], pairs.at(np.arange(pairs.count)))
        both, bias = own[left] + own[right], biases[left] + biases[right]
        least, most = bias - np.minimum(both, 2 * total - both), bias - abs(own[left] - own[right])
        return min(0, int(least.min())) // self.unit, max(0, int(most.max())) // self.unit

    @cached_property
    def threshold(self) -> int | None:
        given = self.tally.threshold
        return None if given is None else -(-given * (1 + self.tally.is_product) // self.unit) - self.span[0]

    @cached_property
    def terms(self) -> phases.Terms:
        table, weights = self.lines.table, self.tally.weighting.values.tolist()
        terms: Counter[int] = Counter(
            {1 << line: bias for line, bias in enumerate(self.lines.biases.tolist())}
        )
        for column, weight in zip(table.T.tolist(), weights, strict=True):
            parity = sum(bit << line for line, bit in enumerate(column))
            terms[min(parity, parity ^ self.even, key=lambda each: (each.bit_count(), each))] += (
                -weight if self.tally.is_pair else weight
            )
        return {parity: weight / self.unit for parity, weight in terms.items() if parity and weight}

    def counter(self, is_fused: bool) -> tuple[phases.Terms, int]:
        """The terms with the counter's starting value, and its width. With a threshold, its top bit compares."""
        low, high = self.span
        width, start = counter_for(high - low, self.threshold if is_fused else None)
        return {**self.terms, 0: start - low}, width

    @cached_property
    def bases(self) -> list[tuple[int, ...]]:
        """Sets of parities of the lines from which all others follow, the cheapest to decode and count with first."""
        assert self.tally.pairs is not None
        count, (terms, width) = len(self.lines.table), self.counter(True)

        def decoding(parity: int) -> int:
            return phases.bit_cost(self.spectrum(parity))

        plain = [tuple(1 << line for line in range(count) if line != dropped) for dropped in range(count)]
        cheap: list[int] = []
        for parity in sorted(range(1, 1 << count - 1), key=lambda parity: len(self.spectrum(parity))):
            cheap += [parity] * (parity not in _spanned(tuple(cheap), self.even))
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
            self.tally.classes, len(self.tally.sources[0]), tuple(self.lines.rows[0].tolist()), parity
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


def _sum(block: Tally) -> _Sum:
    found: _Sum = block.stages.notes.setdefault("phases", _Sum(block))
    return found


class ByPhases(Lowering):
    """Add the columns into a counter in the Fourier basis: no Toffolis, and a qubit for each row and counter bit.

    Each of the counter's k qubits walks the n distinct columns and rows: at least k (n - 1) CXs, and seldom twice
    that. With `basis`, all lines but one are decoded the same way from their Walsh spectra, at most 2^bits - 1 CXs
    each, and the number says which set of lines to take. It needs rotations, so `--gate-set cx`.
    """

    name = "phases"
    own_settings = {"basis": int}  # noqa: RUF012

    def settings(self, block: Tally, menu: Menu) -> Iterator[Series]:
        """The three best sets of lines by spectra, which a device may route differently, and a decode by Toffolis."""
        rows = sum(table.rows for table in block.tables) - (block.pairs is not None)
        is_small = (
            len(block.weights) <= _MOST_COLUMNS
            and rows <= _MOST_LINES
            and not sum(block.weights) >> phases.FINEST_PHASE_BITS
        )
        if not (menu.rotations or menu.pins.get("tally") == self.name) or menu.pins.keys() & {
            "load",
            "popcount",
        }:
            return
        if is_small and len(_sum(block).lines.table) >= LEAST_LINES:
            if _has_spectra(block):
                yield from ([{"basis": number, "reuse": True}] for number in (1, 2, 3))
            yield [
                {
                    "reuse": True,
                    **({} if block.pairs is None else {"decode": "ranges" if block.by_ranges else "grid"}),
                }
            ]

    def bound(self, block: Tally, plan: Plan) -> Bound:
        """A CX for each column on the counter's top qubit."""
        total = _sum(block)
        if is_settled(total.span[1] - total.span[0], total.threshold):
            return Bound(1)
        steps = max(0, len(total.terms) - 1)
        return Bound(len(total.lines.table) - 1 + total.counter(plan.fuse_compare)[1], 2 * steps, 0, steps)

    def __call__(self, tape: Tape, block: Tally, *addresses: Qubits) -> Qubits:
        total = _sum(block)
        if is_settled(total.span[1] - total.span[0], total.threshold):
            return networks.constant(tape, total.threshold is not None and total.threshold <= 0)
        (terms, width), even = total.counter(tape.plan.fuse_compare), total.even
        with tape.stage("decode"):
            if tape.plan.get("basis") and _has_spectra(block):
                basis = total.bases[min(tape.plan.get("basis"), len(total.bases)) - 1]
                decoded = [
                    phases.write_bit(tape, addresses[0].tolist(), total.spectrum(parity)) for parity in basis
                ]
                lines, terms, even = np.array(decoded, np.int32), total.over(basis, terms), 0
            else:
                no_digits = np.zeros((len(total.lines.table), 0), np.uint8)
                with tape.following(replace(tape.plan, span=UNLIMITED)):
                    lines = Selector(
                        block, Counted(total.lines.rows, no_digits, None, False), tape.plan
                    ).lines(tape, addresses, 0)
        with tape.stage("popcount"):
            counter = phases.write_count(tape, lines, terms, width, even)
            if total.threshold is not None and tape.plan.fuse_compare:
                return counter[-1:]
            return parts.at_least(tape, counter, total.threshold)


def _has_spectra(block: Tally) -> bool:
    return (
        block.pairs is not None
        and len(block.sources[0]) <= _SPECTRUM_BITS
        and block.pairs.rows <= 2 * _SPECTRUM_BITS
    )
