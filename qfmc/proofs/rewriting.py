"""Show that a sum of angles is the same on every input, by writing each formula in terms of its operands.

The sum is a polynomial in the nodes. Its newest node is replaced by x y or by x + y - 2 x y, and so on down. The stray
phases of Toffolis cancel a step or two below the nodes that they are on, however deep those are. So the polynomial
stays short, where a solver would have to add all the angles up.
"""

from collections import defaultdict
from heapq import heappop, heappush

from qfmc.ir.logic import AND, INPUT, Bit, Logic
from qfmc.proofs.clock import Clock
from qfmc.proofs.phases import TURN, Angles

_FIRST_STEPS, _STEPS_PER_ANGLE = 5000, 100
"""How many monomials may be written. Angles that cancel nearby take tens each; any others double without end."""

_Polynomial = dict[frozenset[int], int]
"""The coefficient of each product of nodes."""


def cancels(logic: Logic, angles: Angles, clock: Clock) -> bool:
    """Whether `angles` are shown to add up to nothing. False says only that this method cannot show it."""
    by_newest: defaultdict[int, _Polynomial] = defaultdict(dict)
    waiting: list[int] = []

    def add(monomial: frozenset[int], coefficient: int) -> None:
        newest = max(monomial, default=0)
        if newest not in by_newest:
            heappush(waiting, -newest)
        if total := (by_newest[newest].pop(monomial, 0) + coefficient) % TURN:
            by_newest[newest][monomial] = total

    for bit, angle in angles.items():
        for monomial, coefficient in _of_bit(bit).items():
            add(monomial, angle * coefficient)
    steps = _FIRST_STEPS + _STEPS_PER_ANGLE * len(angles)
    while waiting:
        node = -heappop(waiting)
        if not (having := by_newest.pop(node)):
            continue
        clock.tick("adding up phases")
        steps -= len(having)
        if logic.nodes[node][0] == INPUT or steps < 0:
            return False
        for part, factor in _of_node(logic, node).items():
            for monomial, coefficient in having.items():
                add(monomial - {node} | part, coefficient * factor)
    return True


def _of_bit(bit: Bit) -> _Polynomial:
    own = {frozenset([bit >> 1]): -1 if bit & 1 else 1} if bit >> 1 else {}
    return own | ({frozenset(): 1} if bit & 1 else {})


def _of_node(logic: Logic, node: int) -> _Polynomial:
    kind, left, right, negated = logic.nodes[node]
    result: _Polynomial = defaultdict(int, {frozenset(): negated})
    sign = -1 if negated else 1
    for one, first in _of_bit(left).items():
        for other, second in _of_bit(right).items():
            result[one | other] += sign * first * second * (1 if kind == AND else -2)
    for bit in () if kind == AND else (left, right):
        for monomial, coefficient in _of_bit(bit).items():
            result[monomial] += sign * coefficient
    return {monomial: coefficient for monomial, coefficient in result.items() if coefficient}
