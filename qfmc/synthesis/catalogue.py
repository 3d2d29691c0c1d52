"""The built-in lowerings, by kind of block."""

from qfmc.ir import Add, And, Block, Chain, Compare, Decode, Flag, Gate, Load, Popcount, Relation, Swap, Tally
from qfmc.synthesis.arithmetic import add, chain, compare, popcount, relation
from qfmc.synthesis.family import Family
from qfmc.synthesis.logic import bitwise_and, flag, gate, swap
from qfmc.synthesis.lookup import decode, load
from qfmc.synthesis.lowering import LOWERINGS
from qfmc.synthesis.tally import family as tally

FAMILIES: dict[type[Block], Family] = {
    Load: load.FAMILY,
    And: bitwise_and.FAMILY,
    Popcount: popcount.FAMILY,
    Compare: compare.FAMILY,
    Flag: flag.FAMILY,
    Decode: decode.FAMILY,
    Tally: tally.FAMILY,
    Add: add.FAMILY,
    Relation: relation.FAMILY,
    Swap: swap.FAMILY,
    Chain: chain.FAMILY,
    Gate: gate.FAMILY,
}
"""A kind that is missing is made of other blocks, its `steps`."""

for _kind, _family in FAMILIES.items():
    for _lowering in _family.lowerings if _kind.is_planned else ():
        LOWERINGS.register(f"{_kind.keyword}.{_lowering.name}", _lowering)


def family_of(kind: type[Block]) -> Family:
    """The family of `kind`, or of the built-in kind that it extends; an empty one for any other."""
    for base in kind.__mro__:
        if base in FAMILIES:
            return FAMILIES[base]
    return Family()
