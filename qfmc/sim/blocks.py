"""Run a program by the meaning of its blocks, on many inputs at once."""

from copy import copy

import numpy as np

from qfmc.arrays import Amplitudes
from qfmc.ir import Allocate, Bits, Block, Gate, Op, Program, Release, Repeat, Tally, Within
from qfmc.ir.gates import BRANCHING
from qfmc.ir.rotations import HADAMARD
from qfmc.ir.statements import Body, blocks_of, inverse, touched
from qfmc.ir.table import unpack
from qfmc.ir.values import Values
from qfmc.sim import tallies
from qfmc.sim.states import DirtyQubit, branch, input_of


def run_program(program: Program, start: Values) -> Values:
    """The state after `program`. Raises `DirtyQubit` if a work register is not zero when it is released."""
    values = copy(start)
    values.registers = dict(start.registers)
    _Run(program, values).body(program.body)
    if program.global_phase:
        values.amplitudes = values.amplitudes * np.exp(1j * program.global_phase)
    return values


class _Run:
    def __init__(self, program: Program, values: Values) -> None:
        self.program, self.values = program, values

    def body(self, body: Body) -> None:
        for statement in body:
            if isinstance(statement, Release):
                self.require_clean(statement.register.bits)
                self.values.registers.pop(statement.register.name, None)
            elif isinstance(statement, Within):
                self.within(statement)
            elif isinstance(statement, Repeat):
                for _ in range(statement.times):
                    self.body(statement.body)
            elif not isinstance(statement, Allocate):
                self.block(statement)

    def within(self, within: Within) -> None:
        before, amplitudes = dict(self.values.registers), self.values.amplitudes
        self.body(within.compute)
        no_phases = self.values.amplitudes is amplitudes
        self.body(within.apply)
        if within.is_mirror and no_phases and all(block.is_classical for block in blocks_of(within.apply)):
            for name in touched(within.compute):  # the inverse can only put these back as they were
                self.values.registers.pop(name, None)
                self.values.registers.update({name: before[name]} if name in before else {})
        else:
            self.body(inverse(within.compute))

    def block(self, block: Block) -> None:
        if not block.is_classical and block.steps():
            self.body(block.steps())
        elif isinstance(block, Gate) and block.op in BRANCHING:
            self.branches(block.targets[0], HADAMARD if block.op == Op.H else block.rotation.matrix())
        elif isinstance(block, Gate) and block.op == Op.CLEAN:
            self.require_clean(block.targets[0])
        elif isinstance(block, Tally) and tallies.is_sparse(block):
            tallies.act(block, self.values)
        else:
            block.act(self.values)
            if isinstance(block, Gate) and block.op == Op.UNAND:
                self.require_clean(block.targets[0])

    def branches(self, bits: Bits, matrix: Amplitudes) -> None:
        values = self.values
        others = {name: words for name, words in values.registers.items() if name != bits.name}
        parts = {bits.name: values.words(bits.register.bits), **others}
        rows = np.hstack(list(parts.values()))
        for bit in bits.places:
            rows, values.amplitudes = branch(rows, values.amplitudes, bit, matrix)
        ends = np.cumsum([words.shape[1] for words in parts.values()])
        values.registers = dict(zip(parts, np.split(rows, ends[:-1], axis=1), strict=True))

    def require_clean(self, bits: Bits) -> None:
        words = self.values.words(bits)
        if words.any():
            lane = int(np.flatnonzero(words.any(axis=1))[0])
            bit = bits[int(unpack(words[lane : lane + 1], len(bits)).argmax())]
            writers = [
                block for block in blocks_of(self.program.body) if any(map(bit.overlaps, block.changes))
            ]
            writer = str(writers[-1]) if writers else None  # an input can be 1 with no block's help
            raise DirtyQubit(int(input_of(self.values)[lane]), f"{bit.name}[{bit.start}]", writer)
