"""What a series of one-qubit gates does to a qubit, when XORs of a few other values flip it in between.

For each setting of those values the series is a 2 by 2 matrix. If every one has a single entry in each column, the
series takes basis states to basis states: it is a flip by some function of the values, with a phase.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from qfmc.arrays import Numbers
from qfmc.ir.logic import Bit
from qfmc.ir.rotations import Rotation
from qfmc.ir.truth_tables import monomials, tabulated
from qfmc.proofs.phases import HALF, TURN, Basis, in_radians, in_units

MOST_VALUES = 6
"""Those of an X with six controls. Each further value would double the matrices."""
_ROUNDING = 1e-12
"""An entry of a matrix that is smaller is zero."""

Monomial = frozenset[Bit]
"""An AND of values."""


class Step(NamedTuple):
    """A one-qubit gate on a qubit that holds the unknown of the last branching gate, xor `offset`."""

    offset: Bit
    gate: Rotation | int
    """A branching gate, or the angle of a phase gate in the units of `qfmc.proofs.phases`."""


class Flip(NamedTuple):
    """What a series does. Its phase is given with the qubit's value at one end, the *anchor*."""

    function: list[Monomial]
    """The XOR of these is XORed into the qubit."""
    turns: dict[Monomial, int]
    anchored_turns: dict[Monomial, int]
    """These count only where the anchor is 1."""
    other_turn: int
    """This counts where the qubit is 1 at its other end."""


def as_flip(steps: Sequence[Step], basis: Basis, is_anchored_after: bool = False) -> Flip | None:
    """What `steps` do, in members of `basis`; None unless it is a flip."""
    parts = [basis.parts(step.offset) for step in steps]
    values = sorted(frozenset().union(*parts))
    if len(values) > MOST_VALUES:
        return None
    masks = (sum(1 << values.index(value) for value in each) for each in parts)
    local = tuple((mask, step.offset & 1, step.gate) for mask, step in zip(masks, steps, strict=True))
    if (solved := _solved(local, len(values), is_anchored_after)) is None:
        return None
    function, polynomial, other_turn = solved
    turns: list[dict[Monomial, int]] = [{}, {}]
    for mask, angle in polynomial.items():
        turns[mask >> len(values)][frozenset(v for place, v in enumerate(values) if mask >> place & 1)] = (
            angle
        )
    return Flip(
        [frozenset(values[place] for place in term) for term in function], turns[0], turns[1], other_turn
    )


@lru_cache(maxsize=4096)  # a circuit spells all its Toffolis in the same few ways
def _solved(
    steps: tuple[tuple[int, int, Rotation | int], ...], count: int, is_anchored_after: bool
) -> tuple[tuple[tuple[int, ...], ...], dict[int, int], int] | None:
    """`as_flip` on `count` values that are bits of a mask. In the polynomial of the phase, the anchor is one more."""
    settings = np.arange(1 << count)
    matrices = np.tile(np.eye(2, dtype=np.complex128), (len(settings), 1, 1))
    for mask, negated, gate in steps:
        held = ((np.bitwise_count(settings & mask) ^ negated) & 1)[:, None] ^ np.arange(2)
        if isinstance(gate, Rotation):
            matrices = gate.matrix() @ matrices[settings[:, None], held]
        else:
            matrices = matrices * np.exp(1j * in_radians(gate) * held)[:, :, None]
    if (np.abs(matrices).min(axis=1) > _ROUNDING).any():
        return None
    flips = (np.abs(matrices[:, 0, 0]) <= _ROUNDING).astype(np.int64)
    anchor = np.arange(2)[:, None].repeat(len(settings), axis=1)
    other = anchor ^ flips
    after, before = (anchor, other) if is_anchored_after else (other, anchor)
    phases = np.array([in_units(angle) for angle in np.angle(matrices[settings, after, before]).reshape(-1)])
    # A phase gate on the other end would make a long polynomial. So the eighths that leave the shortest are put there.
    eighths = (count * TURN // 8 for count in (0, 1, -1, 2, -2, 3, -3, 4))
    ways = [(_polynomial(phases - angle * other.reshape(-1)), angle) for angle in eighths]
    polynomial, other_turn = min(ways, key=lambda way: sum(mask.bit_count() > 1 for mask in way[0]))
    return monomials(tabulated(lambda setting: int(flips[setting]), count), count), polynomial, other_turn


def _polynomial(phases: Numbers) -> dict[int, int]:
    """The angle of each AND of the variables, within half a turn either way, whose sum is the table `phases`."""
    angles = phases.copy()
    for variable in range(len(angles).bit_length() - 1):
        halves = angles.reshape(-1, 2, 1 << variable)
        halves[:, 1] -= halves[:, 0]
    nearest = (HALF - (HALF - angle) % TURN for angle in angles.tolist())
    return {mask: angle for mask, angle in enumerate(nearest) if angle}
