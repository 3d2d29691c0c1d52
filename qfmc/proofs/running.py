"""Run a program or a circuit on formulas."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from qfmc.ir import Allocate, Bits, Block, Circuit, Gate, Gates, Mirror, Op, Program, Release, Repeat, Within
from qfmc.ir.circuit import Node
from qfmc.ir.erasures import without_erasures
from qfmc.ir.gates import BRANCHING, NONE, PHASE_ANGLES
from qfmc.ir.logic import FALSE, TRUE, Bit, Word
from qfmc.ir.statements import Body, inverse
from qfmc.proofs.clock import Clock
from qfmc.proofs.paths import Key, PathSum
from qfmc.proofs.spelled_ands import LENGTH, spelled_and

_STAGE = "writing formulas"
_T_GATES = (Op.T, Op.TDG)
WORK = "#work"
"""A register that no program can name, for a circuit's work qubits."""


class Cut(NamedTuple):
    """One application of a block, at whose edges a proof may be cut."""

    operands: list[Word]
    """Before it."""
    results: Word


@dataclass
class Run:
    """A state, and what was met on the way to it."""

    state: PathSum
    clock: Clock
    claims: dict[Bit, Key] = field(default_factory=dict)
    """The contents of each qubit that was said to be zero, in order, with the first qubit that held them."""
    cuts: list[Cut] = field(default_factory=list)

    def follow(self, code: Program | Circuit) -> "Run":
        """Apply all of `code`."""
        if isinstance(code, Circuit):
            self._circuit(code)
        else:
            self._body(code.body)
        self.state.turn(code.global_phase, TRUE)
        return self

    def settled(self) -> "Run":
        """Sum over every path that can be. In a real superposition, that can make the formulas far larger."""
        left = None
        while left != len(self.state.paths):
            left = len(self.state.paths)
            for path in sorted(self.state.paths, reverse=True):
                self.clock.tick(_STAGE)
                self.state.sum_over(path)
        return self

    def _body(self, body: Body) -> None:
        for statement in body:
            self.clock.tick(_STAGE)
            if isinstance(statement, Release):
                self._claim_all(statement.register.bits)
            elif isinstance(statement, Within):
                self._body(statement.compute + statement.apply + inverse(statement.compute))
            elif isinstance(statement, Repeat):
                for _ in range(statement.times):
                    self._body(statement.body)
            elif isinstance(statement, Gate):
                self._gate(statement)
            elif not isinstance(statement, Allocate):
                self._block(statement)

    def _gate(self, gate: Gate) -> None:
        target = gate.targets[0]
        if gate.op in BRANCHING:
            for place in target.places:
                if gate.op == Op.H:
                    self.state.hadamard((target.name, place))
                else:
                    self.state.rotate((target.name, place), gate.rotation)
            return
        gate.formula(self.state)
        if gate.op in (Op.UNAND, Op.CLEAN):
            self._claim_all(target)
        for place in target.places if gate.op in _T_GATES else ():
            self.state.passed_t_gate((target.name, place))

    def _block(self, block: Block) -> None:
        before = list(map(self.state.word, block.operands))
        if _has_formula(type(block)):
            block.formula(self.state)
        elif steps := block.steps():
            self._body(steps)
        else:
            Block.formula(block, self.state)
        self.cuts.append(Cut(before, self.state.word(*block.changes)))

    def _circuit(self, circuit: Circuit) -> None:
        keys: list[Key] = [(WORK, qubit) for qubit in range(circuit.width)]
        for name, qubits in circuit.registers.items():
            for place, qubit in enumerate(qubits):
                keys[qubit] = name, place
        self._nodes(without_erasures(circuit).body, keys)
        for key in keys[circuit.first_work_qubit :]:
            self._claim(key)

    def _nodes(self, nodes: tuple[Node, ...], keys: list[Key]) -> None:
        for node in nodes:
            if isinstance(node, Gates):
                self._gates(node, keys)
            elif isinstance(node, Mirror):
                self._mirror(node, keys)
            else:
                for _ in range(node.times):
                    self.clock.tick(_STAGE)
                    self._nodes(node.body, keys)

    def _mirror(self, mirror: Mirror, keys: list[Key]) -> None:
        """Where the mirror's promise is seen to hold, its second half only takes back what the first did."""
        state = self.state
        own = [keys[qubit] for qubit in np.unique(mirror.compute.qubits).tolist() if qubit != NONE]

        def now() -> tuple[Word, set[Bit]]:
            return [state.held.get(key, FALSE) for key in own], set(state.paths)

        (before, paths), earlier = now(), dict(state.angles)
        self._gates(mirror.compute, keys)
        computed, later = now(), dict(state.angles)
        self._nodes(mirror.use, keys)
        if (mirror.compute.ops == Op.U).any() or computed[1] != paths or now() != computed:
            self._gates(mirror.compute.inverse(), keys)
            return
        for key, bit in zip(own, before, strict=True):
            state.put(key, bit)
        for bit in {bit for bit, _ in earlier.items() ^ later.items()}:
            state.add(bit, earlier.get(bit, 0) - later.get(bit, 0))

    def _gates(self, gates: Gates, keys: list[Key]) -> None:
        state, logic, held = self.state, self.state.logic, self.state.held
        rows, place = list(gates), 0
        while place < len(rows):
            self.clock.tick(_STAGE)
            op, (*controls, target), angle = rows[place]
            key = keys[target]
            if op in (Op.H, Op.S) and (found := spelled_and(rows, place, held.get(key, FALSE) == FALSE)):
                op, controls, place = Op.CCX, list(found[:2]), place + LENGTH - 1
            place += 1
            if op <= Op.CCX or op == Op.UNAND:
                flip = logic.all_of(held.get(keys[control], FALSE) for control in controls)
                state.put(key, logic.xor(held.get(key, FALSE), flip))
            elif op == Op.H:
                state.hadamard(key)
            elif op == Op.U:
                state.rotate(key, gates.rotation(place - 1))
            elif op != Op.CLEAN:
                state.turn(PHASE_ANGLES.get(op, angle), held.get(key, FALSE))
            if op in (Op.UNAND, Op.CLEAN):
                self._claim(key)
            elif op in _T_GATES:
                state.passed_t_gate(key)

    def _claim(self, key: Key) -> None:
        """The claim must be proved anyway, so what follows may rely on it."""
        paths = self.state.dependence.of(self.state.held.get(key, FALSE))
        if any(
            self.state.paths.get(path) == key for path in paths
        ):  # the qubit's own Hadamards are not summed yet
            self.settled()
        self.claims.setdefault(self.state.held.get(key, FALSE), key)
        self.state.put(key, FALSE)

    def _claim_all(self, bits: Bits) -> None:
        for place in bits.places:
            self._claim((bits.name, place))


def _has_formula(kind: type[Block]) -> bool:
    """Whether a class has a formula that was written for its meaning, and not for one that it has replaced."""
    owner = next(each for each in kind.__mro__ if vars(each).keys() & {"formula", "act"})
    return owner is not Block and "formula" in vars(owner)
