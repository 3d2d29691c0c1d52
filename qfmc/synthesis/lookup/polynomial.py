"""A QROM that reads its table as a polynomial in the address bits: the fewest Toffolis, and no garbage but products.

Over GF(2), each column of a table is an XOR of *monomials*, the ANDs of sets of address bits; the Möbius transform of
the column says which. Cut the address into low and high bits, so that a monomial is a low one times a high one:

    column = XOR over the high monomials H of   H and (an XOR of low monomials)

1. Every low monomial gets a qubit, for one Toffoli, unless it is a single bit or the constant 1.
2. The high monomials are visited one at a time, each made from one with a bit less by a Toffoli, and cleared by one.
3. At each, CXs bring a column's XOR in brackets onto a *buffer*, and a Toffoli on H and the buffer adds that *term*.
4. The buffers and the low monomials are cleared. In the first half of a mirror this step is dropped as dead.

With a `page` of p low monomials, R rows of n columns take under p + (n + 2) R / p Toffolis, which is least near
p = sqrt(nR). `select_swap` takes as many on as many qubits, but its garbage is a page of the table, and must be loaded
again to be cleared. Here the row is cleared by the terms' Toffolis alone. So it can be measured away whole, and they
become CZs (see `ir.erasures`): what is left of the uncomputation is R / p Toffolis, whatever the width of a row.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from qfmc.arrays import BitMatrix, Qubits
from qfmc.ir.blocks.load import Load
from qfmc.ir.gates import NONE, Gates, Op
from qfmc.ir.table import address_bits, coefficients
from qfmc.synthesis import networks
from qfmc.synthesis.arithmetic.counter import in_batches
from qfmc.synthesis.lowering import Bound, Lowering, Menu, Series, steps
from qfmc.synthesis.plan import Plan
from qfmc.synthesis.rounds import Rounds, differences
from qfmc.synthesis.tape import Row, Tape, claim, row

ERASABLE = "terms"
"""The stage of the Toffolis that `convert_gates` may turn into an erasure."""
LEAST_ROWS = 128
"""A smaller table would save a few dozen Toffolis at most. It keeps to measured ANDs, which more tools can read."""


class Polynomial(Lowering):
    """A qubit for each product of the low address bits, and a Toffoli for each product of the high ones and column.

    With a `page` of p low products, that is under p + (n + 2) R / p Toffolis, on p + log2(R / p) qubits and `lanes`
    buffers. With `--uncompute measure` the row is measured away whole, for R / p Toffolis.
    """

    name = "polynomial"
    in_place = True
    own_settings = {"page": int, "lanes": int}  # noqa: RUF012

    def settings(self, block: Load, menu: Menu) -> Iterator[Series]:
        """Pages from that of the fewest Toffolis to the least that can beat `unary`, each with fewer buffers."""
        table = block.table
        suits = block.clears or (table.rows >= LEAST_ROWS and block.is_tall)
        if not (suits or menu.names("load", self.name)):
            return
        bits = address_bits(table.rows)
        best = (bits + 1) // 2 if block.clears else (table.rows * max(1, table.columns)).bit_length() // 2
        best = min(bits, best)
        least = 1 if block.clears else min(best, table.columns.bit_length())
        for low in range(best, min(best, least) - 1, -1):
            lanes = steps(1, max(1, min(table.columns, 1 << low)))[::-1]
            yield [{"page": 1 << low, "lanes": count, "reuse": True} for count in lanes]

    def bound(self, block: Load, plan: Plan) -> Bound:
        """The monomials once. Each coefficient of a random table takes a CX, and is taken to take half of one."""
        table = block.table
        low = _low_bits(table.rows, plan)
        high, lanes = address_bits(table.rows) - low, min(table.columns, plan.get("lanes", 1))
        lows, highs = ((1 << bits) - bits - 1 for bits in (low, high))
        terms = min(table.columns * ((1 << high) - 1), block.coefficients)
        loads = block.coefficients / 2
        toffolis = lows + highs + (0 if block.clears else terms)
        qubits = lows + (high - 1 + lanes if high else 0)
        return Bound(qubits, loads / max(1, lanes if high else table.columns), toffolis, loads, qubits)

    def __call__(
        self, tape: Tape, address: Qubits, table: BitMatrix, target: Qubits, clears: bool = False
    ) -> None:
        """If the load `clears` its target, the Toffolis come last, and else first: next to where the target is zero."""
        if not table.any():
            return
        bits, low = address_bits(len(table)), _low_bits(len(table), tape.plan)
        terms = coefficients(table).reshape(-1, 1 << low, table.shape[1])  # [high, low, column]
        if len(address) > bits:  # a further high bit, which says that the unused bits are 0, is in every term
            terms = np.stack([np.zeros_like(terms), terms], axis=1).reshape(-1, *terms.shape[1:])
        step_one = partial(_lows_and_high_bits, tape, address, bits, low)
        with tape.mirrored(step_one, target) as (lows, high_bits):
            linear = partial(_add_terms, tape, lows, terms[0], target)
            stage = ERASABLE if clears or len(table) >= LEAST_ROWS else "few terms"
            products = partial(_add_products, tape, lows, high_bits, terms, target, stage)
            for write in (linear, products) if clears else (products, linear):
                write()
            if clears:
                tape.gate(Op.CLEAN, target)


def _low_bits(rows: int, plan: Plan) -> int:
    """How many of the address bits are the low ones: those of the plan's `page`, or half."""
    bits = address_bits(rows)
    page: int = plan.get("page") or 1 << (bits + 1) // 2
    return min(bits, page.bit_length() - 1)


def _lows_and_high_bits(tape: Tape, address: Qubits, bits: int, low: int) -> tuple[Qubits, Qubits]:
    """Step 1: at position m, the AND of the low bits that m has, with NONE for the constant 1; and the high bits.

    The AND of the inverted bits past `bits` counts as the first high bit.
    """
    monomials = np.array([NONE], np.int32)
    for bit in address[:low]:
        products = tape.allocate(len(monomials) - 1)
        tape.ccx(monomials[1:], bit, products)
        monomials = np.concatenate([monomials, [bit], products])
    tape.x(address[bits:])
    return monomials, np.append(networks.conjunction(tape, address[bits:]), address[low:bits])


def _add_terms(tape: Tape, lows: Qubits, terms: BitMatrix, target: Qubits) -> None:
    """XOR low monomial m into column c wherever `terms[m, c]` is 1."""
    tape.x(target[terms[0] == 1])
    monomials, columns = networks.edges_of(tape, terms[1:])
    tape.add(Gates.of(Op.CX, lows[1:][monomials], target[columns], origin=tape.origin), commuting=True)


def _add_products(
    tape: Tape, lows: Qubits, high_bits: Qubits, terms: BitMatrix, target: Qubits, stage: str
) -> None:
    """Steps 2 and 3, with the terms' Toffolis credited to `stage`.

    In each round every buffer takes a term, and goes to it from its last by their difference.
    """
    is_used, qubits = terms.max(axis=1), high_bits.tolist()
    # Each high monomial as its bits. In this order, those that begin alike are neighbours.
    visits = sorted(
        ([bit for bit in range(len(qubits)) if high >> bit & 1], high)
        for high in range(1, len(terms))
        if is_used[high].any()
    )
    if not visits:
        return
    buffers = tape.allocate(min(len(target), tape.plan.get("lanes", 1)))
    path = _Path(qubits, tape.allocate(max(len(bits) for bits, _ in visits) - 1).tolist())
    held: list[BitMatrix] = []  # for each round: [buffer, low monomial]
    rounds, added = Rounds(tape), []
    for bits, high in visits:
        rounds.repeat(np.array([len(held)]), path.to(bits))
        for columns in in_batches(np.flatnonzero(is_used[high]), len(buffers)):
            columns = columns[columns != NONE]
            added += [(len(held), path.line, *each) for each in zip(buffers, target[columns], strict=False)]
            held.append(np.pad(terms[high, :, columns], ((0, len(buffers) - len(columns)), (0, 0))))
    rounds.repeat(np.array([len(held)]), path.to([]))
    when, lane, monomial = np.nonzero(differences(np.array([*held, np.zeros_like(held[0])])))
    is_one = monomial == 0
    rounds.add(when[is_one], [], buffers[lane[is_one]])
    rounds.add(when[~is_one], [lows[monomial[~is_one]]], buffers[lane[~is_one]])
    when, lines, sums, targets = np.array(added).T
    with tape.stage(stage):
        rounds.add(when, [lines, sums], targets)
    rounds.write(overlap=True)
    tape.release(np.append(buffers, path.work))


@dataclass
class _Path:
    """The monomials on the way to one: the AND of its first two bits, of its first three, and so on."""

    qubits: list[int]
    """The high bits."""
    work: list[int]
    """The qubits of the ANDs."""
    bits: list[int] = field(default_factory=list)

    @property
    def line(self) -> int:
        """The qubit of the whole monomial."""
        return self._line(len(self.bits))

    def to(self, bits: list[int]) -> list[Row]:
        """The gates that go to the monomial of `bits`, by way of the one that it and the last begin with."""
        rows: list[Row] = []
        while self.bits != bits[: len(self.bits)]:
            rows += [self._toffoli(), claim(self.line)] if len(self.bits) > 1 else []
            self.bits.pop()
        for bit in bits[len(self.bits) :]:
            self.bits.append(bit)
            rows += [self._toffoli()] if len(self.bits) > 1 else []
        return rows

    def _line(self, length: int) -> int:
        return self.qubits[self.bits[0]] if length == 1 else self.work[length - 2]

    def _toffoli(self) -> Row:
        return row(self._line(len(self.bits) - 1), self.qubits[self.bits[-1]], self.line)
