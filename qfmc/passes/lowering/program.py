"""Lower a whole program by one plan."""

from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from qfmc.ir import blocks
from qfmc.ir.circuit import Circuit
from qfmc.ir.gates import NONE, Array, Op
from qfmc.ir.program import Program
from qfmc.ir.registers import Bits
from qfmc.ir.statements import Allocate, Body, Release, Repeat, Within, changed, inverse, touched
from qfmc.passes.lowering import decode, networks
from qfmc.passes.lowering.in_place import multi_x
from qfmc.passes.lowering.plan import STREAMED, UNLIMITED, Plan
from qfmc.passes.lowering.registry import at_least, filled, lower_load, lower_popcount
from qfmc.passes.lowering.tally import lower_tally
from qfmc.passes.lowering.tape import Tape


def lower(program: Program, plan: Plan, max_width: int = UNLIMITED) -> Circuit:
    """The gates of `program` under `plan`. Raises `TooWide` as soon as they pass `max_width` qubits."""
    lowering = _Lowering(Tape(plan, max_width))
    for register in program.registers:
        lowering.bound[register.name] = lowering.tape.allocate(register.width)
    registers = {name: tuple(qubits.tolist()) for name, qubits in lowering.bound.items()}
    body, _ = lowering.tape.record(partial(lowering.exactly, program.body))
    measured = tuple(qubit for bits in program.measured for qubit in lowering.qubits(bits).tolist())
    return Circuit(lowering.tape.width, registers, body, measured, tuple(lowering.origins))


@dataclass
class _Lowering:
    tape: Tape
    bound: dict[str, Array] = field(default_factory=dict)
    """The qubits of each live register. A work register of a mirror gets its own only when first used."""
    origins: dict[str, int] = field(default_factory=lambda: {"gates": 0})

    def credit(self, label: str) -> AbstractContextManager[None]:
        return self.tape.credit(self.origins.setdefault(label, len(self.origins)))

    def qubits(self, bits: Bits) -> Array:
        if bits.name not in self.bound:
            self.bound[bits.name] = self.tape.allocate(bits.register.width)
        return self.bound[bits.name][bits.start : bits.stop]

    def exactly(self, body: Body) -> None:
        """Lower `body` so that it leaves no garbage."""
        for statement in body:
            if isinstance(statement, Allocate):
                self.qubits(statement.register.bits)
            elif isinstance(statement, Release):
                with self.credit(f"release {statement.register.name}"):
                    self.tape.release(self.qubits(statement.register.bits))
                del self.bound[statement.register.name]
            elif isinstance(statement, Within):
                self.within(statement)
            elif isinstance(statement, Repeat):
                self.tape.repeat(statement.times, partial(self.exactly, statement.body))
            elif isinstance(statement, blocks.Gate):
                angle = statement.angle if statement.op == Op.P else None
                with self.credit("gates"):
                    self.tape.gate(statement.op, *map(self.qubits, statement.operands), angle=angle)
            else:
                with self.credit(str(statement)):
                    self.block_exactly(statement)

    def within(self, within: Within) -> None:
        if not within.is_mirror:
            self.exactly(within.compute + within.apply + inverse(within.compute))
            return
        outside = set(self.bound)
        changes = [self.bound[name] for name in changed(within.apply) & outside]
        with self.tape.mirrored(partial(self.compute, within), np.concatenate([[], *changes])):
            self.exactly(within.apply)
        self.bound = {name: qubits for name, qubits in self.bound.items() if name in outside}

    def compute(self, within: Within) -> None:
        """Lower the first half of a mirror, where blocks may leave garbage and overwrite spent inputs."""
        statements = (*within.compute, Repeat(1, within.apply))
        uses = [touched((statement,)) for statement in statements]
        last_use = {name: position for position, names in enumerate(uses) for name in names}
        local = {}
        for position, statement in enumerate(statements):
            if isinstance(statement, Allocate):
                local[statement.register.name] = statement.register
            elif isinstance(statement, _COMPUTED):
                spent = {name for name in uses[position] if name in local and last_use[name] == position}
                with self.credit(str(statement)):
                    for target, result in zip(statement.targets, self.results(statement, spent), strict=True):
                        self.deliver(result, target)
            else:
                for name in sorted(uses[position] & local.keys()):
                    self.qubits(local[name].bits)
                if position < len(within.compute):
                    self.exactly((statement,))

    def deliver(self, result: Array | None, target: Bits) -> None:
        """Make `result` the value of a register that is still untouched, or else XOR it in."""
        if result is None:
            return
        if target.is_whole and target.name not in self.bound:
            self.bound[target.name] = filled(self.tape, result, len(target))
        else:
            present = np.flatnonzero(result[: len(target)] != NONE)
            self.tape.cx(result[present], self.qubits(target)[present])

    def results(self, block: blocks.Block, spent: set[str], in_place: bool = True) -> list[Array | None]:
        """Compute a block with garbage: new qubits for each target, or None if it was written directly."""
        tape, sources = self.tape, [self.qubits(bits) for bits in block.sources]
        if isinstance(block, blocks.Load | blocks.Exclude):
            target = self.qubits(block.targets[0]) if in_place else tape.allocate(len(block.targets[0]))
            lower_load(tape, sources[0], _table_of(block), target)
            return [None if in_place else target]
        if isinstance(block, blocks.Popcount):
            keeps = tape.plan.popcount in STREAMED or block.sources[0].name in spent
            bits = sources[0] if keeps else networks.copy(tape, sources[0])
            return [lower_popcount(tape, bits, block.weighting.values, block.threshold)]
        if isinstance(block, blocks.Compare):
            return [at_least(tape, sources[0], block.threshold)]
        if isinstance(block, blocks.Decode):
            return [*decode.to_binary(tape, sources[0], block.pairs, tape.scratch)]
        assert isinstance(block, blocks.Tally)
        return [lower_tally(tape, block, sources, lambda stage: self.credit(f"{stage} in {block}"))]

    def block_exactly(self, block: blocks.Block) -> None:
        tape, operands = self.tape, [self.qubits(bits) for bits in block.operands]
        if isinstance(block, blocks.And):
            tape.ccx(*operands)
        elif isinstance(block, blocks.Flag):
            self.flag(block)
        elif isinstance(block, blocks.Reflect):
            for step in block.steps():
                self.block_exactly(step)
        elif isinstance(block, blocks.Gate):
            tape.gate(block.op, *operands)
        elif isinstance(block, blocks.Load | blocks.Exclude) and tape.plan.load == "unary":
            self.results(block, set())
        else:
            changes = np.concatenate(operands[len(block.sources) :])
            with tape.mirrored(partial(self.results, block, set(), False), changes) as results:
                for target, result in zip(block.targets, results, strict=True):
                    self.deliver(result, target)

    def flag(self, block: blocks.Flag) -> None:
        tape = self.tape
        conditions = np.concatenate([self.qubits(bits) for bits in block.sources])
        target = [int(self.qubits(bits)[0]) for bits in block.targets]
        down_to = 2 if target else 1

        def reduce() -> list[int]:
            if len(conditions) - down_to <= tape.scratch:
                return list(networks.conjunction(tape, conditions, down_to).tolist())
            if target:
                return list(conditions.tolist())
            holds = tape.qubit()
            tape.write(multi_x(tape, conditions.tolist(), holds, 0))
            return [holds]

        with tape.mirrored(reduce, target) as controls:
            if target:
                tape.write(multi_x(tape, controls, target[0], 0))
            else:
                tape.gate(Op.Z, controls[0])


_COMPUTED = (blocks.Load, blocks.Exclude, blocks.Popcount, blocks.Compare, blocks.Decode, blocks.Tally)
"""The blocks whose lowerings are cheaper when they may leave garbage."""


def _table_of(block: blocks.Load | blocks.Exclude) -> Array:
    if isinstance(block, blocks.Load):
        return block.table.bits()
    table = np.zeros((max(block.indices, default=0) + 1, 1), np.uint8)
    table[list(block.indices)] = 1
    return table
