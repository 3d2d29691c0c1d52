"""Lower a whole program, each block by its own plan.

Most lowerings compute their result on new qubits and leave garbage. Inside the first half of a `within`, that is all
that is needed: the result becomes the target register, and the second half uncomputes everything. Anywhere else the
block gets a mirror of its own, whose middle XORs the result into the target.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from qfmc.arrays import Qubits
from qfmc.errors import ProgramError
from qfmc.ir import Bits, Block, Circuit, Gate, Program, Register
from qfmc.ir.gates import NONE
from qfmc.ir.statements import Allocate, Body, Release, Within, changed, inverse, touched
from qfmc.synthesis import networks
from qfmc.synthesis.loans import loans
from qfmc.synthesis.lowering import LOWERINGS, Lowering, is_built_in
from qfmc.synthesis.plan import PARTS, UNLIMITED, Plan
from qfmc.synthesis.tape import SharedStages, Tape


def lower(
    program: Program,
    plan: Plan,
    max_width: int = UNLIMITED,
    plans: Mapping[Block, Plan] | None = None,
    shared: SharedStages | None = None,
) -> Circuit:
    """The gates of `program`, by `plans` for the blocks that have one and by `plan` for all else.

    Raises `TooWide` as soon as they pass `max_width` qubits.
    """
    tape = Tape(plan, max_width, shared)
    writer = _Writer(tape, plan, plans or {})
    for register in program.registers:
        writer.bound[register.name] = tape.allocate(register.width)
    registers = {name: tuple(qubits.tolist()) for name, qubits in writer.bound.items()}
    body, _ = tape.record(
        partial(writer.exactly if plan.ceiling == UNLIMITED else writer.lending, program.body)
    )
    measured = tuple(qubit for bits in program.measured for qubit in writer.qubits(bits).tolist())
    return Circuit(
        tape.width, registers, body, measured, tuple(tape.origins), global_phase=program.global_phase
    )


def alone(block: Block) -> Program:
    """A program of just `block`, with each of its registers an input."""
    ports = {bits.name: Register(bits.name, bits.register.width, "input") for bits in block.operands}
    sources, targets = (
        tuple(replace(bits, register=ports[bits.name]) for bits in side)
        for side in (block.sources, block.targets)
    )
    return Program(tuple(ports.values()), (replace(block, sources=sources, targets=targets),))


def simplest(block: Block) -> list[Block]:
    """The blocks that get a lowering in place of `block`: itself, or those that its steps come down to."""
    steps = () if block.lowerings else block.steps()
    return [simple for step in steps for simple in simplest(step)] if steps else [block]


def spent_registers(within: Within) -> list[set[str]]:
    """For each statement of a mirror's first half, the registers that nothing after it reads before they are restored.

    A lowering may overwrite those, since the second half puts them back.
    """
    later, spent = set(touched(within.apply)), []
    for statement in reversed(within.compute):
        used = set(touched((statement,)))
        spent.append(used - later)
        later |= used
    return spent[::-1]


def _users_lowerings(block: Block, lowering: Lowering, plan: Plan) -> str | None:
    """Names the lowerings of `block`, and of any parts of it, that are not built in; None if all are."""
    used: dict[str, Any] = {f"{block.keyword}.{lowering.name}": lowering}
    for kind in PARTS if block.is_planned else ():
        used.setdefault(key := f"{kind}.{plan.get(kind)}", LOWERINGS.get(key, lowering))
    names = [key.replace(".", "=", 1) for key, entry in used.items() if not is_built_in(entry)]
    return f"lowering {names[0]}" if names else None


@dataclass
class _Writer:
    tape: Tape
    default: Plan
    plans: Mapping[Block, Plan]
    bound: dict[str, Qubits] = field(default_factory=dict)
    """The qubits of each live register. A work register of a mirror gets its own only when first used."""

    def qubits(self, bits: Bits) -> Qubits:
        if bits.name not in self.bound:
            self.bound[bits.name] = self.tape.allocate(bits.register.width)
        return self.bound[bits.name][bits.index]

    def exactly(self, body: Body) -> None:
        """Lower `body` so that it leaves no garbage."""
        for statement in body:
            if isinstance(statement, Block):
                self.block(statement, None)
            elif isinstance(statement, Allocate):
                self.qubits(statement.register.bits)
            elif isinstance(statement, Release):
                with self.tape.labelled(f"release {statement.register.name}"):
                    self.tape.release(self.qubits(statement.register.bits))
                del self.bound[statement.register.name]
            elif isinstance(statement, Within):
                self.within(statement)
            else:
                self.tape.repeat(statement.times, partial(self.exactly, statement.body))

    def lending(self, body: Body) -> None:
        """As `exactly`, and hand out each qubit that is said to be clean as a work qubit until its next use."""
        for statement, recalled, lent, _ in loans(body):
            for bit in recalled:
                self.tape.take_back(self.qubits(bit))
            self.exactly((statement,))
            for bit in lent:
                self.tape.put_back(self.qubits(bit))

    def within(self, within: Within) -> None:
        if not within.is_mirror:
            self.exactly(within.compute + within.apply + inverse(within.compute))
            return
        self.tape.sort_free()
        outside = set(self.bound)
        changes = [self.bound[name] for name in changed(within.apply) & outside]
        with self.tape.mirrored(partial(self.compute, within), np.concatenate([[], *changes])):
            self.exactly(within.apply)
        self.bound = {name: qubits for name, qubits in self.bound.items() if name in outside}

    def compute(self, within: Within) -> None:
        """Lower the first half of a mirror, where blocks may leave garbage and overwrite spent inputs."""
        local: dict[str, Register] = {}

        def bind(body: Body) -> None:
            for name in sorted(touched(body) & local.keys()):
                self.qubits(local[name].bits)

        for statement, spent in zip(within.compute, spent_registers(within), strict=True):
            if isinstance(statement, Allocate):
                local[statement.register.name] = statement.register
            elif isinstance(statement, Block):
                self.block(statement, spent)
            else:
                bind((statement,))
                self.exactly((statement,))
        bind(within.apply)

    def block(self, block: Block, spent: set[str] | None) -> None:
        """Lower one block. `spent` is None outside a mirror's first half, and else the registers not used again."""
        tape = self.tape
        # An imported circuit has many, and they have nothing to choose.
        if type(block) is Gate and not tape.origin:
            block.write(block.lowering(self.default), tape, [self.qubits(bits) for bits in block.operands])
            return
        steps = simplest(block)
        with tape.labelled(block.origin):
            for step in steps:
                plan = self.plans.get(step, self.default) if step.is_planned else self.default
                lowering = step.lowering(plan)
                with tape.following(plan), tape.checking(_users_lowerings(step, lowering, plan)):
                    if lowering.in_place:
                        step.write(lowering, tape, [self.qubits(bits) for bits in step.operands])
                    elif spent is None:
                        self.mirrored(step, lowering)
                    else:
                        self.deliver(
                            step, self.results(step, lowering, spent if step is steps[-1] else set())
                        )

    def mirrored(self, block: Block, lowering: Lowering) -> None:
        """Compute a block with garbage, XOR its results into the targets, and undo the rest."""
        changes = np.concatenate([[], *map(self.qubits, block.targets)])
        spent = {bits.name for bits in block.sources}
        with self.tape.mirrored(partial(self.results, block, lowering, spent), changes) as results:
            self.deliver(block, results)

    def results(self, block: Block, lowering: Lowering, spent: set[str]) -> list[Qubits]:
        """Compute a block with garbage, and return the qubits of each target's result."""
        sources = [self.qubits(bits) for bits in block.sources]
        if lowering.overwrites:
            kept = [bits.name not in spent for bits in block.sources]
            sources = [
                networks.copy(self.tape, qubits) if keep else qubits
                for qubits, keep in zip(sources, kept, strict=True)
            ]
        written: Any = block.write(lowering, self.tape, sources)
        try:
            results = [
                np.array(each, np.int32).reshape(-1)
                for each in ([written] if len(block.targets) == 1 else written)
            ]
        except (TypeError, ValueError):
            results = []
        if len(results) != len(block.targets) or not results:
            raise ProgramError(
                f"the lowering '{block.keyword}.{lowering.name}' returned {written!r:.60}; return the qubits of the "
                "result for each target, or set `in_place` and change the targets"
            )
        if any(((result < NONE) | (result >= self.tape.width)).any() for result in results):
            raise ProgramError(
                f"the lowering '{block.keyword}.{lowering.name}' returned {written!r:.60}, which are not all qubits "
                "that it was given or allocated"
            )
        if not lowering.overwrites:
            for result in results:  # one that is a source must not share its qubit
                shared = np.isin(result, np.concatenate([[], *sources]))
                result[shared] = networks.copy(self.tape, result[shared])
        return results

    def deliver(self, block: Block, results: list[Qubits]) -> None:
        """Make each result the value of a target register that is still untouched, or else XOR it in."""
        for target, result in zip(block.targets, results, strict=True):
            if target.is_whole and target.name not in self.bound:
                self.bound[target.name] = networks.filled(self.tape, result, len(target))
            else:
                present = np.flatnonzero(result[: len(target)] != NONE)
                self.tape.cx(result[present], self.qubits(target)[present])
