"""The sign flip alone, as a part of someone else's search."""

import runpy

import numpy as np
import pytest
import qiskit
from packaging.version import Version
from qiskit import AncillaRegister, QuantumCircuit, qpy
from qiskit.circuit.library import grover_operator
from qiskit.quantum_info import Statevector

import qfmc

OPTIONS = {"circuit": "phase-oracle", "objective": "qubits"}
FREQUENT = {("bread", "butter"), ("coffee", "milk")}


def superposition(oracle):
    start = QuantumCircuit(*oracle.qregs)
    start.h(oracle.qregs[0])
    return Statevector(start)


@pytest.mark.parametrize(
    ("options", "marked"),
    [({}, FREQUENT), ({"gate_set": "cx"}, FREQUENT), ({"exclude": ["bread,butter"]}, {("coffee", "milk")})],
)
def test_it_flips_the_sign_of_the_frequent_and_nothing_else(options, marked):
    compiled = qfmc.compile("example:shop", **OPTIONS, **options)
    oracle, wanted = compiled.emit("qiskit"), np.zeros(1 << compiled.cost.qubits)
    wanted[:8] = [-1 if pair in marked else 1 for pair in compiled.candidates] + [1, 1]
    assert np.allclose(superposition(oracle).evolve(oracle).data, wanted / np.sqrt(8))
    assert compiled.registers["flag"] == []


def test_qiskits_grover_operator_takes_the_object_the_module_and_the_file(tmp_path):
    compiled = qfmc.compile("example:shop", **OPTIONS)
    compiled.write(tmp_path / "oracle.py")
    forms = [compiled.emit("qiskit"), runpy.run_path(tmp_path / "oracle.py")["circuit"]]
    if Version(qiskit.__version__) < Version("2.6"):
        with pytest.raises(qfmc.InputError, match="loses the AncillaRegister"):
            compiled.write(tmp_path / "oracle.qpy")
    else:
        compiled.write(tmp_path / "oracle.qpy")
        with (tmp_path / "oracle.qpy").open("rb") as stream:
            forms += qpy.load(stream)
    for oracle in forms:
        assert isinstance(oracle.qregs[-1], AncillaRegister)
        chances = superposition(oracle).evolve(grover_operator(oracle)).probabilities()
        assert [chances[compiled.candidates.index(pair)] for pair in FREQUENT] == pytest.approx([0.5, 0.5])
    with pytest.raises(qfmc.InputError, match="measures nothing"):
        compiled.decode({"000": 1})
