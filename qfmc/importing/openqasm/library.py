"""The gates that a text may call without defining them, and the dialects in which a few of them differ.

All dialects have those of `stdgates.inc` and of Qiskit's `qelib1.inc`, whichever is included, because the SDKs write
gates of one under the other. They also have `cs`, `csdg` and `ccz`. The dialects differ in three phases, which show
under a control:

| Dialect    | U(theta, phi, lam)        | u3 and u2                        | gphase(a)                |
| OpenQASM 3 | e^(i theta/2) `Rotation`  | e^(-i (phi + lam)/2) `Rotation`  | e^(i a)                  |
| Braket     | `Rotation`                | `Rotation`                       | e^(i a)                  |
| OpenQASM 2 | `Rotation`, as in Qiskit  | `Rotation`                       | e^(-i a), as in PennyLane |
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from enum import Enum
from functools import cache

from qfmc.importing.openqasm.definitions import Definition, Definitions
from qfmc.importing.openqasm.expressions import Expressions
from qfmc.importing.openqasm.tokens import Tokens
from qfmc.importing.steps import NOT, Step
from qfmc.ir.rotations import Rotation


class Dialect(Enum):
    """Whose conventions a text follows."""

    VERSION_2 = 2
    VERSION_3 = 3
    BRAKET = 4


_COMMON = """
    gate id a { }
    gate u0(t) a { }
    gate p(t) a { u(0, 0, t) a; }
    gate phase(t) a { p(t) a; }
    gate u1(t) a { p(t) a; }
    gate u2(f, l) a { u3(pi/2, f, l) a; }
    gate y a { u(pi, pi/2, pi/2) a; }
    gate z a { p(pi) a; }
    gate h a { u(pi/2, 0, pi) a; }
    gate s a { p(pi/2) a; }
    gate sdg a { p(-pi/2) a; }
    gate t a { p(pi/4) a; }
    gate tdg a { p(-pi/4) a; }
    gate rx(t) a { u(t, -pi/2, pi/2) a; }
    gate ry(t) a { u(t, 0, 0) a; }
    gate rz(t) a { _phased(0, 0, t, -t/2) a; }
    gate sx a { _phased(pi/2, -pi/2, pi/2, pi/4) a; }
    gate sxdg a { _phased(-pi/2, -pi/2, pi/2, -pi/4) a; }

    gate cx c, a { ctrl @ x c, a; }
    gate CX c, a { cx c, a; }
    gate cy c, a { ctrl @ y c, a; }
    gate cz c, a { ctrl @ z c, a; }
    gate ch c, a { ctrl @ h c, a; }
    gate csx c, a { ctrl @ sx c, a; }
    gate cs c, a { ctrl @ s c, a; }
    gate csdg c, a { ctrl @ sdg c, a; }
    gate cp(t) c, a { ctrl @ p(t) c, a; }
    gate cphase(t) c, a { cp(t) c, a; }
    gate cu1(t) c, a { cp(t) c, a; }
    gate crx(t) c, a { ctrl @ rx(t) c, a; }
    gate cry(t) c, a { ctrl @ ry(t) c, a; }
    gate crz(t) c, a { ctrl @ rz(t) c, a; }
    gate cu3(t, f, l) c, a { ctrl @ u(t, f, l) c, a; }
    gate cu(t, f, l, g) c, a { ctrl @ _phased(t, f, l, g) c, a; }
    gate cswap c, a, b { ctrl @ swap c, a, b; }
    gate ccx c, d, a { ctrl(2) @ x c, d, a; }
    gate ccz c, d, a { ctrl(2) @ z c, d, a; }
    gate c3x c, d, e, a { ctrl(3) @ x c, d, e, a; }
    gate c4x c, d, e, f, a { ctrl(4) @ x c, d, e, f, a; }
    gate c3sqrtx c, d, e, a { ctrl(3) @ sx c, d, e, a; }

    gate rzz(t) a, b { cx a, b; rz(t) b; cx a, b; }
    gate rxx(t) a, b { cx a, b; rx(t) a; cx a, b; }

    // The Toffoli gates with relative phases of Maslov, arXiv 1508.03273.
    gate _tees c, a { t a; cx c, a; tdg a; }
    gate rccx c, d, a { h a; _tees d, a; cx c, a; _tees d, a; h a; }
    gate rc3x c, d, e, a {
        h a; _tees e, a; h a;
        cx c, a; _tees d, a; cx c, a; _tees d, a;
        h a; _tees e, a; h a;
    }
"""
"""A name that starts with `_` is only for these definitions. `_phased` is `u` with a global phase."""
_BRAKET = """
    gate i a { }
    gate si a { sdg a; }
    gate ti a { tdg a; }
    gate v a { sx a; }
    gate vi a { sxdg a; }
    gate phaseshift(t) a { p(t) a; }
    gate prx(t, f) a { u(t, f - pi/2, pi/2 - f) a; }
    gate gpi(f) a { u(pi, f, pi - f) a; }
    gate gpi2(f) a { prx(pi/2, f) a; }

    gate cnot c, a { cx c, a; }
    gate ccnot c, d, a { ccx c, d, a; }
    gate cv c, a { csx c, a; }
    gate cphaseshift(t) a, b { cp(t) a, b; }
    gate cphaseshift00(t) a, b { negctrl(2) @ gphase(t) a, b; }
    gate cphaseshift01(t) a, b { negctrl @ p(t) a, b; }
    gate cphaseshift10(t) a, b { negctrl @ p(t) b, a; }

    gate xx(t) a, b { rxx(t) a, b; }
    gate zz(t) a, b { rzz(t) a, b; }
    gate yy(t) a, b { s a; s b; rxx(t) a, b; sdg a; sdg b; }
    gate ms(f, g, t) a, b { p(-f) a; p(-g) b; rxx(t) a, b; p(f) a; p(g) b; }
    gate xy(t) a, b { sx a; sx b; cx a, b; rx(-t/2) a; rz(-t/2) b; cx a, b; sxdg a; sxdg b; }
    gate pswap(t) a, b { cx a, b; p(t) b; cx b, a; cx a, b; }
    gate iswap a, b { pswap(pi/2) a, b; }
    gate ecr a, b { s a; sx b; cx a, b; x a; gphase(-pi/4); }
"""


@cache
def library(dialect: Dialect) -> Mapping[str, Definition]:
    """The gates of a dialect, by name."""
    is_specified = dialect is Dialect.VERSION_3
    sign = -1 if dialect is Dialect.VERSION_2 else 1
    known = {
        "x": Definition(0, 1, lambda: (Step((0,), NOT),)),
        "swap": Definition(0, 2, lambda: (Step((0, 1)),)),
        "gphase": Definition(1, 0, lambda angle: (Step(phase=sign * angle),)),
        "_phased": Definition(4, 1, lambda *angles: (Step((0,), Rotation(*angles[:3]), angles[3]),)),
        "u": _euler(lambda rotation: 0.0),
    }
    known["U"] = _euler(lambda rotation: rotation.theta / 2, has_u=True) if is_specified else known["u"]
    known["u3"] = _euler(lambda rotation: -(rotation.phi + rotation.lam) / 2) if is_specified else known["u"]
    tokens = Tokens(_COMMON + _BRAKET if dialect is Dialect.BRAKET else _COMMON)
    definitions = Definitions(Expressions(tokens, "**", divides_whole_numbers=False), {}, known)
    while tokens.accept("gate"):
        definitions.define()
    # How they are defined does not count towards the nesting of a text's definitions.
    return {name: replace(gate, depth=0) for name, gate in known.items() if not name.startswith("_")}


def _euler(phase: Callable[[Rotation], float], has_u: bool = False) -> Definition:
    """A gate of three Euler angles, with the `phase` that it has beside a `Rotation`."""
    return Definition(
        3, 1, lambda *angles: (Step((0,), Rotation(*angles), phase(Rotation(*angles))),), has_u=has_u
    )
