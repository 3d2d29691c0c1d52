"""The reversible-logic IR: programs of blocks, and the circuits of gates that they lower to."""

from qfmc.ir.blocks import (
    BLOCKS,
    Add,
    And,
    Block,
    Chain,
    Compare,
    Decode,
    Exclude,
    Flag,
    Gate,
    Load,
    Popcount,
    Reflect,
    Relation,
    Swap,
    Tally,
)
from qfmc.ir.builder import Builder
from qfmc.ir.circuit import Circuit, Loop, Mirror
from qfmc.ir.cost import Cost
from qfmc.ir.forms import lift
from qfmc.ir.gates import Gates, Op
from qfmc.ir.parser import parse
from qfmc.ir.program import Program
from qfmc.ir.registers import Bits, Register
from qfmc.ir.statements import Allocate, Release, Repeat, Statement, Within
from qfmc.ir.table import Table
from qfmc.ir.values import Values

__all__ = [
    "BLOCKS",
    "Add",
    "Allocate",
    "And",
    "Bits",
    "Block",
    "Builder",
    "Chain",
    "Circuit",
    "Compare",
    "Cost",
    "Decode",
    "Exclude",
    "Flag",
    "Gate",
    "Gates",
    "Load",
    "Loop",
    "Mirror",
    "Op",
    "Popcount",
    "Program",
    "Reflect",
    "Register",
    "Relation",
    "Release",
    "Repeat",
    "Statement",
    "Swap",
    "Table",
    "Tally",
    "Values",
    "Within",
    "lift",
    "parse",
]
