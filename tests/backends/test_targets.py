import ast
import subprocess
import sys
from dataclasses import replace

import cirq
import numpy as np
import pennylane as qml
import pytest
from braket.circuits import Circuit as BraketCircuit
from braket.devices import LocalSimulator
from braket.ir.openqasm import Program
from cirq.contrib.qasm_import import circuit_from_qasm
from openqasm3.parser import qasm3Lexer
from qiskit import qasm2, qasm3, qpy
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.quantum_info import Statevector
from qiskit_aer import AerSimulator

from qfmc.backends import (
    BACKENDS,
    MAX_OBJECT_GATES,
    MAX_TEXT_GATES,
    Backend,
    emit,
    read_counts,
    source,
    write,
)
from qfmc.errors import InputError, LimitError, MissingExtraError
from qfmc.extras import require
from qfmc.ir.circuit import CHUNK, Circuit, Loop, Mirror
from qfmc.ir.gates import Gates, Op

SDKS = ["braket", "qiskit", "cirq", "pennylane"]
TARGETS = [*SDKS, "qasm3", "qasm2"]
HOSTILE = [
    "-*- coding: utf-7 -*- +AAo-raise SystemExit",
    *(f"a{end}x q[0]; raise SystemExit" for end in "\n\r\v\f\x1c\x85\u2028\0"),
    "*/ x q[0]; /*",
    "\"\"\" ''' \\",
    "#pragma braket verbatim",
    "\x1b[2J \u202e \ud800 café 牛乳",
    "",
]


def text(circuit, target, comments=()):
    return "".join(source(circuit, target, comments))


def execute(module, name="emitted"):
    namespace = {"__name__": name}
    exec(compile(module.encode(), "emitted.py", "exec"), namespace)
    return namespace


def load(program, target):
    """The object that the target's own tools make of its text."""
    readers = {
        "qasm2": lambda s: qasm2.loads(s, strict=True),
        "qasm3": qasm3.loads,
        "braket": BraketCircuit.from_ir,
    }
    return readers[target](program) if target in readers else execute(program)["circuit"]


def final_state(built, target, width):
    if target == "braket":
        for qubit in set(range(width)) - set(built.qubits):
            built.i(qubit)
        vector = LocalSimulator().run(built.state_vector(), shots=0).result().values[0]
    elif target == "cirq":
        vector = cirq.final_state_vector(built, dtype=complex)
    elif target == "pennylane":
        vector = qml.QNode(lambda: built() or qml.state(), qml.device("default.qubit"))()
    else:
        return Statevector(built).data
    return np.reshape(vector, [2] * width).T.ravel()


@pytest.mark.parametrize("target", TARGETS)
def test_text_gives_the_exact_state(target, every_gate, state):
    circuit = replace(every_gate, measured=())
    built = load(text(circuit, target), target)
    assert final_state(built, target, 5) == pytest.approx(state(circuit), abs=1e-9)


@pytest.mark.parametrize("target", SDKS)
def test_object_gives_the_exact_state(target, every_gate, state):
    circuit = replace(every_gate, measured=())
    assert final_state(emit(circuit, target), target, 5) == pytest.approx(state(circuit), abs=1e-9)


def test_braket_keeps_idle_qubits(certain):
    assert emit(certain, "braket").qubit_count == 6
    assert BraketCircuit.from_ir(text(certain, "braket")).qubit_count == 6


def test_an_oracle_is_one_register_and_nothing_but_its_gates(gates):
    oracle = Circuit(
        5, {"a": (0, 1), "b": (2,)}, (Mirror(gates((Op.X, 0), (Op.CCX, 0, 1, 3)), (gates((Op.CX, 3, 2)),)),)
    )
    body = (
        "qubit[5] q;\nx q[0];\nccnot q[0], q[1], q[3];\ncnot q[3], q[2];\nccnot q[0], q[1], q[3];\nx q[0];\n"
    )
    assert text(oracle, "braket", ["note"]) == "OPENQASM 3.0;\n// note\n" + body
    assert emit(oracle, "qasm3") == 'OPENQASM 3.0;\ninclude "stdgates.inc";\n' + body.replace("not", "x")


@pytest.mark.parametrize("target", ["qiskit", "cirq", "pennylane"])
@pytest.mark.parametrize(
    ("name", "bits"), [("certain", "0011"), ("measured_and", "0100"), ("unmeasured", "000101")]
)
def test_modules_print_counts(target, name, bits, request, certain, capsys):
    circuit = replace(certain, measured=()) if name == "unmeasured" else request.getfixturevalue(name)
    execute(text(circuit, target).replace("shots=1000", "shots=20"), "__main__")
    assert ast.literal_eval(capsys.readouterr().out) == {bits: 20}


def test_a_large_module_loads():
    run = Gates.of(Op.CX, np.arange(1000), np.arange(1000) + 1)
    circuit = Circuit(1001, {}, (Loop((run,), 100),))
    assert load(text(circuit, "qiskit"), "qiskit").count_ops() == {"cx": 100_000}


def test_text_is_right_across_chunks():
    qubits = np.arange(CHUNK + 5) % 7
    lines = emit(Circuit(7, {}, (Mirror(Gates.of(Op.T, qubits), ()),)), "qasm3").splitlines()[3:]
    assert lines == [f"t q[{q}];" for q in qubits.tolist()] + [f"tdg q[{q}];" for q in qubits[::-1].tolist()]


@pytest.mark.parametrize("target", ["qasm2", "qasm3"])
def test_openqasm_uncomputes_by_measurement(target, measured_and):
    result = AerSimulator().run(load(emit(measured_and, target), target), shots=50).result()
    assert read_counts(result, measured_and) == {0b0100: 50}


def test_cirq_reads_openqasm_2(measured_and):
    result = cirq.Simulator().run(circuit_from_qasm(text(measured_and, "qasm2", HOSTILE)), repetitions=20)
    assert read_counts(result, measured_and) == {0b0100: 20}


@pytest.mark.parametrize("attempt", [emit, source])
def test_braket_refuses_to_uncompute_by_measurement(attempt, measured_and):
    with pytest.raises(InputError, match=r"--uncompute unitary.*qiskit"):
        attempt(measured_and, "braket")


@pytest.mark.parametrize("target", TARGETS)
def test_comments_stay_comments(target, certain, tmp_path):
    write(certain, tmp_path / "out", target, HOSTILE)
    written = (tmp_path / "out").read_bytes().decode()
    assert "café 牛乳" in written
    assert all(line.isprintable() for line in written.split("\n"))
    assert "*/" not in written and "#pragma" not in written
    assert len(written.splitlines()) == len(text(certain, target).splitlines()) + len(HOSTILE)
    if target == "braket":
        assert read_counts(LocalSimulator().run(Program(source=written), shots=3), certain) == {0b0011: 3}
    elif target.startswith("qasm"):
        assert load(written, target) == load(text(certain, target), target)
    else:
        assert ast.dump(ast.parse(written.encode())) == ast.dump(ast.parse(text(certain, target)))


def test_qiskit_register_names_survive_export(gates):
    names = ["index", "x", "x_", "measure", "work", "result", "Big name", "é"]
    registers = {name: (qubit,) for qubit, name in enumerate(names)} | {"empty": ()}
    built = emit(Circuit(10, registers, (gates((Op.X, 1)),), measured=(1,)), "qiskit")
    expected = ["index", "x_", "x__", "measure_", "work_", "result_", "r_Big_name", "r__", "work"]
    assert [register.name for register in built.qregs] == expected
    assert qasm2.loads(qasm2.dumps(built)) == built
    assert [register.name for register in qasm3.loads(qasm3.dumps(built)).qregs] == expected


def test_no_word_of_openqasm_breaks_an_export(gates):
    words = {name.strip("'") for name in qasm3Lexer.literalNames} | set(get_standard_gate_name_mapping())
    words |= {each.name for each in qasm2.LEGACY_CUSTOM_INSTRUCTIONS}
    words |= {"sin", "cos", "tan", "asin", "acos", "atan", "exp", "ln", "sqrt", "opaque"}  # OpenQASM 2
    # The grammar matches the first three by patterns. The others are its constants, units and functions.
    words |= {"true", "false", "pragma", "pi", "tau", "euler", "dt", "ns", "us", "ms", "arccos", "popcount"}
    names = sorted(filter(str.isidentifier, words))
    assert "nop" in names
    registers = {name: (qubit,) for qubit, name in enumerate(names)}
    built = emit(Circuit(len(names), registers, (gates((Op.X, 1)),), measured=(1,)), "qiskit")
    assert qasm2.loads(qasm2.dumps(built)) == built
    assert qasm3.loads(qasm3.dumps(built)).qregs == built.qregs


def test_pennylane_function_moves_to_other_wires(certain):
    function = emit(certain, "pennylane").on("abcdef")
    node = qml.QNode(lambda: function() or qml.counts(wires=function.measured), qml.device("default.qubit"))
    assert qml.set_shots(node, 5)() == {"0011": 5}
    with pytest.raises(ValueError, match="6 wires"):
        function.on("ab")


@pytest.mark.parametrize("name", ["every_gate", "measured_and"])
def test_own_formats_round_trip_and_repeat(name, request, tmp_path):
    circuit = request.getfixturevalue(name)
    for stem in "ab":
        write(circuit, tmp_path / f"{stem}.qpy", "qiskit")
        write(circuit, tmp_path / f"{stem}.JSON", "cirq")
    with (tmp_path / "a.qpy").open("rb") as stream:
        assert qpy.load(stream) == [emit(circuit, "qiskit")]
    assert cirq.read_json(tmp_path / "a.JSON") == emit(circuit, "cirq")
    assert (tmp_path / "a.JSON").read_bytes() == (tmp_path / "b.JSON").read_bytes()


@pytest.mark.parametrize(
    ("target", "name", "advice"),
    [
        ("cirq", "a.qpy", "--target qiskit"),
        ("braket", "a.json", "--target cirq"),
        ("qiskit", "a.qasm", r"\.py or \.qpy"),
        ("qasm3", "a.py", r"\.qasm"),
        ("cirq", "cirq.py", "import itself"),
        ("quil", "a.quil", "unknown target"),
    ],
)
def test_a_name_that_does_not_fit_writes_nothing(target, name, advice, certain, tmp_path):
    with pytest.raises(InputError, match=advice):
        write(certain, tmp_path / name, target)
    assert not list(tmp_path.iterdir())


def test_limits_apply_before_any_work(certain):
    with pytest.raises(LimitError, match="write text instead"):
        emit(replace(certain, body=(Loop(certain.body, MAX_OBJECT_GATES),)), "qiskit")
    with pytest.raises(LimitError, match="--iterations"):
        source(replace(certain, body=(Loop(certain.body, MAX_TEXT_GATES),)), "qasm3")


@pytest.mark.parametrize(
    ("target", "module"), [*((sdk, sdk) for sdk in SDKS[1:]), ("braket", "braket.circuits")]
)
def test_a_missing_sdk_gives_the_install_command(target, module, certain, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(MissingExtraError, match=rf"pip install 'qfmc\[{target}\]'"):
        emit(certain, target)


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("import os; os.NumpyMimic", "AttributeError: module 'os'"),
        ("import a_lost_dependency", "a_lost_dependency"),
        ("raise ImportError('built for\\nanother NumPy')", "built for another NumPy"),
    ],
)
def test_a_broken_package_is_reported_in_one_line(code, cause, tmp_path, monkeypatch):
    (tmp_path / "broken.py").write_text(code)
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(MissingExtraError, match=rf"\Abroken is installed but .*{cause}.*'qfmc\[cirq\]'.*\Z"):
        require("broken", "cirq")


def test_text_loads_no_sdk():
    program = f"""
import sys
import qfmc.backends
from qfmc.ir.circuit import Circuit
from qfmc.ir.gates import Gates, Op
for target in {TARGETS}:
    list(qfmc.backends.source(Circuit(1, {{}}, (Gates.of(Op.X, 0),), (0,)), target))
print([name for name in {[*SDKS, "qdk", "numba"]} if name in sys.modules])
"""
    assert subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stdout == "[]\n"


def test_a_users_backend_is_a_target(certain, tmp_path):
    BACKENDS.register("width", Backend(lambda circuit, comments: iter([*comments, str(circuit.width)])))
    try:
        write(certain, tmp_path / "a.json", "width", ["a\n"])
        assert emit(certain, "width") == "6"
    finally:
        BACKENDS.unregister("width")
    assert (tmp_path / "a.json").read_text() == "a\\n6"
