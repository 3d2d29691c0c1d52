"""One driver and one result serve a program as they serve data."""

import json

import cirq
import pytest
from qiskit import QuantumCircuit, qpy

import qfmc
from qfmc import backends
from qfmc.backends.devices import assess
from qfmc.cli import main
from qfmc.ir import Circuit, Gates, Op, parse
from qfmc.sim import marks


def conjunction(**widths):
    """Flips the last register where the first is all ones."""
    b = qfmc.Builder()
    first, *_, last = (b.input(name, width) for name, width in widths.items())
    b.flag(list(first), into=last)
    return b.build()


@pytest.fixture(scope="module")
def compiled():
    return qfmc.compile(conjunction(x=2, hit=1))


@pytest.fixture(scope="module")
def on_device():
    b = qfmc.Builder()
    x, hit = b.input("x", 2), b.output("hit")
    b.h(x)
    b.flag(list(x), into=hit)
    b.measure(hit)
    return qfmc.compile(b.build(), device="iqm-garnet", verbatim=True)


def test_the_suffix_chooses_what_is_written(compiled, tmp_path):
    for name in ("b.ir", "b.qpy", "b.json", "b.py", "b.qasm"):
        compiled.write(tmp_path / name)
    assert parse((tmp_path / "b.ir").read_text()) == compiled.emit("ir")
    with (tmp_path / "b.qpy").open("rb") as stream:
        assert qpy.load(stream) == [compiled.emit("qiskit")]
    assert cirq.read_json(tmp_path / "b.json") == compiled.emit("cirq")
    assert (tmp_path / "b.py").read_text() == "".join(compiled.source("qiskit"))
    assert (tmp_path / "b.qasm").read_text().startswith("OPENQASM 3")


def test_a_result_for_a_device_stays_placed_in_every_function(on_device, compiled, tmp_path):
    placed = on_device.placed
    assert backends.emit(on_device, "braket") == placed.emit("braket")
    backends.write(on_device, tmp_path / "b.qasm", "braket")
    text = "".join(backends.source(on_device, "braket"))
    assert "verbatim" in text
    assert (tmp_path / "b.qasm").read_text() == text
    for lit in placed.all_qubits:
        bits = "".join(str(int(qubit == lit)) for qubit in placed.all_qubits)
        assert backends.read_counts({bits: 3}, on_device) == {int(lit == placed.program.measured[0]): 3}
    assert assess(on_device, 100) == on_device.assess(100)
    with pytest.raises(qfmc.InputError, match="call place"):
        assess(compiled, 100)


def test_the_report_on_a_program_has_the_layout_and_the_search(on_device):
    report = json.loads(json.dumps(on_device.report()))
    assert (report["device"]["all_qubits"], report["device"]["sdk"]) == (
        on_device.placed.all_qubits,
        "braket",
    )
    assert report["search"] == on_device.outcome.search.as_dict()


@pytest.mark.parametrize(
    "option", [{"min_support": 2}, {"circuit": "oracle"}, {"exclude": ["a,b"]}, {"delimiter": ";"}], ids=str
)
def test_an_option_about_data_is_refused_for_a_program(compiled, option):
    with pytest.raises(qfmc.InputError, match=f"--{next(iter(option)).replace('_', '-')} goes with data"):
        qfmc.compile(compiled.source_program, **option)


def test_a_misspelt_option_is_not_said_to_be_about_data(compiled):
    with pytest.raises(TypeError, match="no option 'objectve'"):
        qfmc.compile(compiled, objectve="depth")


def test_another_tools_circuit_is_not_taken_for_transactions(compiled):
    for other in (QuantumCircuit(1), compiled.emit("qasm2")):
        with pytest.raises(qfmc.InputError, match=r"qfmc\.load"):
            qfmc.compile(other)
        with pytest.raises(qfmc.InputError, match=r"qfmc\.load"):
            qfmc.load(compiled.emit("qasm2"), like=other)


def test_the_compile_command_sends_a_program_to_opt(compiled, tmp_path, capsys):
    compiled.write(tmp_path / "b.ir")
    with pytest.raises(SystemExit) as stop:
        main(["compile", str(tmp_path / "b.ir"), "--min-support", "1"])
    assert stop.value.code == 2
    assert "qfmc opt" in capsys.readouterr().err


def test_verify_takes_no_missing_circuit_for_a_request_to_compile(compiled):
    with pytest.raises(qfmc.InputError, match="None"):
        qfmc.verify(compiled, None)


def test_a_circuit_alone_fails_by_a_dirty_work_qubit():
    dirty = Circuit(2, {"x": (0,)}, (Gates.of(Op.CX, 0, 1),))
    assert not qfmc.verify(dirty)


@pytest.mark.parametrize(
    ("widths", "names"),
    [
        ({"x": 2, "hit": 1}, {}),
        ({"index": 2, "hit": 1}, {}),
        ({"x": 2, "flag": 1}, {}),
        ({"x": 2, "y": 2, "hit": 1}, {"index": "x"}),
        ({"x": 2, "y": 1, "hit": 1}, {"index": "x", "flag": "hit"}),
    ],
)
def test_marks_finds_registers_of_any_name(widths, names):
    program = conjunction(**widths)
    for code in (program, qfmc.compile(program)):
        assert marks(code, **names).tolist() == [False, False, False, True]


@pytest.mark.parametrize(
    ("widths", "names", "listed"),
    [
        ({"x": 2, "y": 2, "hit": 1}, {}, "x[2], y[2], hit[1]"),
        ({"x": 1, "hit": 1}, {}, "x[1], hit[1]"),
        ({"x": 2, "hit": 1}, {"flag": "hot"}, "x[2], hit[1]"),
        ({"x": 2, "hit": 1}, {"index": "hit", "flag": "hit"}, "x[2], hit[1]"),
    ],
)
def test_marks_lists_the_registers_where_it_cannot_choose(widths, names, listed):
    with pytest.raises(qfmc.InputError, match="index= and flag=") as refusal:
        marks(conjunction(**widths), **names)
    assert listed in str(refusal.value)


def test_marks_refuses_a_phase_oracle():
    with pytest.raises(qfmc.InputError, match="not a phase oracle"):
        marks(qfmc.compile("example:paper", circuit="phase-oracle", effort=1))
