"""Run the actual gate list, with each qubit held as a bit vector over all inputs: exact, at any width."""

import numpy as np

from qfmc.arrays import Amplitudes, Codes, Mask, Qubits, Words
from qfmc.ir import Circuit, Gates, Op
from qfmc.ir.circuit import runs, stored_runs
from qfmc.ir.erasures import without_erasures
from qfmc.ir.gates import PHASE_ANGLES
from qfmc.ir.rotations import HADAMARD
from qfmc.ir.table import pack, unpack, word_count
from qfmc.ir.values import Values
from qfmc.jit import kernel
from qfmc.sim.states import INPUT, DirtyQubit, branch, input_of

_CCX, _UNAND, _U = int(Op.CCX), int(Op.UNAND), int(Op.U)
"""Plain numbers, which a kernel can read."""
_LINE_WORDS = 8
"""The words of a cache line. Vector instructions that straddle two lines run at a fraction of their speed."""


def run_circuit(circuit: Circuit, start: Values) -> Values:
    """The state after `circuit`. Raises `DirtyQubit` if a work qubit is not zero when released, or at the end."""
    circuit = without_erasures(circuit)
    state = _State(circuit.width, input_of(start), start.amplitudes)
    for name, qubits in circuit.registers.items():
        if name in start.registers:
            state.set(np.array(qubits), start.registers[name])
    for gates, inverted in runs(circuit.body):
        state.run(circuit, gates, inverted)
    for qubit in np.flatnonzero(state.busy[circuit.first_work_qubit : -1])[:1]:
        raise state.dirty(circuit, circuit.first_work_qubit + int(qubit))
    end = Values(len(state.inputs))
    end.amplitudes = state.amplitudes
    if circuit.global_phase:
        end.amplitudes = end.amplitudes * np.exp(1j * circuit.global_phase)
    end.registers = {name: state.get(np.array(qubits)) for name, qubits in circuit.registers.items()}
    end.registers[INPUT] = state.inputs[:, None]
    return end


def describe_qubit(circuit: Circuit, qubit: int) -> str:
    """A qubit as a message names it: with its register and bit, or as a work qubit."""
    for name, qubits in circuit.registers.items():
        if qubit in qubits:
            return f"qubit {qubit} ({name}[{qubits.index(qubit)}])"
    return f"work qubit {qubit}"


def last_writer(circuit: Circuit, qubit: int, before: Gates | None = None) -> str | None:
    """The block of the last stored gate that targets `qubit`, looking first in the gates `before` a fault."""
    for gates in [*stored_runs(circuit.body), *([] if before is None else [before])][::-1]:
        for origin in gates.origins[(gates.qubits[:, 2] == qubit) & (gates.ops != Op.CLEAN)][-1:]:
            return circuit.origins[int(origin)]
    return None


class _State:
    def __init__(self, width: int, inputs: Words, amplitudes: Amplitudes) -> None:
        self.inputs, self.amplitudes = inputs, amplitudes
        self.words = _aligned(width + 1, word_count(len(inputs)))
        """A row for each qubit, then a row that is 1 in every lane, which an absent control reads."""
        self.busy = np.zeros(width + 1, bool)
        """Whether each row has a 1. Most have none, and their gates are skipped and their words never read."""
        self.set(np.array([width]), np.ones((len(inputs), 1), np.uint64))

    def set(self, qubits: Qubits, by_lane: Words) -> None:
        self.words[qubits] = pack(np.ascontiguousarray(unpack(by_lane, len(qubits)).T))
        self.busy[qubits] = self.words[qubits].any(axis=1)

    def get(self, qubits: Qubits) -> Words:
        bits = unpack(self.words[qubits] * self.busy[qubits, None], len(self.inputs))
        by_lane = np.zeros((len(self.inputs), 64 * word_count(len(qubits))), np.uint8)
        # Whole words pack as one long row, far faster than many short ones.
        by_lane[:, : len(qubits)] = bits.T
        return np.packbits(by_lane, bitorder="little").view(np.uint64).reshape(-1, word_count(len(qubits)))

    def run(self, circuit: Circuit, gates: Gates, inverted: bool) -> None:
        step = -1 if inverted else 1
        at, stop = (len(gates) - 1, -1) if inverted else (0, len(gates))
        while (at := _permute(gates.ops, gates.qubits, at, stop, step, self.words, self.busy)) != stop:
            op, qubit = Op(gates.ops[at]), int(gates.qubits[at, 2])
            if op in (Op.UNAND, Op.CLEAN):
                raise self.dirty(circuit, qubit, gates[at:][::-1] if inverted else gates[: at + 1])
            if op == Op.H:
                self.branch(qubit, HADAMARD)
            elif op == Op.U:
                rotation = gates.rotation(at)
                self.branch(qubit, (rotation.inverse() if inverted else rotation).matrix())
            elif self.busy[qubit]:
                angle = PHASE_ANGLES[op] if op != Op.P or gates.angles is None else gates.angles[at]
                ones = unpack(self.words[qubit : qubit + 1], len(self.inputs))[0]
                self.amplitudes = np.where(ones, self.amplitudes * np.exp(1j * step * angle), self.amplitudes)
            at += step

    def branch(self, qubit: int, matrix: Amplitudes) -> None:
        others = np.flatnonzero(self.busy[:-1])
        qubits = np.append(qubit, others[others != qubit])
        rows, amplitudes = branch(
            np.column_stack([self.get(qubits), self.inputs]), self.amplitudes, 0, matrix
        )
        fresh = _State(len(self.busy) - 1, rows[:, -1], amplitudes)
        fresh.set(qubits, rows[:, :-1])
        vars(self).update(vars(fresh))

    def dirty(self, circuit: Circuit, qubit: int, before: Gates | None = None) -> DirtyQubit:
        lanes = unpack(self.words[qubit : qubit + 1], len(self.inputs))[0] == 1
        name, block = describe_qubit(circuit, qubit), last_writer(circuit, qubit, before)
        return DirtyQubit(int(self.inputs[lanes].min()), name, block)


def _aligned(rows: int, words: int) -> Words:
    """A matrix that starts on a cache line, with its words not yet set."""
    spare = np.empty(rows * words + _LINE_WORDS, np.uint64)
    start = -spare.ctypes.data // spare.itemsize % _LINE_WORDS
    return spare[start : start + rows * words].reshape(rows, words)


@kernel
def _permute(ops: Codes, qubits: Qubits, start: int, stop: int, step: int, words: Words, busy: Mask) -> int:
    # Returns at the first row that is not a permutation of basis states, or whose claim is false.
    for i in range(start, stop, step):
        if _CCX < ops[i] < _UNAND or ops[i] == _U:
            return i
        a, b, t = qubits[i, 0], qubits[i, 1], qubits[i, 2]
        if ops[i] <= _UNAND and busy[a] and busy[b]:
            seen = np.uint64(0)
            if busy[t]:
                for w in range(words.shape[1]):
                    word = words[t, w] ^ (words[a, w] & words[b, w])
                    words[t, w] = word
                    seen |= word
            else:
                for w in range(words.shape[1]):
                    word = words[a, w] & words[b, w]
                    words[t, w] = word
                    seen |= word
            busy[t] = seen != 0
        if ops[i] >= _UNAND and busy[t]:
            return i
    return stop
