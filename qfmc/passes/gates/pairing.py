"""Find what a run of plain gates computes and uncomputes, by following each qubit's value as a formula.

The stray phase of a cheap Toffoli depends only on the values that it sees. So it cancels against that of any other that
sees the same, however far away and on whichever qubits. No mirror has to be written as one.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qfmc.ir import Gates, Op
from qfmc.ir.gates import BRANCHING, NONE
from qfmc.ir.logic import FALSE, Bit, Logic, NoFormula
from qfmc.passes.gates.spellings import LEAVES_ZERO, ONTO_ZERO, REPEATED, REPEATING, UNDONE


class _Seen(NamedTuple):
    """The values that a row sees."""

    controls: tuple[Bit, ...]
    before: Bit
    after: Bit


def marked(gates: Gates, width: int, first_zero: int | None, measures: bool) -> Gates:
    """`gates` with a mark on each Toffoli that can have a cheaper spelling.

    The qubits from `first_zero` on start as zero. With None, no zero is made use of. If it `measures`, a Toffoli that
    clears its target is marked so, and is not paired.
    """
    if measures and first_zero is not None:
        gates = _next_to_zeros(gates, _follow(gates, width, first_zero))
    seen = _follow(gates, width, first_zero)
    ops, qubits = gates.ops.copy(), gates.qubits.copy()

    def unmarked() -> list[int]:
        return np.flatnonzero(ops[: len(seen)] == Op.CCX).tolist()

    def mark_zeros() -> None:
        for position in unmarked():
            if seen[position].after == FALSE or seen[position].before == FALSE:
                ops[position] = LEAVES_ZERO if seen[position].after == FALSE else ONTO_ZERO

    if measures:
        mark_zeros()
    nearness = _nearness(gates, width)
    opens = [(frozenset(each.controls), each.after) for each in seen]
    for pair in _pairs(unmarked(), opens, [(frozenset(each.controls), each.before) for each in seen]):
        # The first control is read once, in the middle. That suits the one that changes soonest before or after.
        _, urgent = min(
            (nearness[each][column], seen[each].controls[column]) for each in pair for column in (0, 1)
        )
        for position in pair:
            ops[position] = UNDONE
            if seen[position].controls[0] != urgent:
                qubits[position, :2] = qubits[position, 1::-1].copy()
    mark_zeros()
    controls = [frozenset(each.controls) for each in seen]
    for first, second in _pairs(unmarked(), controls, controls):
        ops[first], ops[second] = REPEATED, REPEATING
    return replace(gates, ops=ops, qubits=qubits)


def _follow(gates: Gates, width: int, first_zero: int | None) -> list[_Seen]:
    """What each row sees, or in a very long run each of the first."""
    logic, seen = Logic(), []
    values = [logic.input() if first_zero is None or qubit < first_zero else FALSE for qubit in range(width)]
    with suppress(NoFormula):
        for op, (*operands, target) in zip(gates.ops.tolist(), gates.qubits.tolist(), strict=True):
            controls, before = tuple(values[qubit] for qubit in operands if qubit != NONE), values[target]
            if op <= Op.CCX:
                values[target] = logic.xor(before, logic.all_of(controls))
            elif op in (Op.CLEAN, Op.UNAND) and first_zero is not None:
                values[target] = FALSE
            elif op in (*BRANCHING, Op.UNAND):
                values[target] = logic.input()
            seen.append(_Seen(controls, before, values[target]))
    return seen


def _pairs(
    positions: list[int], opens: Sequence[Hashable], closes: Sequence[Hashable]
) -> Iterator[tuple[int, int]]:
    """Match each row with the latest one before it that `opens` what it `closes`."""
    waiting: defaultdict[Hashable, list[int]] = defaultdict(list)
    for position in positions:
        if earlier := waiting[closes[position]]:
            yield earlier.pop(), position
        else:
            waiting[opens[position]].append(position)


def _nearness(gates: Gates, width: int) -> list[list[int]]:
    """For each control of each row, how many rows away the nearest is that has it as a target."""
    rows = list(enumerate(gates.qubits.tolist()))
    nearness = [[len(rows)] * 2 for _ in rows]
    for order in rows, rows[::-1]:
        targeted = [2 * len(rows)] * (width + 1)
        for position, (*controls, target) in order:
            for column, control in enumerate(controls):
                nearness[position][column] = min(
                    nearness[position][column], abs(position - targeted[control])
                )
            targeted[target] = position
    return nearness


def _next_to_zeros(gates: Gates, seen: list[_Seen]) -> Gates:
    """Move Xs and CXs across a Toffoli on their target, where only they keep it from starting or ending on zero.

    Scheduling puts such gates in any order, and a measurement can only uncompute a Toffoli that comes last.
    """
    places, ops = np.arange(len(gates), dtype=np.float64), gates.ops.tolist()
    rows = list(enumerate(gates.qubits[: len(seen)].tolist()))
    for step in 1, -1:
        movable: dict[int, list[int]] = {}  # for a qubit, the Xs and CXs on it since it was zero
        # For a qubit, which of those read it.
        reading: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
        for position, (first, second, target) in rows[::step]:
            if (seen[position].before if step == 1 else seen[position].after) == FALSE:
                movable[target] = []
            for reader, qubit in reading.pop(target, ()):  # they could not pass this change of their control
                if reader in movable.get(qubit, ()):
                    del movable[qubit]
            for control in first, second:
                movable.pop(control, None)
            if ops[position] <= Op.CX and target in movable:
                movable[target].append(position)
                reading[first].append((position, target))
            elif (moved := movable.pop(target, None)) and ops[position] == Op.CCX:
                places[[each for each in moved if places[each] == each]] = position + step / 3
    return gates[np.argsort(places, kind="stable")]
