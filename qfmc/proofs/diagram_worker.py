"""The process that builds decision diagrams with OxiDD. It runs as a script, and imports nothing of qfmc.

One operation on diagrams can take any time and cannot be interrupted, so only ending a process keeps a time limit.
Jobs come pickled on standard input. Each is answered with the share done, now and then, and then with its result.
"""

import faulthandler
import pickle
import sys
from collections import Counter
from collections.abc import Callable
from importlib import import_module
from time import monotonic
from typing import Any

Step = tuple[int, bool, int, int, int]
"""A node, whether it is an AND and not an XOR, its two operands, and 1 if it is negated."""
FULL = "full"
"""The result where the diagrams do not fit."""
_BETWEEN_REPORTS = 0.2
"""Seconds; a little less than between two progress lines."""


def decide(
    steps: list[Step], goals: list[int], order: list[int], capacity: int, report: Callable[[float], None]
) -> frozenset[int] | str | None:
    """The inputs that are 1 where one of `goals` holds; None if none ever does; or `FULL`."""
    from oxidd.bcdd import BCDDManager
    from oxidd.util import DDMemoryError

    manager = BCDDManager(capacity, capacity, 1)
    diagrams: dict[int, Any] = {0: manager.false()}
    uses = Counter(bit >> 1 for bits in [goals, *(step[2:4] for step in steps)] for bit in bits)
    reported = monotonic()

    def take(bit: int) -> Any:
        """A diagram is dropped at its last use, so that its nodes can be collected."""
        uses[bit >> 1] -= 1
        diagram = diagrams[bit >> 1] if uses[bit >> 1] else diagrams.pop(bit >> 1)
        return ~diagram if bit & 1 else diagram

    try:
        diagrams |= zip(order, map(manager.var, manager.add_vars(len(order))), strict=True)
        for done, (node, is_and, left, right, negated) in enumerate(steps):
            if monotonic() - reported > _BETWEEN_REPORTS:
                reported = monotonic()
                report(done / len(steps))
            one, other = take(left), take(right)
            combine = one.__and__ if is_and else one.__xor__
            try:
                made = combine(other)
            except DDMemoryError:
                if manager.gc() < capacity // 4:  # so nearly full that collecting would take all the time
                    raise
                made = combine(other)
            diagrams[node] = ~made if negated else made
    except DDMemoryError:
        return FULL
    for goal in goals:
        if (cube := take(goal).pick_cube()) is not None:
            return frozenset(node for node, value in zip(order, cube, strict=True) if value)
    return None


def _send(message: object) -> None:
    pickle.dump(message, sys.stdout.buffer)
    sys.stdout.buffer.flush()


if __name__ == "__main__":
    import_module("oxidd.bcdd")  # before any job's time starts
    while True:  # until it is ended, or its input is
        seconds, job = pickle.load(sys.stdin.buffer)
        faulthandler.dump_traceback_later(seconds, exit=True)  # a watchdog that needs no help from Python
        result = decide(**job, report=_send)
        faulthandler.cancel_dump_traceback_later()
        _send(result)
