"""OpenQASM, .qc and .real: what they mean, and what is refused."""

import gzip
import warnings
from contextlib import suppress
from math import pi

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import qfmc
from qfmc.backends import emit
from qfmc.passes import optimize, verify
from qfmc.sim import evaluate
from tests.importing.unitaries import assert_same, controlled, matrix_of, phase

QASM2 = 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[3];\ncreg c[3];\n'
QASM3 = 'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[3] q;\nbit[3] c;\n'
QC = ".v a b c\n.i a b\nBEGIN\n{}\nEND\n"
REAL = ".version 1.0\n.numvars 3\n.variables a b c\n.constants -10\n.begin\n{}\n.end\n"


def statements(text, **options):
    return [str(each) for each in qfmc.load(text, **options).body]


def table(text):
    program = qfmc.load(text)
    return [evaluate(program, q=value)["q"] for value in range(8)]


@pytest.mark.parametrize(
    "text",
    [
        QASM2 + "ccx q[0], q[1], q[2];",
        QASM2 + "gate ccz a, b, t { h t; ccx a, b, t; h t; }\nh q[2];\nccz q[0], q[1], q[2];\nh q[2];",
        QASM2 + "gate swap a, b, t { ccx a, b, t; }\nswap q[0], q[1], q[2]; barrier q;",
        QASM3 + "h q[2];\nctrl(2) @ z q[0], q[1], q[2];\nh q[2];",
        "OPENQASM 3.0;\nqubit[3] q;\nccnot q[0], q[1], q[2];",
        QC.format("H c\nZ a b c\nH c"),
        QC.format("H c\nZd a c b # a comment\nH c").replace("\n", "\r\n"),
        "# a comment\n.v a,b,c\nBEGIN and(x y z)\ntof x y z\nEND and\nBEGIN\nand a b c\nEND\n",
        REAL.format("t3 a b c"),
        QC.format("t a b c"),
        QC.format("T3 a,b,c;"),
        QC.format("H c;\nZ a b c ;\nH c;"),
    ],
)
def test_spellings_of_a_toffoli(text):
    assert statements(text) == ["ccx q[0], q[1] -> q[2]"]


def test_hadamards_that_several_toffolis_share():
    text = QC.format("H c\nZ a b c\nX c\nX c\nZ a c\ntof a b\nZ c\nH c")
    assert "h" not in {each.name for each in qfmc.load(text).body}
    assert table(text) == table(QC.format("tof a b c\ntof a c\ntof a b\nX c"))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (REAL.format("f3 a b c"), [0, 1, 2, 5, 4, 3, 6, 7]),
        (REAL.format("p3 a b c"), [0, 3, 2, 5, 4, 7, 6, 1]),
        (REAL.format("p3 a b c\npi3 a b c"), list(range(8))),
        (REAL.format("t3 -a b c"), [0, 1, 6, 3, 4, 5, 2, 7]),
        (REAL.format("v b c\nt2 a b\nv+ b c\nt2 a b\nv a c"), [0, 1, 2, 7, 4, 5, 6, 3]),
        (QC.format("f3 a,b,c"), [0, 1, 2, 5, 4, 3, 6, 7]),
        (QC.format("F2 a,b"), [0, 2, 1, 3, 4, 6, 5, 7]),
        (QC.format("H c\nCS b c\nCS b c\nH c\nS a\nS' a"), [0, 1, 6, 7, 4, 5, 2, 3]),
        (QC.format("tof a' b c"), [0, 1, 6, 3, 4, 5, 2, 7]),
        (QC.format("H a\nT^3 a\nT* a\nP a\nH a\nswap a b"), [2, 0, 3, 1, 6, 4, 7, 5]),
    ],
)
def test_other_gates(text, expected):
    assert table(text) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (QC.format("X a\nRx a"), "line 5: qfmc cannot hold 'Rx'"),
        (QC.format("t2 a b c"), "line 4: qfmc cannot hold 't2': it cannot act on 3"),
        (".v a\nBEGIN f(x)\nX^999999 x\nEND\nBEGIN\nf^999999 a\nEND\n", "gates is 999,998,000,001"),
        (QC.format("tof a d"), "line 4: there is no qubit called 'd'"),
        (QC.format("tof a a"), "line 4: .* twice"),
        (".v a\nBEGIN f(x)\nf x\nEND\nBEGIN\nf a\nEND\n", "nesting of subcircuits"),
        (".v a\nBEGIN\nX a\n", "cut short"),
        (REAL.format("t2 a b c"), "line 6: qfmc cannot hold 't2'"),
        (REAL.format("q2 a b"), "line 6: qfmc cannot hold 'q2'"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(qfmc.InputError, match=message):
        qfmc.load(text)


def test_a_small_t_is_a_toffoli_gate_where_topt_would_read_the_file(tmp_path):
    assert statements(QC.format("t a")) == ["t -> q[0]"]
    (path := tmp_path / "lone.tfc").write_text(QC.format("t a"))
    for source in path, QC.format("t a\nt a b"):
        with pytest.warns(qfmc.QfmcWarning, match="line 4: t on one qubit is read as a NOT"):
            assert statements(source)[0] == "x -> q[0]"
    with pytest.warns(qfmc.QfmcWarning, match="controlled T gate"):
        assert_same(matrix_of(".v a b\nBEGIN\nT a b\nEND\n"), controlled(phase(pi / 4)), exactly=True)


def test_garbage_is_only_what_is_asked_for():
    real, qc = (
        REAL.replace(".begin", ".garbage 1-1\n.begin").format(""),
        QC.replace(".i", ".o b\n.i").format(""),
    )
    for text in real, qc:
        assert qfmc.load(text).garbage == ()
        assert list(map(str, qfmc.load(text, garbage="declared").garbage)) == ["q[0]", "q[2]"]
    program = qfmc.load(QASM2, garbage="1-2")
    assert len(program.garbage) == 2 and qfmc.ir.parse(str(program)) == program
    with pytest.raises(qfmc.InputError, match="does not declare its garbage"):
        qfmc.load(QASM2, garbage="declared")


def test_a_packed_text_is_refused_before_it_is_unpacked(tmp_path):
    (path := tmp_path / "long.gz").write_bytes(gzip.compress(QASM3.encode() + b" " * (40 << 20), 1))
    with pytest.raises(qfmc.LimitError, match="the length of the text"):
        qfmc.load(path)


def test_measurements_come_in_the_order_of_their_bits():
    program = qfmc.load(QASM2 + "measure q[0] -> c[2];\nx q[1];\nmeasure q[2] -> c[0];")
    assert optimize(program).measured == (2, 0)


def test_nothing_is_assumed_of_a_qubit_unless_it_is_called_clean():
    text = QC.format("tof c a\ntof a b c")
    assert optimize(qfmc.load(text)).cost.gates == 2
    for clean in "declared", "2", [2], "2-2":
        program = qfmc.load(text, clean=clean)
        circuit = optimize(program)
        assert circuit.cost.gates == 1 and verify(program, circuit).inputs == 4
        assert verify(program, circuit).proved and not verify(qfmc.load(text), circuit)
    assert statements(REAL.format(""), clean="declared") == ["clean -> q[2]"]
    for clean in "3", "a", "2-1", [-1], [0.5]:
        with pytest.raises(qfmc.InputError, match="--clean"):
            qfmc.load(text, clean=clean)


@pytest.mark.parametrize("target", ["qasm2", "qasm3"])
def test_added_qubits_come_last_and_end_clean(target, tmp_path):
    program = qfmc.load(".variables a b c d e f\n.begin\nt6 a b c d e f\n.end\n")
    circuit, path = optimize(program), tmp_path / "packed"
    path.write_bytes(gzip.compress(emit(circuit, target).encode()))
    assert circuit.registers == {"q": tuple(range(6))} and circuit.width > 6
    assert verify(program, qfmc.load(path, like=program)).proved


WORDS = [
    *".v .i .c BEGIN END tof H Z Zd T* T^2 swap Y F f(a) f a b c a' -a # , ( )".split(),  # noqa: SIM905
    *".variables .numvars .constants .begin .end .define .module t1 t2 t3 f2 p3 v v+ 3 -0-".split(),  # noqa: SIM905
]
QASM_WORDS = [
    *'gate g a { } ; q q[0] q[1] , ( ) [ ] pi 1e999 / 0 x cx rz h measure -> c if " /* //'.split(),  # noqa: SIM905
    *"ctrl pow inv @ for in : let ++ = == const int $1 reset box ** - 0.5 2 gphase U c[0] opaque".split(),  # noqa: SIM905
    *[
        "#pragma braket unitary",
        "\n",
        "x q;",
        "ctrl @",
        "rz(",
        "for i in [0:1]",
        "gate g(a) a {",
        "if (c[0])",
    ],
]


@settings(max_examples=8 * settings().max_examples)
@given(
    st.sampled_from([QC, REAL, ".v a b c\n{}", ".variables a b c\n{}"]),
    st.lists(st.lists(st.sampled_from(WORDS) | st.text(max_size=3), max_size=4).map(" ".join), max_size=6),
)
def test_any_lines_give_a_program_or_an_error_of_ours(frame, lines):
    with suppress(qfmc.InputError), warnings.catch_warnings(action="ignore"):
        program = qfmc.load(frame.format("\n".join(lines)))
        assert qfmc.ir.parse(str(program)) == program


@settings(max_examples=3 * settings().max_examples)
@given(st.sampled_from([QASM2, QASM3]), st.lists(st.sampled_from(QASM_WORDS), max_size=12))
def test_any_openqasm_gives_a_program_or_an_error_of_ours(start, words):
    with suppress(qfmc.InputError), warnings.catch_warnings(action="ignore"):
        assert qfmc.load(start + " ".join(words)).registers[0].width == 3
