"""Boolean formulas as one shared graph of XORs and ANDs, with the arithmetic that blocks are described in.

Each node has a normal form: the set of inputs and products whose XOR it is. Nodes with one normal form are one node.
So a value that is computed and uncomputed is `FALSE` again, and gates that were only reordered give the same bit.
"""

from collections.abc import Iterable, Sequence
from functools import reduce
from itertools import zip_longest

import numpy as np

from qfmc.arrays import BitMatrix
from qfmc.ir.table import address_bits

Bit = int
"""A formula: twice the number of its node, plus 1 if it is negated. `bit ^ 1` is its negation."""
Word = list[Bit]
"""The bits of an unsigned number, least significant first."""
FALSE, TRUE = 0, 1
"""The constants, which are node 0 and its negation."""
INPUT, XOR, AND = range(3)
"""The kinds of node."""

MOST_NODES = 1_000_000
"""A node takes about a kilobyte with its normal form."""
_TERMS_A_NODE = 16
"""So many terms take as much memory, and count as one more."""
_LONGEST_FORM = 96
"""A longer XOR counts as a term of its own, or a long chain would take quadratic memory."""

Form = frozenset[int]
"""The terms of a normal form, by number."""


class NoFormula(Exception):
    """Something cannot be written as a formula. The message says what."""


class Logic:
    """Makes formulas. Words may differ in length, and the shorter is then padded with zeros."""

    def __init__(self) -> None:
        self.nodes: list[tuple[int, Bit, Bit, int]] = [(INPUT, FALSE, FALSE, 0)]
        """Each node's kind, its two operands, which are earlier nodes, and 1 if it negates what they give."""
        self.forms: list[Form] = [frozenset()]
        """The normal form of each node, which is 0 where every input is 0."""
        self.terms: list[tuple[Bit, ...]] = []
        """The bits that each term is a function of; none for an input."""
        self._by_form: dict[Form, Bit] = {frozenset(): FALSE}
        self._products: dict[frozenset[Form], Form] = {}
        """The normal form of the OR of any two forms, by those two and their XOR."""
        self._size = 0
        self.longest_form = _LONGEST_FORM
        """It may be raised at any time, by a caller that relies on normal forms."""

    # Bits

    def input(self) -> Bit:
        """A new unknown."""
        return self._node(frozenset([self._term()]), INPUT, FALSE, FALSE)

    def xor(self, left: Bit, right: Bit) -> Bit:
        """Whether the two differ."""
        sign, left, right = (left ^ right) & 1, left & ~1, right & ~1
        if not left or not right:
            return left | right | sign
        form = self.forms[left >> 1] ^ self.forms[right >> 1]
        known = self._by_form.get(form)
        made = self._node(form, XOR, left, right) if known is None else known
        if len(form) > self.longest_form:  # its own form hides what it is made of, so note how to undo it
            short = self.forms[made >> 1]
            self._by_form.setdefault(short ^ self.forms[right >> 1], left)
            self._by_form.setdefault(short ^ self.forms[left >> 1], right)
        return made | sign

    def and_(self, left: Bit, right: Bit) -> Bit:
        """Whether both hold."""
        if left == FALSE or right == FALSE or left == right ^ 1:
            return FALSE
        if left == TRUE or right in (TRUE, left):
            return right if left == TRUE else left
        a, b = self.forms[left >> 1], self.forms[right >> 1]
        # The products of any two of a, b and a xor b, negated or not, differ from their OR by a linear part.
        span = frozenset([a, b, a ^ b])
        linear = (self.forms[0] if right & 1 else a) ^ (self.forms[0] if left & 1 else b)
        if span not in self._products:
            self._size += 2 * (len(a) + len(b)) // _TERMS_A_NODE
            self._products[span] = linear ^ {self._term(left, right)}
        form = self._products[span] ^ linear
        sign = left & right & 1
        known = self._by_form.get(form)
        return (self._node(form, AND, left, right, sign) if known is None else known) | sign

    def or_(self, left: Bit, right: Bit) -> Bit:
        """Whether either holds."""
        return self.and_(left ^ 1, right ^ 1) ^ 1

    def all_of(self, bits: Iterable[Bit]) -> Bit:
        """Whether every one holds."""
        return reduce(self.and_, bits, TRUE)

    def any_of(self, bits: Iterable[Bit]) -> Bit:
        """Whether at least one holds."""
        return reduce(self.or_, bits, FALSE)

    def parity(self, bits: Iterable[Bit]) -> Bit:
        """Whether an odd number hold."""
        return reduce(self.xor, bits, FALSE)

    def majority(self, a: Bit, b: Bit, c: Bit) -> Bit:
        """Whether at least two hold: the carry of their sum."""
        return self.xor(c, self.and_(self.xor(a, c), self.xor(b, c)))

    # Words

    @staticmethod
    def constant(value: int, width: int | None = None) -> Word:
        """The bits of `value`, or its lowest `width`, in two's complement if it is negative."""
        return [value >> place & 1 for place in range(value.bit_length() if width is None else width)]

    def masked(self, word: Sequence[Bit], condition: Bit) -> Word:
        """`word` where `condition` holds, and zero elsewhere."""
        return [self.and_(bit, condition) for bit in word]

    def add(self, left: Sequence[Bit], right: Sequence[Bit], carry: Bit = FALSE) -> Word:
        """The sum, one bit longer than the longer word. Slice it for a sum modulo a power of two."""
        total = []
        for a, b in zip_longest(left, right, fillvalue=FALSE):
            total.append(self.xor(self.xor(a, b), carry))
            carry = self.majority(a, b, carry)
        return [*total, carry]

    def subtract(self, left: Sequence[Bit], right: Sequence[Bit]) -> Word:
        """The difference modulo 2^n, for the n bits of `left`."""
        return [bit ^ 1 for bit in self.add([bit ^ 1 for bit in left], right)[: len(left)]]

    def at_least(self, left: Sequence[Bit], right: Sequence[Bit]) -> Bit:
        """Whether `left` >= `right`."""
        holds = TRUE
        for a, b in zip_longest(left, right, fillvalue=FALSE):
            holds = self.majority(a, b ^ 1, holds)
        return holds

    def equal(self, left: Sequence[Bit], right: Sequence[Bit]) -> Bit:
        """Whether the two are the same number."""
        return self.all_of(self.xor(a, b) ^ 1 for a, b in zip_longest(left, right, fillvalue=FALSE))

    def weighted_sum(self, bits: Sequence[Bit], weights: Sequence[int]) -> Word:
        """The total weight of the `bits` that hold. No weight is negative."""
        total: Word = []
        if len(bits) == 1:
            total = self.masked(self.constant(weights[0]), bits[0])
        elif bits:
            half = len(bits) // 2
            low = Logic.weighted_sum(self, bits[:half], weights[:half])
            total = self.add(low, Logic.weighted_sum(self, bits[half:], weights[half:]))
        return total[: sum(weights).bit_length()]

    def lookup(self, address: Sequence[Bit], rows: BitMatrix) -> Word:
        """Row `address` of a matrix, and zeros past its last row."""
        self.expect(len(rows) + int(np.count_nonzero(rows)))
        width = address_bits(len(rows))
        lines = [self.any_of(address[width:]) ^ 1]
        for bit in reversed(address[:width]):
            lines = [self.and_(line, bit ^ is_zero) for line in lines for is_zero in (1, 0)]
        return [self.parity(lines[row] for row in np.flatnonzero(column).tolist()) for column in rows.T]

    def expect(self, nodes: int) -> None:
        """Give up now if `nodes` more would be too many."""
        if self._size + nodes > MOST_NODES:
            raise NoFormula(f"the formulas pass {MOST_NODES:,} nodes")

    def _term(self, *operands: Bit) -> int:
        self.terms.append(operands)
        return len(self.terms) - 1

    def _node(self, form: Form, kind: int, left: Bit, right: Bit, negated: int = 0) -> Bit:
        self._size += 1 + len(form) // _TERMS_A_NODE
        self.expect(0)
        bit = self._by_form[form] = 2 * len(self.nodes)
        if len(form) > self.longest_form:
            form = frozenset([self._term(left, right)])
            self._by_form[form] = bit
        self.nodes.append((kind, left, right, negated))
        self.forms.append(form)
        return bit
