"""OpenQASM by the matrices of its specification, and by no other parser."""

from cmath import exp
from functools import reduce
from math import pi

import numpy as np
import pytest
from scipy.linalg import block_diag, expm

import qfmc
from qfmc.ir import Op
from qfmc.passes import optimize, verify
from qfmc.sim import distribution
from tests.importing.unitaries import H, X, assert_same, controlled, matrix_of, phase

QASM2 = 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[3];\ncreg c[3];\n'
QASM3 = 'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[3] q;\nbit[3] c;\n'
Y, Z, SWAP = np.array([[0, -1j], [1j, 0]]), np.diag([1, -1]), np.eye(4)[[0, 2, 1, 3]]
SX = np.array([[1 + 1j, 1 - 1j], [1 - 1j, 1 + 1j]]) / 2

pytestmark = pytest.mark.filterwarnings("ignore:a controlled U")


def specified_u(theta, phi, lam):
    turn = exp(1j * theta)
    rows = [
        [1 + turn, -1j * exp(1j * lam) * (1 - turn)],
        [1j * exp(1j * phi) * (1 - turn), exp(1j * (phi + lam)) * (1 + turn)],
    ]
    return np.array(rows) / 2


def about(axis, angle):
    return expm(-0.5j * angle * axis)


ONE_QUBIT = {
    "id": np.eye(2), "x": X, "y": Y, "z": Z, "h": H, "sx": SX,
    "s": phase(pi / 2), "sdg": phase(-pi / 2), "t": phase(pi / 4), "tdg": phase(-pi / 4),
    "p(0.3)": phase(0.3), "phase(0.3)": phase(0.3), "u1(0.3)": phase(0.3),
    "rx(0.3)": about(X, 0.3), "ry(-7)": about(Y, -7), "rz(0.3)": about(Z, 0.3), "rz(2 * pi)": -np.eye(2),
    "U(0.3, 0.5, 0.7)": specified_u(0.3, 0.5, 0.7), "U(pi, 0, pi)": 1j * X,
    "u3(0.3, 0.5, 0.7)": about(Z, 0.5) @ about(Y, 0.3) @ about(Z, 0.7),
    "u2(0.5, 0.7)": about(Z, 0.5) @ about(Y, pi / 2) @ about(Z, 0.7),
}  # fmt: skip
GATES = {
    **ONE_QUBIT,
    **{
        f"c{name}": controlled(ONE_QUBIT[name])
        for name in ("x", "y", "z", "h", "s", "sdg", "p(0.3)", "phase(0.3)")
    },
    **{f"c{name}": controlled(ONE_QUBIT[name]) for name in ("rx(0.3)", "ry(-7)", "rz(0.3)")},
    "CX": controlled(X),
    "cu(0.3, 0.5, 0.7, 0.2)": controlled(exp(0.2j - 0.15j) * specified_u(0.3, 0.5, 0.7)),
    "swap": SWAP,
    "ccx": controlled(X, 2),
    "ccz": controlled(Z, 2),
    "cswap": controlled(SWAP),
    "gphase(0.3)": np.array([[exp(0.3j)]]),
}


def matrix_of_call(call, width, definitions=""):
    operands = ", ".join(f"q[{qubit}]" for qubit in range(width))
    return matrix_of(
        f'OPENQASM 3;\ninclude "stdgates.inc";\n{definitions}\nqubit[{width}] q;\n{call} {operands};'
    )


def statements(text):
    return [str(each) for each in qfmc.load(text).body]


@pytest.mark.parametrize("name", GATES)
def test_each_gate_with_each_modifier(name):
    matrix = GATES[name]
    width, idle = len(matrix).bit_length() - 1, np.eye(len(matrix))
    modified = {
        "": (0, matrix),
        "inv @": (0, matrix.conj().T),
        "pow(3) @": (0, matrix @ matrix @ matrix),
        "ctrl @": (1, controlled(matrix)),
        "negctrl @ pow(-2) @ ctrl @": (2, block_diag(idle, np.linalg.inv(matrix @ matrix), idle, idle)),
        "ctrl(3) @ inv @": (3, controlled(matrix.conj().T, 3)),
    }
    for modifiers, (controls, wanted) in modified.items():
        if width + controls:
            assert_same(matrix_of_call(f"{modifiers} {name}", width + controls), wanted, exactly=True)


@pytest.mark.parametrize(
    ("call", "definitions", "wanted"),
    [
        ("g(pi, 0)", "gate g(theta, phi) a, b { p(theta) a; p(phi) b; }", np.kron(Z, np.eye(2))),
        ("g", "gate g b, a { cx b, a; }", controlled(X)),
        ("g(1, 2)", "gate f(b, a) x { p(b - a) x; } gate g(a, b) x { f(a, 2 * b) x; }", phase(-3)),
        ("ctrl @ flip", "gate flip a { U(pi, 0, pi) a; gphase(-pi/2); }", controlled(X)),
        ("g(2)", "gate g(tau) a { pow(tau) @ t a; }", phase(pi / 2)),
        ("delay", "gate delay a { x a; }", X),
        ("h", "gate h a { x a; }", X),
        ("pow(0.5) @ x", "", SX),
        ("pow(0.5) @ inv @ z", "", phase(pi / 2)),
        ("inv @ pow(0.5) @ z", "", phase(-pi / 2)),
        ("pow(0.5) @ swap", "", block_diag(1, SX, 1)),
        ("pow(0.5) @ g", "gate g a, b { h a; cz a, b; h a; }", SWAP @ controlled(SX) @ SWAP),
        ("pow(400001) @ x", "", X),
        ("p(-2 ** 2 + 2 ** -1 * sqrt(4) - cos(0) % 3)", "", phase(-4)),
        ("p(τ / n)", "const int n = 2 * 3;", phase(pi / 3)),
    ],
)
def test_definitions_powers_and_numbers(call, definitions, wanted):
    assert_same(matrix_of_call(call, len(wanted).bit_length() - 1, definitions), wanted, exactly=True)


def test_modifiers_take_no_time_however_wide_the_gate():
    names = [f"a{place}" for place in range(10)]
    ladder = f"gate g {', '.join(names)} {{ {' '.join(f'cx a{i}, a{i + 1};' for i in range(9))} }}"
    once = matrix_of_call("g", 10, ladder)
    assert_same(matrix_of_call("pow(2) @ g", 10, ladder), once @ once, exactly=True)
    assert_same(matrix_of_call("ctrl @ " * 8 + "h", 9), controlled(H, 8), exactly=True)


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("x q;", "x q[0]; x q[1]; x q[2];"),
        ("cx q[0], q[1:2];", "cx q[0], q[1]; cx q[0], q[2];"),
        ("cx q[0:1], q[{2, 0}]; x q[-1];", "cx q[0], q[2]; cx q[1], q[0]; x q[2];"),
        ("let r = q[2:-1:1] ++ q[0]; ccx r[0], r[1], r[2]; x r[1:][0];", "ccx q[2], q[1], q[0]; x q[1];"),
        ("for int i in [0:1] { for j in {2} cx q[i], q[j]; }", "cx q[0], q[2]; cx q[1], q[2];"),
        ("for uint[8] i in [2:-2:0] { let a = q[i]; x a; }\nfor i in [1:0] { h q; }", "x q[2]; x q[0];"),
        ("box[2ns] { x q[0]; delay[10dt] q; barrier; }\n@note x q[1];\n#pragma other x q[1];\n", "x q[0];"),
        ("/* x q[1];\n */ x q[0]; // x q[2];", "x q[0];"),
    ],
)
def test_operands_loops_and_what_does_nothing(text, wanted):
    assert statements(QASM3 + text) == statements(QASM3 + wanted)


def test_version_2_has_its_own_power_and_few_keywords():
    text = (
        QASM2
        + "gate box(input) ctrl { u1(input) ctrl; }\nopaque delay(t) a;\ndelay(9) q;\nbox(pi / 2^2) q[0];"
    )
    assert statements(text) == ["t -> q[0]"]
    assert qfmc.load(QASM2 + "u1(1/2) q[0];").body[0].angle == 0.5


def test_a_division_of_whole_numbers_in_version_3_is_never_silent():
    with pytest.warns(qfmc.QfmcWarning, match="1/2 is read as a whole number"):
        assert statements(QASM3 + "pow(1/2) @ x q[0];") == []


def test_a_controlled_u_is_brakets_only_in_brakets_dialect():
    call = "qubit[2] q;\nctrl @ U(pi, 0, pi) q[0], q[1];\n"
    with pytest.warns(qfmc.QfmcWarning, match="phase of theta/2"):
        assert_same(matrix_of(f"OPENQASM 3.0;\n{call}"), controlled(1j * X), exactly=True)
    for sign in "i q[0];", "#pragma braket result probability all", "bit[1] b;\nb[0] = measure q[0];":
        assert_same(matrix_of(f"OPENQASM 3.0;\n{call}{sign}"), controlled(X), exactly=True)


def test_angles_printed_to_six_digits():
    text = QASM2 + "u2(0,3.141593) q[1]; rz(-0.785398) q[1]; u3(1.5708,0,3.14159) q[1]; u1(0.012272) q[0];"
    with pytest.warns(qfmc.QfmcWarning, match=r"3.141593 is read as exactly pi, and 4 more"):
        *named, last = qfmc.load(text).body
    assert [gate.name for gate in named] == ["h", "tdg", "p"] and named[-1].angle == pytest.approx(
        pi / 256, abs=1e-15
    )
    assert last.name == "h"
    for angle in 0.7854, 0.785401, 1.57, 0.785398012, 0.000001:
        assert qfmc.load(QASM2 + f"u1({angle}) q[0];").body[0].angle == angle


def test_rotations_are_spelled_in_clifford_t_only_if_the_whole_circuit_then_is():
    margolus = "ry(pi/4) q[2]; cx q[1],q[2]; ry(pi/4) q[2]; cx q[0],q[2]; ry(-pi/4) q[2]; cx q[1],q[2]; ry(-pi/4) q[2];"
    cost = optimize(qfmc.load(QASM2 + margolus), gate_set="clifford+t").cost
    assert (cost.t_gates, cost.cx, cost.rotations) == (4, 3, 0)
    assert_same(abs(matrix_of(QASM2 + margolus)), controlled(X, 2), exactly=True)
    assert statements(QASM2 + "rz(pi/2) q[0]; sx q[0]; rz(pi/2) q[0];") == ["h -> q[0]"]
    assert len(statements(QASM2 + margolus + "u3(0.1, 0.2, 0.3) q[0];")) == 8


def test_a_reset_before_any_gate_says_that_its_qubit_is_clean():
    program = qfmc.load(QASM2 + "x q[1]; reset q[0]; reset q[0]; cx q[0], q[2];", clean=[2])
    assert list(map(str, program.given_clean)) == ["q[0]", "q[2]"]
    assert optimize(program).cost.gates == 1


@pytest.mark.parametrize("target", ["qasm2", "qasm3"])
@pytest.mark.parametrize("gate_set", ["toffoli", "clifford+t"])
def test_measured_uncomputation_is_read_again(target, gate_set):
    search = qfmc.compile("example:paper", uncompute="measure", gate_set=gate_set)
    again = qfmc.load(search.emit(target), like=search)
    assert sum(getattr(each, "op", None) == Op.UNAND for each in again.body) == search.cost.measured_ands > 0
    assert verify(search, again, exact_phase=True).require().proved


@pytest.mark.parametrize(
    ("device", "verbatim"),
    [
        (None, False),
        ("ionq-forte", True),
        ("iqm-garnet", True),
        ("iqm-garnet", False),
        ("rigetti-cepheus", True),
        ("ibm-fez", False),
    ],
)
def test_what_is_written_for_a_device_is_read_again(device, verbatim):
    search = qfmc.compile("example:shop", device=device, verbatim=verbatim)
    again = qfmc.load("".join(search.source("qasm3" if device == "ibm-fez" else "braket")))
    likely = [
        {value: chance for value, chance in distribution(each).items() if chance > 1e-9}
        for each in (search, again)
    ]
    assert likely[1] == pytest.approx(likely[0]) and len(likely[0]) == 2


NESTED = reduce(
    lambda text, i: text + f"gate g{i + 1} a {{ g{i} a; g{i} a; }}", range(30), "gate g0 a { x a; }"
)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (QASM2 + "opaque magic a;\nmagic q[0];", "line 6: qfmc cannot hold 'magic': 'magic' is opaque"),
        (QASM2 + "x q;\n// reset\nreset q[0];", "line 7: qfmc cannot hold 'reset'"),
        (QASM2 + "gate g a { h a; reset a; }", "line 5: .*resets before a qubit's first gate"),
        (QASM2 + "gate g a { reset a; h a; }\ng q[0];\ng q[0];", "line 7: qfmc cannot hold 'g'"),
        (QASM3 + "gate g a { reset a; }\nctrl @ g q[0], q[1];", "line 6: qfmc cannot hold 'ctrl'"),
        (QASM2 + "measure q -> c;\nx q[0];", "line 6: qfmc cannot hold 'x': it follows a measurement"),
        (QASM3 + "c[0] = measure q[0];\nif (c[0]) {\nx q[1]; }", "line 7: .*uncompute an AND"),
        (QASM3 + "c[0] = measure q[0];\nif (c[0]) cz q[1], q[2];", "ends after a CZ"),
        (QASM2 + "measure q -> c;\nif (c == 3) x q[0];", "line 6: qfmc cannot hold 'if'"),
        (QASM3 + "while (true) { x q; }", "line 5: qfmc cannot hold 'while'"),
        (QASM3 + "input float a;", "line 5: .*bind it first"),
        (QASM3 + "int n = 1;\nn = 2;", "line 6: .*only as constants"),
        (QASM3 + "#pragma braket noise bit_flip(0.1) q[0]", "line 5: .*leave this one out"),
        (QASM3 + "#pragma braket unitary([[1, 1], [0, 1]]) q[0]", "line 5: .*not unitary"),
        (QASM2 + 'include "secret.inc";', "line 5: .* reads no other file"),
        (QASM2 + "cx q[0], r[1];", "line 5: 'r' is not defined"),
        (QASM2 + "\n\ncnot q[0], q[1];", "line 7: 'cnot' is not defined"),
        (QASM2 + "x q[3];", "line 5: 'q' has 3 qubits, so it has no index 3"),
        (QASM2 + "cx q[0];", "line 5: .*takes 2 qubits"),
        (QASM2 + "cx q[0], q;", "line 5: .*names a qubit twice"),
        (QASM2 + "rz q[0];", "line 5: 'rz' takes 1 parameters"),
        (QASM3 + "cx q[0] q[1];", "line 5: unexpected 'q'"),
        (QASM3 + "barrier q\nx q[0];", "line 6: unexpected 'x'"),
        (QASM3 + "x q[0]", "line 5: unexpected end of the text"),
        (QASM3 + "x $0;", "line 5: .*both registers and"),
        (QASM3 + "gate g(a) b { p(1 / a) b; }\n\ng(0) q;", "line 7: .*division by zero"),
        (QASM3 + "p(9 ** 9 ** 9) q;", "line 5: .*cannot be worked out"),
        (QASM2 + "qreg r[4000000000];", "line 5: the number of bits"),
        (QASM3 + "qubit[2**40] r;", "line 5: the number of bits"),
        (QASM2 + f"rz({'(' * 99}1{')' * 99}) q[0];", "line 5: the depth to which brackets nest"),
        (QASM2 + NESTED, "line 5: the size of a definition"),
        (QASM2 + "qreg r[60000];\n" + "cx q[0], r;\n" * 2000, "line 14: the number of gates is 540,000"),
        (
            QASM3 + "gate g a { h a; t a; }\npow(1000) @ pow(1000) @ g q;",
            "line 6: the number of gates is 6,000,000",
        ),
        (
            QASM3 + "for i in [1:999] { for j in [1:999] { } }",
            "line 5: the number of turns of a loop is 998,001",
        ),
        (QASM3 + f"for i in [1:400000] p({'+'.join('1' * 30)}) q[0];", "line 5: the number of words"),
        (QASM3 + f"qubit[60000] r;\nctrl(99) @ x {'q[0], ' * 99} r;", "line 6: the number of steps"),
        (QASM3 + "ctrl(300) @ x q;", "line 5: the number of controls"),
    ],
    ids=lambda value: value[-30:],
)
def test_refusals(text, message):
    with pytest.raises(qfmc.InputError, match=message):
        qfmc.load(text)


def test_thousands_of_measurements():
    assert len(qfmc.load("OPENQASM 3;\nqubit[20000] q; bit[20000] c; c = measure q;").measured) == 20_000


def test_a_long_text_says_how_far_it_is():
    lines = []
    qfmc.load(QASM3 + "x q[0];\n" * 10_001, progress=lines.append)
    assert lines == ["100% of the text", "10,000 of 10,001 statements"]
