"""A circuit that has been fitted to a device, and the ways to write it out."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from qfmc.backends import braket, qiskit
from qfmc.backends.counts import read_qubits
from qfmc.backends.devices.device import Device
from qfmc.backends.devices.routing import Routed, translate
from qfmc.backends.script import script
from qfmc.backends.targets import save
from qfmc.backends.text import call, comment_lines, harmless
from qfmc.errors import InputError
from qfmc.extras import require
from qfmc.files import PathLike
from qfmc.ir.circuit import Circuit
from qfmc.ir.gates import Gates, Op
from qfmc.ir.rotations import Rotation

__all__ = ["Placed"]


@dataclass(frozen=True, eq=False, repr=False)
class Placed:
    """What `place` returns."""

    device: Device
    verbatim: bool
    program: Routed
    """What is emitted."""
    native: Routed
    """What runs: `program` itself if that is verbatim, else a guess at what Braket will make of it."""
    routed: Routed
    """`native` under Qiskit's names for gates."""

    @property
    def targets(self) -> tuple[str, ...]:
        """The targets that reach the device; the first is the usual one."""
        return ("braket",) if self.device.sdk == "braket" else ("qiskit", "qasm3")

    @property
    def gate_counts(self) -> dict[str, int]:
        """The number of each native gate."""
        return dict(sorted(Counter(gate.name for gate in self.native.gates).items()))

    @property
    def all_qubits(self) -> list[int]:
        """What a measurement of all qubits reads: on Braket those in use, on Qiskit the whole device."""
        return (
            self.program.qubits if self.device.sdk == "braket" else list(range(len(self.device.gate_errors)))
        )

    @cached_property
    def program_bytes(self) -> int:
        """The size of the text that is submitted."""
        return sum(map(len, self.source(self.targets[0])))

    def emit(self, target: str) -> Any:
        """The SDK's own circuit object, or a string for `qasm3`."""
        self._check(target)
        if target == "qasm3":
            return "".join(self.source(target))
        if target == "qiskit":
            return qiskit.build_circuit(self.program.gates, **self._qiskit_arguments())
        circuits = require("braket.circuits", "braket")
        built = circuits.Circuit()
        for name, qubits, angles in self.program.gates:
            getattr(built, name)(*qubits, *angles)
        built = circuits.Circuit().add_verbatim_box(built) if self.verbatim else built
        return braket.add_measurements(built, self.program.measured)

    def source(self, target: str, comments: Iterable[str] = ()) -> Iterator[str]:
        """The text for `target`, in pieces. Any refusal comes before the first."""
        self._check(target)
        notes = map(harmless, comments)
        if target == "qiskit":
            table = (
                f"{call(name, angles)} {' '.join(map(str, qubits))}\n"
                for name, qubits, angles in self.program.gates
            )
            return script(
                table, notes, "Qiskit", qiskit.build_circuit, self._qiskit_arguments(), qiskit.sample
            )
        if target == "qasm3":  # Qiskit's exporter defines the gates that the standard library lacks
            version, _, rest = require("qiskit.qasm3", "qiskit").dumps(self.emit("qiskit")).partition("\n")
            return iter([f"{version}\n", *comment_lines(notes, "//"), rest])
        return self._braket_lines(notes)

    def write(self, path: PathLike, target: str, comments: Iterable[str] = ()) -> None:
        """Write to `path` atomically, as `qfmc.backends.write` does."""
        self._check(target)
        save(target, path, lambda: self.emit(target), lambda: self.source(target, comments))

    def read_counts(self, counts: Any, sdk: str | None = None, keys: str | None = None) -> dict[int, int]:
        """As `qfmc.backends.read_counts` for the circuit that was placed, following the final layout."""
        return read_qubits(counts, self.program.measured, self.all_qubits, sdk or self.device.sdk, keys)

    def as_circuit(self) -> Circuit:
        """The routed circuit back in the gate IR, on the qubits that it uses, for any simulator to run."""
        number = {qubit: position for position, qubit in enumerate(self.routed.qubits)}
        rows = [
            (name, tuple(number[q] for q in qubits), angles) for name, qubits, angles in self.routed.gates
        ]
        built = qiskit.build_circuit(rows, {"q": len(number)}, [], [])
        runs = []
        for name, qubits, angles in translate(built, ["u", "cx"], range(len(number)), 0, level=0).gates:
            if name == "cx":
                runs.append(Gates.of(Op.CX, *qubits))
                continue
            (first, *later), _ = Rotation(*angles).between_hadamards()
            runs.append(Gates.of(Op.P, *qubits, angle=first))
            for angle in later:
                runs += [Gates.of(Op.H, *qubits), Gates.of(Op.P, *qubits, angle=angle)]
        measured = tuple(number[qubit] for qubit in self.routed.measured)
        return Circuit(len(number), {"q": tuple(number.values())}, (Gates.join(runs),), measured)

    def __repr__(self) -> str:
        counts = ", ".join(f"{count:,} {name}" for name, count in self.gate_counts.items())
        return f"<Placed on {self.device.name}: {len(self.native.qubits)} qubits, {counts}>"

    def _check(self, target: str) -> None:
        if target not in self.targets:
            raise InputError(
                f"{self.device.name} is reached through {self.device.sdk}, not {target}; "
                f"use --target {' or '.join(self.targets)}, or leave out --device"
            )

    def _qiskit_arguments(self) -> dict[str, Any]:
        registers = {"q": len(self.device.gate_errors)}
        return {"registers": registers, "measured": list(self.program.measured), "cleared": []}

    def _braket_lines(self, comments: Iterable[str]) -> Iterator[str]:
        program, qubit = self.program, ("${}" if self.verbatim else "q[{}]").format
        yield from braket.header_lines(comments, program.measured)
        yield "#pragma braket verbatim\nbox{\n" if self.verbatim else f"qubit[{len(program.initial)}] q;\n"
        for name, qubits, angles in program.gates:
            yield f"{call(name, angles)} {', '.join(map(qubit, qubits))};\n"
        if self.verbatim:
            yield "}\n"
        yield from braket.measurement_lines([qubit(number) for number in program.measured])
