"""Passes that join a block with the blocks that exist only to feed it."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from qfmc.errors import ProgramError
from qfmc.ir import Allocate, And, Bits, Block, Compare, Decode, Load, Popcount, Program, Tally, Within
from qfmc.ir.statements import Release, Statement, blocks_of, changed, touched, walk
from qfmc.passes.base import BlockPass

Producer = Callable[[Bits], Block | None]
"""Gives the block whose only purpose is to compute some bits for the block at hand, if there is one."""
Rule = Callable[[Block, Producer], tuple[Block, list[Block]] | None]
"""Gives a block's replacement, and the producers that the replacement takes in."""


@dataclass(frozen=True)
class FuseLoads(BlockPass):
    """Join a popcount with the loads, AND and decode that feed it, so that no register holds a whole row."""

    name = "fuse_loads"

    def run(self, program: Program) -> Program:
        if not any(isinstance(block, Load | Decode) for block in blocks_of(program.body)):
            return program
        return program.rewrite(partial(_absorb, _take_loads)).rewrite(partial(_absorb, _take_decode))


@dataclass(frozen=True)
class FuseCompare(BlockPass):
    """Fold a comparison into the count that feeds it, where it becomes the last carry."""

    name = "fuse_compare"

    def run(self, program: Program) -> Program:
        return program.rewrite(partial(_absorb, _take_count))


def rewrite_tallies(program: Program, change: Callable[[Tally], Tally]) -> Program:
    """Fuse loads, then apply `change`, which compares columns, to every tally but those of a single pair.

    Comparing the columns of two rows alone would count what they share, which is the circuit's job.
    """

    def rewrite(block: Statement) -> Statement:
        if isinstance(block, Tally) and (block.pairs is None or block.pairs.count > 1):
            return change(block)
        return block

    return FuseLoads().run(program).rewrite(rewrite)


def _take_loads(block: Block, producer: Producer) -> tuple[Block, list[Block]] | None:
    if not isinstance(block, Popcount) or (first := producer(block.sources[0])) is None:
        return None
    feeds = [producer(bits) for bits in first.sources] if isinstance(first, And) else [first]
    loads = [feed for feed in feeds if isinstance(feed, Load)]
    if len(loads) < len(feeds):
        return None
    addresses, tables = tuple(load.sources[0] for load in loads), tuple(load.table for load in loads)
    weights = block.weights or (1,) * tables[0].columns
    return Tally(addresses, block.targets, tables, weights, block.threshold), [first, *loads]


def _take_decode(block: Block, producer: Producer) -> tuple[Block, list[Block]] | None:
    if not isinstance(block, Tally) or len(block.sources) != 2 or block.biases is not None:
        return None
    decode, other = map(producer, block.sources)
    if not isinstance(decode, Decode) or decode is not other or block.tables[0] != block.tables[1]:
        return None
    fused = replace(
        block,
        sources=decode.sources,
        tables=block.tables[:1],
        classes=decode.classes,
        by_ranges=decode.by_ranges,
    )
    return fused, [decode]


def _take_count(block: Block, producer: Producer) -> tuple[Block, list[Block]] | None:
    if not isinstance(block, Compare):
        return None
    count = producer(block.sources[0])
    if not isinstance(count, Popcount | Tally) or count.threshold is not None:
        return None
    return replace(count, targets=block.targets, threshold=block.threshold), [count]


def _absorb(rule: Rule, within: Statement) -> Statement:
    """Apply `rule` to each block of a mirror, taking producers from the mirror's first half."""
    if not isinstance(within, Within) or not within.is_mirror:
        return within
    split = len(within.compute)
    statements = dict(enumerate(within.compute + within.apply))
    allocated = {s.register.name: i for i, s in statements.items() if i < split and isinstance(s, Allocate)}
    users: dict[str, list[int]] = defaultdict(list)
    for position, statement in statements.items():
        for name in touched((statement,)):
            users[name].append(position)

    def producer(bits: Bits) -> Block | None:
        if not bits.is_whole or bits.name not in allocated or len(users[bits.name]) != 2:
            return None
        writer = statements.get(users[bits.name][0])
        made_here = users[bits.name][0] < split and isinstance(writer, Block) and bits in writer.targets
        return writer if made_here and isinstance(writer, Block) else None

    for position, block in list(statements.items()):
        try:
            found = rule(block, producer) if isinstance(block, Block) else None
        except ProgramError:  # the joined block would break a rule, such as two addresses that overlap
            found = None
        if found is None:
            continue
        fused, producers = found
        spent = {target.name for taken in producers for target in taken.targets}
        gone = {users[name][0] for name in spent}
        between = tuple(
            statements[i] for i in range(min(gone), position) if i in statements and i not in gone
        )
        ended = {statement.register.name for statement in walk(between) if isinstance(statement, Release)}
        if (changed(between) | ended) & {bits.name for bits in fused.sources}:
            continue
        for index in gone | {allocated[name] for name in spent}:
            del statements[index]
        statements[position] = fused
        for bits in fused.sources:
            users[bits.name] = sorted({position if i in gone else i for i in users[bits.name]})
    halves = ([s for i, s in statements.items() if (i < split) == first] for first in (True, False))
    return Within(*map(tuple, halves))
