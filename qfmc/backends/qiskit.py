"""Qiskit: a `QuantumCircuit` with named registers, a module that builds it, or QPY."""

import re
from collections.abc import Iterable, Iterator
from typing import Any, BinaryIO

from qfmc.backends.backend import Backend
from qfmc.backends.script import Rows, rows, script, table
from qfmc.backends.text import unand_targets
from qfmc.errors import InputError
from qfmc.extras import require
from qfmc.ir.circuit import Circuit

__all__ = ["BACKEND", "build_circuit", "sample"]

_RESERVED = """
    angle array barrier bit bool box break cal case complex const continue creg ctrl def default defcal
    defcalgrammar delay duration durationof else end euler extern false float for gate gphase if im in include
    input int inv let measure mutable negctrl nop opaque output pi pow pragma qreg qubit readonly reset return
    sizeof stretch switch tau true uint void while cos exp ln sin sqrt tan acos asin atan
    c3sqrtx c3x c4x ccx ch cp cphase crx cry crz cswap csx cu cu1 cu3 cx cy cz h id p phase rc3x rccx rx rxx
    ry rz rzz s sdg swap sx sxdg t tdg u u0 u1 u2 u3 x y z result unand work
"""
"""A register with one of these names would not survive Qiskit's export to OpenQASM 2 or 3."""
_QPY_KEEPS_ANCILLAS = (2, 6)
"""Before this version of Qiskit, ancillas come back from QPY as plain qubits, or the file fails to load."""


def build_circuit(
    gates: Rows,
    registers: dict[str, int],
    measured: list[int],
    cleared: list[int],
    ancillas: str | None = None,
) -> Any:
    """A QuantumCircuit that measures into `result`; `cleared` are the qubits uncomputed by measurement.

    The register named by `ancillas` is an AncillaRegister.
    """
    from qiskit import AncillaRegister, ClassicalRegister, QuantumCircuit, QuantumRegister

    result, unand = ClassicalRegister(len(measured), "result"), ClassicalRegister(len(cleared), "unand")
    quantum = [
        (AncillaRegister if name == ancillas else QuantumRegister)(size, name)
        for name, size in registers.items()
    ]
    circuit = QuantumCircuit(*(register for register in [*quantum, result, unand] if register), name="qfmc")
    bits = dict(zip(cleared, unand, strict=True))
    for name, qubits, angles in gates:
        if name in ("unand", "erase", "mend"):  # an unand is the other two in one
            *controls, target = qubits
            if name != "mend":
                circuit.h(target)
                circuit.measure(target, bits[target])
            with circuit.if_test((bits[target], 1)):
                if controls:
                    circuit.cz(*controls)
                if name != "mend":
                    circuit.x(target)
        elif name == "gphase":
            circuit.global_phase += angles[0]
        else:
            getattr(circuit, name)(*angles, *qubits)
    for qubit, bit in zip(measured, result, strict=True):
        circuit.measure(qubit, bit)
    return circuit


def sample(circuit: Any, shots: int) -> dict[str, int]:
    """Counts from Aer: of the measured qubits, or of all qubits if the circuit measures none."""
    from qiskit_aer.primitives import SamplerV2

    name = "result" if any(register.name == "result" for register in circuit.cregs) else "meas"
    runnable = circuit if name == "result" else circuit.measure_all(inplace=False)
    return dict(SamplerV2().run([runnable], shots=shots).result()[0].data[name].get_counts())


def source(circuit: Circuit, comments: Iterable[str]) -> Iterator[str]:
    """A Python module that builds the circuit with Qiskit alone, in pieces."""
    return script(table(circuit), comments, "Qiskit", build_circuit, _arguments(circuit), sample)


def build(circuit: Circuit) -> Any:
    """The circuit as a `QuantumCircuit`."""
    require("qiskit", "qiskit")
    return build_circuit(rows(circuit), **_arguments(circuit))


def save_qpy(built: Any, stream: BinaryIO) -> None:
    """Write a `QuantumCircuit` in Qiskit's binary format."""
    version = require("qiskit", "qiskit").__version__
    if built.num_ancillas and tuple(map(int, version.split(".")[:2])) < _QPY_KEEPS_ANCILLAS:
        raise InputError(
            f"Qiskit {version} loses the AncillaRegister of a phase oracle in a .qpy file; "
            "write a .py file, or upgrade Qiskit"
        )
    require("qiskit.qpy", "qiskit").dump(built, stream)


def _arguments(circuit: Circuit) -> dict[str, Any]:
    registers: dict[str, int] = {}
    for given, qubits in circuit.registers.items():
        name = re.sub(r"\W", "_", given, flags=re.ASCII)
        name = name if name[:1].islower() else f"r_{name}"
        while name in _RESERVED.split() or name in registers:
            name += "_"
        registers[name] = len(qubits)
    registers["work"] = circuit.width - circuit.first_work_qubit
    arguments = {
        "registers": registers,
        "measured": list(circuit.measured),
        "cleared": unand_targets(circuit),
    }
    # A phase oracle has one register and no measurement. `grover_operator` reflects over all but ancillas.
    is_phase_oracle = len(circuit.registers) == 1 and not circuit.measured
    return arguments | {"ancillas": "work"} if is_phase_oracle else arguments


BACKEND = Backend(source, build, suffix=".py", formats={".qpy": save_qpy}, feed_forward=True, erasures=True)
"""The target `qiskit`."""
