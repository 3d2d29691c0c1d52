"""The kinds of block, one to a file. Each says what it means; how it is built is in `qfmc.synthesis`.

A class's docstring gives its map on basis states, with the sources before the targets, and [x] for 1 if x holds and 0
if not. Its methods fill in `Block`, and these recur:

    check      refuses operands and attributes that do not fit together
    act        applies the meaning to values, for the simulator and the verifier
    formula    applies it to formulas, for the prover
    edges      gives the edge cases that a sampled verification must try
    describe   gives the label and the detail of its box in a picture
"""

from qfmc.ir.block import Block
from qfmc.ir.blocks.add import Add
from qfmc.ir.blocks.bitwise_and import And
from qfmc.ir.blocks.chain import Chain
from qfmc.ir.blocks.compare import Compare
from qfmc.ir.blocks.decode import Decode
from qfmc.ir.blocks.exclude import Exclude
from qfmc.ir.blocks.flag import Flag
from qfmc.ir.blocks.gate import Gate
from qfmc.ir.blocks.load import Load
from qfmc.ir.blocks.popcount import Popcount
from qfmc.ir.blocks.reflect import Reflect
from qfmc.ir.blocks.relation import Relation
from qfmc.ir.blocks.swap import Swap
from qfmc.ir.blocks.tally import Tally
from qfmc.plugins import Registry

__all__ = [
    "BLOCKS",
    "Add",
    "And",
    "Block",
    "Chain",
    "Compare",
    "Decode",
    "Exclude",
    "Flag",
    "Gate",
    "Load",
    "Popcount",
    "Reflect",
    "Relation",
    "Swap",
    "Tally",
]

_BUILT_IN: list[type[Block]] = [
    Load,
    And,
    Popcount,
    Compare,
    Flag,
    Decode,
    Exclude,
    Tally,
    Reflect,
    Add,
    Relation,
    Swap,
    Chain,
    Gate,
]

BLOCKS: Registry[type[Block]] = Registry("block", "qfmc.blocks", {kind.keyword: kind for kind in _BUILT_IN})
"""The kinds of block by keyword. The parser and `--lowering` know those that are here."""
