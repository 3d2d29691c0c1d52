"""The second stage of a tally: XOR columns into qubits, under the selectors that the first stage left.

Either every column gets a qubit at once, or a few qubits, the *slots*, hold one column after another in *rounds*. A
slot is never cleared between two rounds: it takes the difference between its last column and its next.
"""

from functools import partial
from math import hypot, sqrt
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from qfmc.arrays import BitMatrix, Indices, Qubits
from qfmc.ir import Tally
from qfmc.synthesis import networks, parts
from qfmc.synthesis.lookup import parities
from qfmc.synthesis.lookup.load import FromLines
from qfmc.synthesis.lookup.unary import iterate
from qfmc.synthesis.lookup.walk_cost import Walk
from qfmc.synthesis.lowering import Bound
from qfmc.synthesis.plan import UNLIMITED, Plan
from qfmc.synthesis.rounds import Rounds, differences
from qfmc.synthesis.tally.count import Sum
from qfmc.synthesis.tally.select import Form, Selector, form_of, is_direct
from qfmc.synthesis.tape import Tape


def load_all(tape: Tape, total: Sum, selectors: list[Selector]) -> list[Qubits]:
    """New qubits with every column, by the plan's `load`: one buffer, or the two that are to be ANDed."""
    load = total.tally.stages.load.lowering(tape.plan)
    with tape.stage("load"):
        buffers = [tape.allocate(len(total.weights)) for _ in range(2 if total.is_product else 1)]
        tape.x(buffers[0][total.negated])
        for selector in selectors:
            write = load.from_lines if selector.form == "lines" and isinstance(load, FromLines) else load
            write(tape, selector.qubits, selector.by_position(total.table), buffers[selector.factor])
    return buffers


def load_columns(
    tape: Tape, total: Sum, selectors: list[Selector], rounds: Rounds, chosen: Indices, buffers: list[Qubits]
) -> None:
    """Have the slots of `buffers` hold the columns `chosen[round, slot]` in each round; NONE stands for zeros."""
    by_column = np.zeros((len(total.weights) + 1, len(total.table) + 1), np.uint8)
    by_column[:-1, :-1], by_column[:-1, -1] = total.table.T, total.negated
    changes = differences(by_column[chosen]).reshape(chosen.size, -1)
    when, slots = np.divmod(np.arange(chosen.size), chosen.shape[1])
    load_changes(tape, selectors, rounds, changes, when, [buffer[slots] for buffer in buffers])


def form_for_rounds(plan: Plan) -> Form:
    """The selector for the plan's `load`. Only `fan_out` can load round after round from the same lines."""
    return "lines" if plan.load == "fan_out" else "walk"


def columns_bound(tally: Tally, plan: Plan, slots: int, rounds: float) -> Bound:
    """The gates of `load_columns` for so many `slots` and `rounds`, or with one round those of a load by walks.

    In a table with a share p of 1s, an entry differs from the same row's next with chance 2p(1 - p). Columns come
    sorted, which is taken to halve that. From lines, a slot takes its changes one after another, and so does a line
    unless it has copies. A walk goes over the rows that change, once for each side.
    """
    load, pairs = tally.stages.load, tally.pairs
    density = load.table.ones / max(1, load.used_rows * load.table.columns)
    changing, rows, bits = density * (1 - density), load.used_rows, len(load.sources[0])
    sides = 2.0 if tally.is_pair else 1.0
    if form_for_rounds(plan) == "lines":
        depth = max(1, changing * rows, min(plan.span, changing * slots))
        return Bound(depth=depth, cx=sides * changing * rows * slots).times(rounds)
    # The left side's rows repeat, which is cheap.
    if pairs is not None and is_direct(tally.stages.columns, plan):
        rows, bits, sides = pairs.count, len(tally.sources[0]), 1.5
    walk = Walk(bits, rows, rows * min(1, 2 * changing * slots), slots, changing * rows * slots)
    return walk.bound(plan.scratch).times(sides * rounds)


class Traffic(NamedTuple):
    """What a stream expects to give `load_changes`."""

    lines: float
    """How many are XORed in, all told."""
    rounds: float
    slots: int
    scratch: int
    """The qubits that are clean during a load."""
    hidden: float
    """How many rounds' loads take no time, since they run while the decode ends or the last sum begins."""


def changes_bound(tally: Tally, lines: int, traffic: Traffic, plan: Plan, copies: int) -> Bound:
    """The gates of `load_changes` for a sum of so many `lines`. The factors are the least that the benchmarks show."""
    (loads, rounds, slots, scratch, hidden), form = traffic, form_of(tally, plan)

    def layers(gates: float, controls: int, qubits: float) -> float:
        """A round waits for its busiest control, which has 1.5 times its share, and for its busiest slot."""
        by_control = 1.5 * controls * gates / (qubits + copies)
        return hypot(by_control, gates / max(1, slots)) * (1 - hidden / rounds)

    if form == "lines":
        # Parities that the slots share save some 40% of the CXs, and up to 60% with many spare qubits to hold them. A
        # copy takes a CX.
        cx = loads * (0.42 + 0.16 * lines / (lines + copies)) + min(copies, loads / 4)
        return Bound(depth=layers(loads, 1, lines), cx=cx)
    if form != "walk":
        grids = 1 if form == "classes" else 2
        return Bound(depth=layers(grids * loads, 2, 2 * grids * sqrt(lines)), toffolis=0.7 * grids * loads)
    # Each side has its own walk.
    rows = max(table.rows for table in tally.tables)
    bits = len(tally.sources[0]) if tally.pairs is None else tally.pairs.row_width
    ones = loads / rounds / len(tally.tables)
    walk = Walk(bits, rows, min(rows, ones), 3 * slots // 2, ones)
    # The decode may leave one more clean qubit.
    each = min(walk.bound(scratch), walk.bound(scratch + 1), key=attrgetter("depth"))
    # The end of one walk cancels against the start of the next.
    return Bound(0, 0.85 * each.depth, 0.8 * each.toffolis, each.cx / 2).times(rounds * len(tally.sides))


def load_changes(
    tape: Tape,
    selectors: list[Selector],
    rounds: Rounds,
    changes: BitMatrix,
    when: Indices,
    slots: list[Qubits],
    copies: int | None = None,
) -> None:
    """In round `when[i]`, XOR the lines `changes[i]` into `slots[factor][i]`, and flip it if its last entry is 1.

    With `copies`, so many spare qubits go to copies of the busiest lines and to parities that the slots share, and a
    walk is a unary iteration. Without, the plan's `span` and `load` decide.
    """
    with tape.stage("load"):
        flipped = changes[:, -1] == 1
        rounds.add(when[flipped], [], slots[0][flipped])
        # [i, position]
        every = [np.ascontiguousarray(each.by_position(changes[:, :-1].T).T) for each in selectors]
        counts = [int(np.count_nonzero(uses)) for uses in every]
        for selector, uses, count in zip(selectors, every, counts, strict=True):
            targets = slots[selector.factor]
            if selector.form == "walk":
                is_unary = copies is not None or tape.plan.load == "unary"
                _by_walk(tape, selector, rounds, uses, when, targets, is_unary)
            elif copies is None:  # a copy lasts through all rounds, so `span` of its uses fall in each
                entries, used = networks.edges_of(tape, uses)
                span = min(UNLIMITED, tape.plan.span * (int(when[-1]) + 1))
                rounds.add(
                    when[entries], [networks.fan_out(tape, selector.qubits, used, span)], targets[entries]
                )
            else:
                entries, controls = _controls(tape, selector, uses, copies * count // max(1, sum(counts)))
                rounds.add(when[entries], controls, targets[entries])


def _controls(tape: Tape, selector: Selector, uses: BitMatrix, spare: int) -> tuple[Indices, list[Qubits]]:
    """The gates that load `uses[i, position]` from lines or a grid: each one's i, and their controls.

    The `spare` qubits go to parities that the slots share, and the rest to copies of the busiest lines.
    """
    if selector.form == "lines":
        lines, uses = parities.share(tape, selector.qubits, uses, spare)
        entries, used = networks.edges_of(tape, uses)
        return entries, [networks.spread(tape, lines, used, spare + len(selector.qubits) - len(lines))]
    lines, by_position = np.unique(selector.qubits, return_inverse=True)
    entries, used = networks.edges_of(tape, uses)
    both = by_position.reshape(selector.qubits.shape)[:, used].reshape(-1)
    return entries, np.split(networks.spread(tape, lines, both, spare), 2)


def _by_walk(
    tape: Tape,
    selector: Selector,
    rounds: Rounds,
    uses: BitMatrix,
    when: Indices,
    targets: Qubits,
    is_unary: bool,
) -> None:
    """A table lookup in every round. Unary iteration is written for all rounds at once, and any other load for each."""
    slots, slot = np.unique(targets, return_inverse=True)
    # [round, position, slot].
    tables = np.zeros((int(when.max(initial=0)) + 1, uses.shape[1], len(slots)), np.uint8)
    tables[when, :, slot] = uses
    if is_unary:
        iterate(tape, rounds, selector.qubits, tables, slots, tape.scratch, selector.exact)
        return
    for turn in np.flatnonzero(tables.any(axis=(1, 2))):
        gates, _ = tape.capture(partial(_load_cleanly, tape, selector.qubits, tables[turn], slots))
        rounds.repeat(np.array([turn]), gates)


def _load_cleanly(tape: Tape, address: Qubits, table: BitMatrix, slots: Qubits) -> None:
    """XOR a row into `slots` by the plan's `load`, and uncompute the garbage that it leaves."""

    def loaded() -> Qubits:
        row = tape.allocate(len(slots))
        parts.load(tape, address, table, row)
        return row

    with tape.mirrored(loaded, slots) as row:
        tape.cx(row, slots)
