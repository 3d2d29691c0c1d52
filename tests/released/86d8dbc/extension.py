"""A user's package, written with only what the manual of commit 86d8dbc offers."""

from dataclasses import dataclass, replace

import numpy as np

from qfmc.backends import Backend
from qfmc.ir import Circuit, Op, Popcount, Program
from qfmc.passes import LOWERINGS, BlockPass, GatePass, Tape, at_least

PLANS = {"load": [], "popcount": [], "compare": []}
"""The `tape.plan` of each call of each lowering."""


@dataclass(frozen=True)
class CapWeights(BlockPass):
    """Cap each weight of a fused count at its threshold."""

    name = "cap_weights"
    least: int = 1

    def run(self, program: Program) -> Program:
        return program.rewrite(self.cap)

    def cap(self, block):
        if not isinstance(block, Popcount) or block.weights is None or (block.threshold or 0) < self.least:
            return block
        return replace(block, weights=tuple(min(weight, block.threshold) for weight in block.weights))


@dataclass(frozen=True)
class DropZeroRotations(GatePass):
    """Drop phase gates whose angle is zero."""

    name = "drop_zero_rotations"

    def run(self, circuit: Circuit) -> Circuit:
        return circuit.map_runs(
            lambda run: run if run.angles is None else run[(run.ops != Op.P) | (run.angles != 0)]
        )


def flip_if(tape: Tape, controls, targets):
    """Flip each target where all controls are 1, through a chain of ANDs that is given back clean."""
    chain = [controls[0], *tape.allocate(len(controls) - 1).tolist()]
    steps = list(zip(chain, controls[1:], chain[1:], strict=False))
    for step in steps:
        tape.ccx(*step)
    tape.cx(chain[-1], targets)
    for step in reversed(steps):
        tape.ccx(*step)
    tape.release(chain[1:])


def flip_if_equal(tape: Tape, qubits, number, targets):
    zeros = qubits[[not number >> bit & 1 for bit in range(len(qubits))]]
    tape.x(zeros)
    flip_if(tape, qubits.tolist(), targets)
    tape.x(zeros)


def load(tape: Tape, address, table, target):
    PLANS["load"].append(tape.plan)
    for number, row in enumerate(table):
        flip_if_equal(tape, address, number, target[np.flatnonzero(row)])


def popcount(tape: Tape, bits, weights, threshold):
    PLANS["popcount"].append(tape.plan)
    count = tape.allocate(max(1, int(weights.sum()).bit_length())).tolist()
    for i in np.argsort(tape.ready(bits)):
        for _ in range(weights[i]):
            for position in reversed(range(len(count))):
                flip_if(tape, [int(bits[i]), *count[:position]], count[position])
    return at_least(tape, count, threshold)


def compare(tape: Tape, value, threshold):
    PLANS["compare"].append(tape.plan)
    result = tape.qubit()
    for number in range(threshold, 1 << len(value)):
        flip_if_equal(tape, value, number, result)
    return result


def handing_on(name):
    """A lowering that calls a built-in one, as the workbench's page does."""
    return lambda *arguments: LOWERINGS[name](*arguments)


def listing(circuit, comments):
    for gates in circuit.chunks():
        for op, qubits, _ in gates:
            yield f"{op.name} {qubits}\n"


BACKEND = Backend(listing)
