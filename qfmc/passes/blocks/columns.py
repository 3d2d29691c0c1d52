"""Passes that shrink the table of a tally by comparing its columns. None of them combines the two rows of a pair.

On a small table, the weights that they leave can still be a pair's count, or no column may be left at all.
"""

from dataclasses import dataclass, replace

import numpy as np

from qfmc.ir import Program, Table, Tally
from qfmc.ir.statements import Statement
from qfmc.ir.table import unpack, word_count
from qfmc.ir.weights import digit_count, digits
from qfmc.passes.base import BlockPass
from qfmc.passes.blocks import panels
from qfmc.passes.blocks.fusion import FuseLoads, rewrite_tallies


@dataclass(frozen=True)
class DropDeadColumns(BlockPass):
    """Drop the columns that can never count: those of no weight, and those that no two rows share."""

    name = "drop_dead_columns"

    def run(self, program: Program) -> Program:
        return rewrite_tallies(program, _drop_dead)


@dataclass(frozen=True)
class MergeColumns(BlockPass):
    """Replace equal columns by one column with their total weight."""

    name = "merge_columns"

    def run(self, program: Program) -> Program:
        return rewrite_tallies(program, merge)


@dataclass(frozen=True)
class ProjectClasses(BlockPass):
    """Let each prefix class pack its own distinct columns into fewer columns that all classes share."""

    name = "project_classes"

    def run(self, program: Program) -> Program:
        return rewrite_tallies(program, project)


@dataclass(frozen=True)
class KeepColumns(BlockPass):
    """Have every column counted by itself, whatever passes and lowerings follow. `--no-merge` starts with it."""

    name = "keep_columns"

    def run(self, program: Program) -> Program:
        def keep(block: Statement) -> Statement:
            return replace(block, keeps_columns=True) if isinstance(block, Tally) else block

        return FuseLoads().run(program).rewrite(keep)


def _drop_dead(tally: Tally) -> Tally:
    if tally.keeps_columns:
        return tally
    if tally.classes is not None and tally.biases is None:
        alive = panels.shared_columns(tally.tables[0], panels.panel_bounds(tally.classes))
    else:
        used = np.array([np.bitwise_or.reduce(table.words, axis=0) for table in tally.tables])
        present = unpack(used, len(tally.weights)) == 1
        alive = present.all(axis=0) if tally.biases is None else present.any(axis=0)
    kept = np.flatnonzero(alive & (tally.weighting.values > 0))
    if len(kept) == len(tally.weights):
        return tally
    tables = tuple(Table.of_bits(table.bits().take(kept, axis=1)) for table in tally.tables)
    return replace(tally, tables=tables, weights=tuple(tally.weighting.values[kept].tolist()))


def merge(tally: Tally) -> Tally:
    """`tally` with one column for each set of equal ones."""
    if tally.keeps_columns:
        return tally
    stacked = Table(np.vstack([table.words for table in tally.tables]), len(tally.weights))
    table, weights = panels.merged(stacked, tally.weighting.values)
    parts = np.split(table.words, [tally.tables[0].rows])[: len(tally.tables)]
    tables = tuple(Table(words, table.columns) for words in parts)
    return replace(tally, tables=tables, weights=tuple(weights.tolist()))


def project(tally: Tally) -> Tally:
    """`tally` with each panel's own distinct columns packed into shared ones, if that leaves fewer digits."""
    bounds = panels.panel_bounds(tally.classes or ())
    if len(bounds) <= 2 or tally.keeps_columns:
        return tally
    table, weights = tally.tables[0], tally.weighting.values
    # Panels weigh their columns differently, so a shared column stands for one digit of one column's weight.
    least_ones, most = 2 if tally.biases is None else 1, int(weights.sum()).bit_length()
    needed, chunks, first_panel = np.zeros(most, np.int64), [], 0
    for words, local in panels.in_chunks(table, bounds):
        panel, columns, totals = panels.distinct_columns(words, local, weights, least_ones)
        which, exponents, _ = digits(totals)
        keys = exponents * len(local) + panel[which]  # sorted, so equal keys are neighbours
        firsts = np.flatnonzero(np.diff(keys, prepend=-1))
        runs = np.diff(firsts, append=len(keys))
        positions = np.arange(len(keys)) - np.repeat(firsts, runs)
        np.maximum.at(needed, exponents[firsts], runs)
        chunks.append((first_panel + panel[which], exponents, positions, columns[which]))
        first_panel += len(local) - 1
    if needed.sum() >= digit_count(weights):
        return tally
    shared_weights = np.repeat(1 << np.arange(most), needed)
    if tally.threshold is None and int(shared_weights.sum()) >> len(tally.targets[0]):
        return tally  # the shared columns outweigh any one class, and the count's register must hold them
    starts = np.cumsum(needed) - needed
    projected = Table(np.zeros((table.rows, word_count(len(shared_weights))), np.uint64), len(shared_weights))
    panel, exponents, positions, columns = map(np.concatenate, zip(*chunks, strict=True))
    panels.copy_columns(table.words, bounds, panel, columns, starts[exponents] + positions, projected.words)
    return replace(tally, tables=(projected,), weights=tuple(shared_weights.tolist()))
