"""The phase of a state as a sum of angles, each of which counts where a formula holds."""

from collections import Counter
from collections.abc import Mapping
from itertools import combinations
from math import comb, remainder, tau

from qfmc.ir.logic import FALSE, TRUE, Bit, Form, Logic

_BITS = 48
"""Angles are whole numbers of 2^-48 turns, which leaves a float a few bits to spare."""
TURN = 1 << _BITS
HALF = TURN // 2
"""A flip of the sign."""
TOFFOLI_TURNS = 4
"""The phase gates between the Hadamards of a Toffoli, however it is spelled."""
_NOISE_BITS = 8
"""Angles that differ by less than 2^-40 of a turn differ by rounding, and count as equal."""
_EXACT_STEP = TURN >> 24
"""An angle within rounding of a multiple of this is that multiple, so that sums of T gates are exact."""
_MOST_MONOMIALS = 20_000
"""A polynomial that is longer comes from a real superposition, and not from a spelled-out Toffoli."""

Angles = dict[Bit, int]
"""The angle of each formula. No formula is negated, but for `TRUE`, whose angle is the global phase."""


def in_units(radians: float) -> int:
    """An angle as a whole number."""
    units = round(radians / tau * TURN)
    exact = round(units / _EXACT_STEP) * _EXACT_STEP
    return exact if abs(units - exact) < 1 << _NOISE_BITS else units


def in_radians(units: int) -> float:
    """A whole number of units as an angle from -pi to pi."""
    return remainder(units / TURN * tau, tau)


def add_angle(angles: Angles, bit: Bit, angle: int) -> None:
    """Turn the phase where `bit` holds."""
    if bit & 1 and bit != TRUE:
        add_angle(angles, TRUE, angle)
        bit, angle = bit ^ 1, -angle
    if bit != FALSE and (total := (angles.pop(bit, 0) + angle) % TURN):
        angles[bit] = total


def is_turned(logic: Logic, angles: Angles) -> Bit:
    """Whether the angles that count add up to anything but whole turns."""
    flips = as_flips(logic, angles)
    if flips is not None and not flips[0]:
        return flips[1]
    total = logic.constant(1 << _NOISE_BITS, _BITS)
    for bit, angle in sorted(angles.items()):
        total = logic.add(total, logic.masked(logic.constant(angle), bit))[:_BITS]
    return logic.any_of(total[_NOISE_BITS + 1 :])


def as_flips(logic: Logic, angles: Mapping[Bit, int], basis: "Basis | None" = None) -> tuple[int, Bit] | None:
    """The sum as a constant below half a turn and a formula for a flip of the sign, if algebra shows it to be one.

    The formulas are written as XORs of a few, those of `basis` first. Then x xor y = x + y - 2xy makes the sum a
    polynomial in those.
    """
    flips = [bit for bit, angle in angles.items() if angle == HALF]
    others = sorted(
        (bit for bit in angles if bit != TRUE and angles[bit] != HALF),
        key=lambda bit: len(logic.forms[bit >> 1]),
    )
    polynomial: Counter[tuple[Bit, ...]] = Counter({(): 0 if TRUE in flips else angles.get(TRUE, 0)})
    basis, work = basis or Basis(logic), 0
    for bit in others:
        parts = sorted(basis.parts(bit))
        for degree in range(1, len(parts) + 1):
            coefficient = angles[bit] * (-2) ** (degree - 1) % TURN
            if not coefficient:
                break
            work += comb(len(parts), degree)
            if work > _MOST_MONOMIALS:
                return None
            for monomial in combinations(parts, degree):
                polynomial[monomial] += coefficient
    if any(coefficient % HALF for monomial, coefficient in polynomial.items() if monomial):
        return None
    flips += [logic.all_of(monomial) for monomial, coefficient in polynomial.items() if coefficient & HALF]
    return polynomial[()] % HALF, logic.parity(flips)


class Basis:
    """Formulas of which none is the XOR of others. It grows as it is asked about more."""

    def __init__(self, logic: Logic) -> None:
        self._logic = logic
        self._pivots: dict[int, tuple[Form, frozenset[Bit]]] = {}

    def parts(self, bit: Bit) -> frozenset[Bit]:
        """The members whose XOR is `bit` or its negation, by Gaussian elimination; or else `bit`, which joins them."""
        form, parts = self._logic.forms[bit >> 1], frozenset[Bit]()
        while form and max(form) in self._pivots:
            row, sources = self._pivots[max(form)]
            form, parts = form ^ row, parts ^ sources
        if form:
            self._pivots[max(form)] = form, parts | {bit & ~1}
            return frozenset([bit & ~1])
        return parts
