"""The lowerings by name, as `kind.name`. Packages add theirs to the entry-point group `qfmc.lowerings`."""

from collections.abc import Callable
from typing import Any

import numpy as np

from qfmc.ir.gates import NONE, Array
from qfmc.passes.lowering import carry_save, compare, counter, load, unary
from qfmc.passes.lowering.tape import Tape
from qfmc.plugins import Registry

LOWERINGS: Registry[Callable[..., Any]] = Registry(
    "lowering",
    "qfmc.lowerings",
    {
        "load.fan_out": load.fan_out,
        "load.unary": unary.unary,
        "load.select_swap": load.select_swap,
        "popcount.tree": carry_save.tree,
        "popcount.blocked": counter.blocked,
        "popcount.sequential": counter.sequential,
        "compare.prefix": compare.prefix,
        "compare.ripple": compare.ripple,
    },
)


def lower_load(tape: Tape, address: Array, table: Array, target: Array) -> None:
    LOWERINGS.find(f"load.{tape.plan.load}")(tape, address, table, target)


def lower_popcount(tape: Tape, bits: Array, weights: Array, threshold: int | None) -> Array:
    result = LOWERINGS.find(f"popcount.{tape.plan.popcount}")(tape, bits, weights, threshold)
    return np.array(result, np.int32).reshape(-1)


def at_least(tape: Tape, value: Any, threshold: int | None) -> Array:
    """Compare `value` (qubits, low bit first) with `threshold` as the plan says; with None, return `value`."""
    bits = filled(tape, np.array(value, np.int32).reshape(-1))
    if threshold is None:
        return bits
    known = compare.settled(tape, len(bits), threshold)
    if known is not None:
        return known
    return np.array([LOWERINGS.find(f"compare.{tape.plan.compare}")(tape, bits, threshold)], np.int32)


def filled(tape: Tape, bits: Array, width: int | None = None) -> Array:
    """`bits` cut or extended to `width`, with a clean qubit for each bit that is always zero."""
    width = len(bits) if width is None else width
    result = np.full(width, NONE, np.int32)
    result[: len(bits)] = bits[:width]
    result[result == NONE] = tape.allocate(int((result == NONE).sum()))
    return result
