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
