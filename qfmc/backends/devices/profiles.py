"""Built-in devices: each one's layout, its average errors, and the parts that were dead on the day."""

from collections.abc import Iterable, Mapping
from itertools import combinations
from typing import Any

from qfmc.backends.devices import quotas
from qfmc.backends.devices.device import Device, Pair, both_ways

__all__ = ["PROFILES"]

_BRAKET: dict[str, Any] = {
    "sdk": "braket",
    "source": "its Amazon Braket capability document, as published in amazon-braket-examples",
    "max_program_bytes": quotas.BRAKET_MAX_PROGRAM_BYTES,
    "task_price": quotas.BRAKET_TASK_PRICE,
    # All three Braket profiles take these; each takes more, which qfmc has no use for.
    "operations": ("cnot", "h", "rx", "ry", "rz", "s", "si", "t", "ti", "x", "y", "z"),
}


def _chip(pairs: Iterable[Pair], one: float, two: float, readout: float, dead: str = "") -> dict[str, Any]:
    """The error tables of a `Device`. `dead` lists couplers, as in "3-4 7-16"."""
    broken = dead.split()
    couplers = both_ways({(a, b): 1.0 if f"{a}-{b}" in broken else two for a, b in pairs})
    qubits = sorted({qubit for qubit, _ in couplers})
    return {
        "gate_errors": dict.fromkeys(qubits, one),
        "readout_errors": dict.fromkeys(qubits, readout),
        "couplers": couplers,
    }


def _square_lattice(rows: Iterable[Iterable[int | None]]) -> list[Pair]:
    """Couplers between the neighbours in a picture of the chip, where None is a gap."""
    at = {(y, x): qubit for y, row in enumerate(rows) for x, qubit in enumerate(row) if qubit is not None}
    return [(a, at[near]) for (y, x), a in at.items() for near in ((y, x + 1), (y + 1, x)) if near in at]


def _heavy_hexagons() -> list[Pair]:
    """Heron r2: eight rows of 16 qubits, with four bridge qubits between each row and the next."""
    pairs = [(20 * row + x, 20 * row + x + 1) for row in range(8) for x in range(15)]
    for row in range(7):
        for bridge in range(4):
            above, middle = 20 * row + 4 * bridge + (1 if row % 2 else 3), 20 * row + 16 + bridge
            pairs += [(above, middle), (middle, above + 20)]
    return pairs


_GARNET = _square_lattice([(None, 1, 2), range(3, 8), range(8, 13), range(13, 18), (None, 18, 19, 20)])
_CEPHEUS = _square_lattice([range(8), *(range(9 * row, 9 * row + 9) for row in range(1, 12))])
_CEPHEUS_DEAD = """
    7-16 15-16 16-25 18-19 19-28 28-37 32-41 36-37 36-45 37-38 37-46 40-41 41-42 41-50 45-46 45-54 46-55 48-49
    53-62 54-55 60-69 67-76 68-69 69-70 69-78 70-71 72-73 72-81 91-100 96-105 97-106 100-101 105-106
"""
_FEZ_DEAD = "27-28 31-32 32-33 68-69 80-81 106-107 139-155"

PROFILES: Mapping[str, Device] = {
    device.name: device
    for device in (
        Device(
            "ionq-forte",
            "IonQ Forte Enterprise 1, trapped ions",
            date="2026-05-03",
            native_gates=("gpi", "gpi2", "zz"),
            shots=(100, 5_000),
            max_gates=quotas.IONQ_MAX_GATES,
            durations=(63e-6, 650e-6, 250e-6),
            shot_price=0.08,
            average="mean",
            **_chip(combinations(range(36), 2), one=0.0001, two=0.0075, readout=0.0045),
            **_BRAKET,
        ),
        Device(
            "iqm-garnet",
            "IQM Garnet, superconducting",
            date="2026-05-05",
            native_gates=("cz", "prx"),
            shots=(1, 20_000),
            shot_price=0.00145,
            program_sets=(100, 200_000),
            **_chip(_GARNET, one=0.0007, two=0.0041, readout=0.019),
            **_BRAKET,
        ),
        Device(
            "rigetti-cepheus",
            "Rigetti Cepheus-1-108Q, superconducting",
            date="2026-05-05",
            native_gates=("cz", "rx", "rz"),
            shots=(10, 50_000),
            shot_price=0.000425,
            program_sets=(100, 200_000),
            **_chip(_CEPHEUS, one=0.0031, two=0.0102, readout=0.04, dead=_CEPHEUS_DEAD),
            **_BRAKET,
        ),
        Device(
            "ibm-fez",
            "IBM Fez (Heron r2), superconducting",
            source="the calibration snapshot FakeFez in qiskit-ibm-runtime 0.52.1",
            date="2025-02-26",
            sdk="qiskit",
            native_gates=("cz", "rz", "sx", "x"),
            operations=("cz", "rz", "sx", "x"),
            shots=(1, quotas.IBM_MAX_SHOTS),
            max_two_qubit_gates=quotas.IBM_MAX_TWO_QUBIT_GATES,
            durations=(24e-9, 84e-9, 1560e-9),
            **_chip(_heavy_hexagons(), one=0.00023, two=0.0038, readout=0.0076, dead=_FEZ_DEAD),
        ),
    )
}
"""The built-in devices by name."""
