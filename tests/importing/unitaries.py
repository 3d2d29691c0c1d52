"""The matrix of what `qfmc.load` reads, worked out by plain linear algebra and by none of qfmc's simulators."""

import numpy as np

import qfmc
from qfmc.ir import Flag, Op
from qfmc.ir.gates import PHASE_ANGLES

X = np.array([[0, 1], [1, 0]])
H = np.array([[1, 1], [1, -1]]) / np.sqrt(2)


def phase(angle):
    return np.diag([1, np.exp(1j * angle)])


def ry(angle):
    return np.array([[np.cos(angle / 2), -np.sin(angle / 2)], [np.sin(angle / 2), np.cos(angle / 2)]])


def controlled(matrix, controls=1):
    whole = np.eye(len(matrix) << controls, dtype=complex)
    whole[-len(matrix) :, -len(matrix) :] = matrix
    return whole


def matrix_of(source):
    """Qubit 0 is the most significant. Measurements are left out."""
    program = qfmc.load(source)
    width = program.registers[0].width
    states = np.arange(1 << width)
    matrix = np.eye(1 << width) * np.exp(1j * program.global_phase)
    for gate in program.body:
        if isinstance(gate, Flag) or gate.op <= Op.CCX:
            single = X
        elif gate.op == Op.H:
            single = H
        elif gate.op == Op.U:
            single = phase(gate.phi) @ ry(gate.angle) @ phase(gate.lam)
        else:
            single = phase(gate.angle if gate.op == Op.P else PHASE_ANGLES[gate.op])
        *controls, target = (1 << width - 1 - bits.start for bits in gate.operands)
        low = states[states & (sum(controls) | target) == sum(controls)]
        matrix[low], matrix[low | target] = np.tensordot(single, [matrix[low], matrix[low | target]], 1)
    return matrix


def assert_same(got, wanted, exactly=False):
    """Up to a global phase, unless `exactly`."""
    overlap = 1 if exactly else np.vdot(got, wanted) / len(wanted)
    np.testing.assert_allclose(got * overlap, wanted, rtol=0, atol=1e-7)
