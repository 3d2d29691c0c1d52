"""Estimate how much work it is to run a program and its candidate, and so which kinds of run can be afforded."""

from collections.abc import Hashable, Iterable
from typing import NamedTuple

import numpy as np

from qfmc.ir import Circuit, Gate, Op, Program, limits
from qfmc.ir.circuit import stored_runs
from qfmc.ir.gates import BRANCHING
from qfmc.ir.statements import applied_blocks, blocks_of
from qfmc.sim.states import MOST_TERMS
from qfmc.synthesis.program import simplest

WORK = 1 << 42
"""Inputs times gates that an exhaustive run may take. A machine word does 64 inputs at once."""
_EXHAUSTIVE_BITS = 24
"""Past 16 million inputs, even a tiny circuit takes more than a few seconds."""
_BRANCHING_WORK = 1 << 30
"""The bytes that the Hadamards of a run may sort in all. Each sorts every term of every input's state."""
_STATE_BITS = 1 << 33
"""One input's state may take a gigabyte."""
_TILE_CELLS = 1 << 28
"""The bits of all the inputs that run together: 32 MB packed, and eight times that on the way."""


class _Spread(NamedTuple):
    """About how far one input spreads."""

    qubits: int
    """Those that are in superposition at once."""
    work_qubits: int
    """The same among the work qubits alone."""
    branchings: int
    """The Hadamards and rotations that are applied."""


class Workload(NamedTuple):
    """About how much work it is to run one input."""

    length: int
    """The gates that are applied; a block counts as 64."""
    width: int
    """The bits of one basis state."""
    terms: int
    """The basis states that one input spreads over: 2 to the number of qubits in superposition at once."""
    all_terms: int
    """The basis states that all inputs together spread over."""
    branchings: int
    """The Hadamards and rotations that are applied."""

    @staticmethod
    def of(program: Program, candidate: Program | Circuit) -> "Workload":
        """The workload of running both, going by the one that spreads further."""
        if isinstance(candidate, Circuit):
            length, width, theirs = candidate.length, candidate.width, _spread_of_gates(candidate)
        else:
            length, width, theirs = 64 * applied_blocks(candidate.body), 0, _spread_of_blocks(candidate)
        ports = sum(port.width for port in program.registers)
        width += ports + sum(map(len, {bits for block in blocks_of(program.body) for bits in block.targets}))
        spread = _Spread(*map(max, _spread_of_blocks(program), theirs))
        terms, all_terms = (1 << min(qubits, 62) for qubits in (spread.qubits, ports + spread.work_qubits))
        return Workload(length, width, terms, all_terms, spread.branchings)

    @property
    def affordable(self) -> int:
        """How many inputs can be run, one by one."""
        return self._affordable_terms // self.terms

    @property
    def _affordable_terms(self) -> int:
        """How many basis states can be run within `WORK` and, if there are Hadamards, within `_BRANCHING_WORK`."""
        terms = WORK // max(1, self.length)
        # A Hadamard regroups every term of every input, which costs far more than a classical gate.
        if self.branchings:
            row = 64 + min(self.width, self.length) // 8
            terms = min(terms, _BRANCHING_WORK // (self.branchings * row))
        return terms

    def can_run_each(self, bits: int) -> bool:
        """Whether every value of so many `bits` can be run by itself."""
        return bits <= _EXHAUSTIVE_BITS and 1 << bits <= max(self.affordable, 4) and self.terms <= MOST_TERMS

    def can_superpose(self, bits: int) -> bool:
        """Whether they can be run as one state, where that is less work than running each."""
        is_less = bits <= _EXHAUSTIVE_BITS and self.all_terms < self.terms << bits
        return is_less and self.all_terms <= min(self._affordable_terms, MOST_TERMS // 2)

    @property
    def is_runnable(self) -> bool:
        """Whether the state of one input fits in memory."""
        return self.terms * self.width <= _STATE_BITS

    def require_runnable(self) -> None:
        """Raise `LimitError` unless it does."""
        size = self.terms * self.width
        limits.require_within("the size of one state in bits", size, _STATE_BITS, "verify the oracle alone")

    @property
    def tile(self) -> int:
        """How many inputs run together."""
        return max(1, min(1 << 16, _TILE_CELLS // self.width) // self.terms)


def _spread_of_blocks(program: Program) -> _Spread:
    steps = (step for block in blocks_of(program.body) if not block.is_classical for step in simplest(block))
    turned = [
        (step.op, bit)
        for step in steps
        if isinstance(step, Gate) and step.op in BRANCHING
        for bit in step.targets[0]
    ]
    # A Toffoli in Clifford+T opens a Hadamard and closes it again; lifted text has one on every work qubit.
    ports = len({bit for _, bit in turned if bit.register.role != "work"})
    on_work = _most_open((op, bit) for op, bit in turned if bit.register.role == "work")
    written = sum(1 for _ in blocks_of(program.body))
    repeats = max(1, applied_blocks(program.body) // max(1, written))
    return _Spread(max(ports, _most_open(turned) - 1), on_work, len(turned) * repeats)


def _spread_of_gates(circuit: Circuit) -> _Spread:
    """As for blocks. Its Hadamards are taken to come in pairs, as a Toffoli's do."""
    stored = list(stored_runs(circuit.body))
    turned: list[tuple[int, int]] = []
    for gates in stored:
        rows = np.flatnonzero((gates.ops == Op.H) | (gates.ops == Op.U))
        turned += zip(gates.ops[rows].tolist(), gates.qubits[rows, 2].tolist(), strict=True)
    first_work = circuit.first_work_qubit
    on_work = _most_open((op, qubit) for op, qubit in turned if qubit >= first_work)
    applied = len(turned) * circuit.length // max(1, sum(map(len, stored)))
    return _Spread(max(0, _most_open(turned) - 1), on_work, applied)


def _most_open(turned: Iterable[tuple[int, Hashable]]) -> int:
    """The most qubits at one time that have had a rotation, or else an odd number of Hadamards."""
    rotated: set[Hashable] = set()
    opened: set[Hashable] = set()
    most = 0
    for op, qubit in turned:
        if op == Op.U:
            rotated.add(qubit)
            opened.add(qubit)
        elif qubit not in rotated:
            opened ^= {qubit}
        most = max(most, len(opened))
    return most
