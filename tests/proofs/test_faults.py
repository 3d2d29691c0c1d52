"""A wrong circuit comes with an input that shows it, also where no block is to blame or no simulator can run it."""

from dataclasses import replace

import numpy as np
import pytest

import qfmc
from qfmc.backends import emit
from qfmc.cli import main
from qfmc.ir import Gates, Op, parse
from qfmc.passes import optimize, verify
from qfmc.proofs.prover import prove
from qfmc.sim import evaluate
from qfmc.verification.trials import Trial, failure_on

FALSE_CLAIM = "qfmc 1\ninput a[{}]\noutput b[1]\ncx a[0] -> b\nclean -> a[1]\n"


@pytest.mark.parametrize("width", [2, 40])
def test_a_false_claim_on_an_input_that_no_block_writes(width):
    program = parse(FALSE_CLAIM.format(width))
    for candidate in program, optimize(program):
        failure = verify(program, candidate).failure
        assert (failure.kind, failure.qubit, failure.block) == ("dirty", "a[1]", None)
        assert failure.input["a"] & 0b10
    for code in program, optimize(program, optimization=0):
        with pytest.raises(qfmc.VerificationError, match=r"a\[1\].* \(no block writes it\)"):
            evaluate(code, a=0b10)


def test_the_command_reports_that_claim_as_a_failed_check(tmp_path, capsys):
    (path := tmp_path / "claim.ir").write_text(FALSE_CLAIM.format(2))
    with pytest.raises(SystemExit) as stop:
        main(["verify", str(path)])
    assert stop.value.code == 1
    assert "on input a=2, b=0, a[1] is not |0>" in capsys.readouterr().err


def adder(width):
    program = parse(f"qfmc 1\ninput a[{width}]\ninput b[{width}]\nadd a -> b")
    return program, optimize(program, gate_set="clifford+t")


@pytest.fixture(scope="module")
def wide_adder():
    """Read back from a file, it has so many Toffolis half done at once that the simulator cannot run it."""
    return adder(16)


@pytest.mark.parametrize(
    ("stray", "kind", "qubit"),
    [
        (Gates.of(Op.CX, 3, 20), "function", "b[4]"),
        (Gates.of(Op.CX, 3, 40), "dirty", "[8]"),
        (Gates.of(Op.T, 3), "phase", None),
    ],
    ids=["function", "dirty", "phase"],
)
def test_a_wrong_clifford_t_file_comes_with_its_input(wide_adder, stray, kind, qubit):
    program, circuit = wide_adder
    text = emit(replace(circuit, body=(*circuit.body, stray)), "qasm2")
    failure = verify(program, qfmc.load(text, like=program)).failure
    assert failure.kind == kind
    assert failure.qubit is None if qubit is None else failure.qubit.endswith(qubit)
    assert (
        failure.input["a"] & 0b1000
    )  # the stray gate acts where qubit 3 is 1, and the adder leaves that alone


def test_a_fault_that_the_formulas_are_certain_of_is_one_that_the_simulator_finds():
    (program, circuit), random, certain = adder(3), np.random.default_rng(0), 0
    gates = circuit.gates(claims=True)
    for op in [Op.CX, Op.X, Op.T, Op.H] * 6:
        row, qubits = random.integers(len(gates)), random.permutation(circuit.width)
        stray = Gates.of(op, *qubits[:2]) if op == Op.CX else Gates.of(op, qubits[0])
        mutant = replace(circuit, body=(Gates.join([gates[:row], stray, gates[row:]]),))
        attempt = prove(program, mutant, 20)
        if attempt.fault is not None:
            certain += 1
            assert failure_on(Trial(program, mutant), attempt.suspect) is not None
    assert certain >= 6
