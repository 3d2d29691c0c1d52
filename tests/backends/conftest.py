import json

import numpy as np
import pytest

from qfmc.ir.circuit import Circuit, Loop, Mirror
from qfmc.ir.gates import PHASE_ANGLES, Gates, Op


def gates(*rows):
    """Gates from rows of (op, *qubits); a P row ends in its angle."""
    return Gates.join(
        Gates.of(op, *rest[:-1], angle=rest[-1]) if op == Op.P else Gates.of(op, *rest) for op, *rest in rows
    )


def state(circuit):
    """The final state by plain linear algebra, qubit 0 least significant; UNAND acts as a CCX."""
    index = np.arange(2**circuit.width)
    amplitudes = (index == 0).astype(complex)
    for op, (*controls, target), angle in circuit.gates():
        high, flipped = index >> target & 1, amplitudes[index ^ 1 << target]
        if op == Op.H:
            amplitudes = (flipped + (1 - 2 * high) * amplitudes) / np.sqrt(2)
        elif op == Op.P or op in PHASE_ANGLES:
            amplitudes = amplitudes * np.exp(1j * PHASE_ANGLES.get(op, angle) * high)
        else:
            mask = sum(1 << control for control in controls)
            amplitudes = np.where(index & mask == mask, flipped, amplitudes)
    return amplitudes


def distribution(circuit):
    """The chance of each value of the measured bits."""
    index = np.arange(2**circuit.width)
    values = sum((index >> qubit & 1) << bit for bit, qubit in enumerate(circuit.measured))
    return np.bincount(values, abs(state(circuit)) ** 2, 2 ** len(circuit.measured))


@pytest.fixture(name="gates", scope="session")
def gates_fixture():
    return gates


@pytest.fixture(name="state", scope="session")
def state_fixture():
    return state


@pytest.fixture(name="distribution", scope="session")
def distribution_fixture():
    return distribution


@pytest.fixture(scope="session")
def every_gate():
    """Every unitary op and every kind of node, with an idle qubit and a scrambled measurement order."""
    spread = gates(*((Op.H, qubit) for qubit in range(3)))
    compute = gates((Op.CCX, 0, 1, 4), (Op.T, 4), (Op.CX, 2, 4), (Op.P, 1, 0.3))
    turn = gates(
        (Op.S, 0), (Op.H, 0), (Op.TDG, 1), (Op.H, 1), (Op.X, 2), (Op.SDG, 2), (Op.P, 2, 1e-5), (Op.H, 2)
    )
    mark = Mirror(compute, (gates((Op.Z, 4), (Op.P, 4, -0.7)),))
    body = (spread, Loop((mark, gates((Op.CLEAN, 4)), turn, gates((Op.T, 0), (Op.CX, 0, 2))), 2))
    return Circuit(5, {"index": (0, 1, 2), "idle": (3,)}, body, measured=(2, 0, 1))


@pytest.fixture(scope="session")
def certain():
    """Always reads 0b0011, which no other order of its bits or qubits gives; qubit 3 is measured but idle."""
    return Circuit(6, {"index": (0, 1, 2, 3)}, (gates((Op.X, 2), (Op.CX, 2, 0)),), measured=(2, 0, 3, 1))


@pytest.fixture(scope="session")
def measured_and():
    """Reads 0b0100 only if each UNAND, on a reused qubit, repairs its phase and clears its target."""
    spread = gates((Op.H, 0), (Op.H, 1))
    pair = gates((Op.CCX, 0, 1, 3), (Op.UNAND, 0, 1, 3), (Op.CCX, 0, 1, 4), (Op.UNAND, 0, 1, 4))
    body = (spread, Loop((pair,), 2), spread, gates((Op.X, 2)))
    return Circuit(5, {"index": (0, 1, 2)}, body, measured=(0, 1, 2, 3))


@pytest.fixture(scope="session")
def coins():
    """Three fair bits."""
    return Circuit(3, {"index": (0, 1, 2)}, (Gates.of(Op.H, np.arange(3)),), measured=(0, 1, 2))


@pytest.fixture(scope="session")
def tangle():
    """Toffolis among all five qubits, so that a lattice needs swaps, with an uneven distribution."""
    spread = gates((Op.H, 0), (Op.H, 1), (Op.H, 2), (Op.T, 2), (Op.H, 2))
    mark = Mirror(gates((Op.CCX, 0, 1, 3), (Op.CCX, 2, 3, 4), (Op.CX, 0, 4)), (gates((Op.P, 4, 0.9)),))
    mix = gates((Op.H, 0), (Op.S, 1), (Op.CX, 0, 2), (Op.H, 1), (Op.CX, 1, 3), (Op.P, 3, 0.4))
    return Circuit(5, {"index": (0, 1, 2, 3)}, (spread, mark, mix), measured=(3, 0, 2))


def capability_document(vendor, native, graph, dead=()):
    """A small Braket document; `graph` is None for six qubits that all interact."""
    header = {"name": f"braket.device_schema.{vendor}.{vendor}_device_capabilities", "version": "1"}
    action = {
        "version": ["1"],
        "actionType": "braket.ir.openqasm.program",
        "supportedOperations": ["rx", "rz", "cnot" if graph is None else "cz"],
        "supportedResultTypes": [{"name": "Probability"}],
    }
    document = {
        "braketSchemaHeader": header,
        "service": {
            "executionWindows": [],
            "shotsRange": [10, 50],
            "deviceCost": {"price": 0.01, "unit": "shot"},
            "updatedAt": "2026-01-02T00:00:00+00:00",
        },
        "action": {"braket.ir.openqasm.program": action},
        "deviceParameters": {},
        "paradigm": {
            "qubitCount": 6 if graph is None else len({qubit for pair in graph for qubit in pair}),
            "nativeGateSet": native,
            "connectivity": {"fullyConnected": graph is None, "connectivityGraph": {}},
        },
    }
    if graph is None:
        fidelity = {"1Q": {"mean": 0.9999}, "2Q": {"mean": 0.999}, "spam": {"mean": 0.999}}
        timing = {"T1": 10, "T2": 1, "1Q": 1e-4, "2Q": 1e-3, "readout": 1e-2, "reset": 1e-4}
        return document | {"provider": {"fidelity": fidelity, "timing": timing}}

    def figure(kind, fidelity):
        return {"fidelityType": {"name": kind}, "fidelity": fidelity}

    time, single, double = {"value": 1e-5, "unit": "S"}, {}, {}
    for a, b in graph:
        for qubit, other in (a, b), (b, a):
            document["paradigm"]["connectivity"]["connectivityGraph"].setdefault(str(qubit), []).append(
                str(other)
            )
            gate = figure("RANDOMIZED_BENCHMARKING", 0.5 if qubit in dead else 0.9999)
            single[str(qubit)] = {
                "T1": time,
                "T2": time,
                "oneQubitFidelity": [gate, figure("READOUT", 0.999)],
            }
        gate = figure("INTERLEAVED_RANDOMIZED_BENCHMARKING", 0.5 if (a, b) in dead else 0.999)
        double[f"{a}-{b}"] = {"twoQubitGateFidelity": [gate | {"gateName": native[0].upper()}]}
    return document | {"standardized": {"oneQubitProperties": single, "twoQubitProperties": double}}


@pytest.fixture(scope="session")
def documents(tmp_path_factory):
    """Paths of made-up capability documents, one for each family of native gates."""
    # A ring with a dead coupler and a dead qubit at its side, under labels that are not 0, 1, 2, ...
    ring = [(1, 2), (2, 4), (4, 5), (5, 7), (7, 11), (1, 11), (2, 9), (7, 9)]
    made = {
        "ions": capability_document("ionq", ["GPI", "GPI2", "ZZ"], None),
        "prx": capability_document("iqm", ["cz", "prx"], ring, dead=[9, (1, 11)]),
        "rx": capability_document("rigetti", ["cz", "rx", "rz"], ring, dead=[9, (1, 11)]),
        "iswap": capability_document("rigetti", ["iswap", "rx", "rz"], ring, dead=[9, (1, 11)]),
    }
    folder = tmp_path_factory.mktemp("devices")
    for name, document in made.items():
        (folder / f"{name}.json").write_text(json.dumps(document))
    return {name: folder / f"{name}.json" for name in made}
