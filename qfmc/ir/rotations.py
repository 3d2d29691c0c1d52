"""Any one-qubit gate, by its three Euler angles.

    U(theta, phi, lam) = P(phi) RY(theta) P(lam) = | cos(theta/2)              -e^(i lam) sin(theta/2)       |
                                                   | e^(i phi) sin(theta/2)     e^(i (phi + lam)) cos(theta/2) |

That is the U of Qiskit and Braket, and PennyLane's U3. OpenQASM 3's own U is e^(i theta/2) times this one.
"""

from cmath import exp
from math import cos, isclose, pi, remainder, sin, tau
from typing import NamedTuple

import numpy as np

from qfmc.arrays import Amplitudes

_ROUNDING = 1e-11
"""Angles that differ by a smaller share are the same, but for how they were computed."""


class Rotation(NamedTuple):
    """The gate U(theta, phi, lam)."""

    theta: float
    phi: float = 0.0
    lam: float = 0.0

    def matrix(self) -> Amplitudes:
        """Its 2 x 2 matrix."""
        stay, flip = cos(self.theta / 2), sin(self.theta / 2)
        before, after = exp(1j * self.lam), exp(1j * self.phi)
        return np.array([[stay, -before * flip], [after * flip, before * after * stay]])

    def inverse(self) -> "Rotation":
        """The rotation that undoes this one."""
        return Rotation(0.0 - self.theta, 0.0 - self.lam, 0.0 - self.phi)

    def normalized(self) -> tuple["Rotation", float]:
        """The same gate with a theta from 0 to pi, and the global phase that it is then to be multiplied by.

        A whole turn more is a sign, and RY(-theta) is RY(theta) between Z gates.
        """
        theta = remainder(self.theta, tau)
        phase = pi if round((self.theta - theta) / tau) % 2 else 0.0
        if theta < 0:
            return Rotation(-theta, self.phi + pi, self.lam - pi), phase
        return self._replace(theta=theta), phase

    def named(self) -> tuple[str, tuple[float, ...]]:
        """Its name and parameters as the SDKs have them: `ry` or `rx` if it is one of those, and else `u`."""
        if self.phi == self.lam == 0:
            return "ry", (self.theta,)
        if self.lam == -self.phi == pi / 2:
            return "rx", (self.theta,)
        return "u", tuple(self)

    def between_hadamards(self) -> tuple[list[float], float]:
        """The same gate as phase gates with a Hadamard between each two: their angles, and a global phase.

        H is U(pi/2, 0, pi), so a quarter turn takes one. Any other takes two, since RY is RX between S gates, and RX is
        a phase gate between Hadamards.
        """
        (theta, phi, lam), sign = self.normalized()
        if isclose(theta, pi / 2, rel_tol=_ROUNDING):
            return [lam - pi, phi], sign
        return [self.lam - pi / 2, self.theta, self.phi + pi / 2], -self.theta / 2

    def around_flips(self) -> tuple[list["Rotation"], float]:
        """Three rotations that cancel unless the qubit is flipped between them, and a phase.

        With an X after the first and after the second, they are this gate but for that phase. So two
        controlled Xs and the phase on the controls make a controlled gate (Barenco et al. 1995, lemma 4.3).
        """
        mean = (self.phi + self.lam) / 2
        first = Rotation(0.0, 0.0, (self.lam - self.phi) / 2)
        return [first, Rotation(-self.theta / 2, 0.0, 0.0 - mean), Rotation(self.theta / 2, self.phi)], mean


HADAMARD = np.array([[1, 1], [1, -1]], np.complex128) / np.sqrt(2)
"""The matrix of H, without the rounding that its Euler angles would bring."""
