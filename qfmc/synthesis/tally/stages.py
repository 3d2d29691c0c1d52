"""A tally taken apart: the blocks that it stands for, and what its plans have in common."""

from collections.abc import Callable, Hashable
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from qfmc.arrays import Numbers, Qubits
from qfmc.ir import Block, Decode, Load, Popcount, Register, Tally
from qfmc.synthesis import networks
from qfmc.synthesis.lookup import decoders
from qfmc.synthesis.tally.count import Sum
from qfmc.synthesis.tape import Tape

B = TypeVar("B", bound=Block)
T = TypeVar("T")


class Stages:
    """The decode, the load and the popcount of one tally, each as a block of its own.

    A lowering that is made of those blocks' lowerings asks them for their settings and bounds. The object stays with
    its tally, so that what depends on the data alone is worked out once for all plans.
    """

    def __init__(self, tally: Tally) -> None:
        self.tally = tally
        self._known: dict[Hashable, Any] = {}

    def once(self, key: Hashable, work_out: Callable[[], T]) -> T:
        """The result of `work_out`, which runs the first time that `key` is asked for."""
        if key not in self._known:
            self._known[key] = work_out()
        known: T = self._known[key]
        return known

    @cached_property
    def stated(self) -> Sum:
        """The sum as the tally states it."""
        return Sum.of(self.tally)

    @cached_property
    def columns(self) -> Sum:
        """The sum that `count` takes: every column as it is, and any biases in binary."""
        return self.stated.in_columns("bits")

    @cached_property
    def decode(self) -> Decode | None:
        """The decode of the index, if there is one."""
        tally = self.tally
        if tally.classes is None:
            return None
        return _stand_in(Decode, len(tally.sources[0]), classes=tally.classes, by_ranges=tally.by_ranges)

    @cached_property
    def load(self) -> Load:
        """The load of one side: that with the most 1s."""
        tally = self.tally
        table, address = max(zip(tally.tables, tally.sources, strict=True), key=lambda side: side[0].ones)
        width = len(address) if tally.pairs is None else tally.pairs.row_width
        if tally.is_product:
            return _stand_in(Load, width, table=table)
        return _stand_in(Load, width, table=table, degrees=_degrees(self.columns))

    @cached_property
    def count(self) -> Popcount:
        """The count of `columns`."""
        weights, threshold = self.columns.unsigned()
        return _stand_in(Popcount, len(weights), weights=weights, threshold=threshold)

    def result(self, tape: Tape, counted: Qubits) -> Qubits:
        """The tally's result from that of `count`, which is its opposite where the sum is minus the tally's count."""
        if self.columns.factor < 0:
            counted = networks.filled(tape, counted)
            tape.x(counted)
        return counted


def _degrees(total: Sum) -> tuple[Numbers, Numbers]:
    """The CXs from each line and into each column when the XOR of two rows is loaded from lines, all in one go.

    A row that can be on either side of a pair has a second line, for the bias that it has when it is on the left.
    """
    own, further = np.split(total.table, [len(total.left_digits)])
    digits, pairs = total.left_digits, total.tally.pairs
    if pairs is not None:
        digits = digits[np.isin(total.rows[0], np.intersect1d(*decoders.sides(pairs)))]
    by_line = np.concatenate([own.sum(axis=1, dtype=np.int32), digits @ further.sum(axis=1, dtype=np.int32)])
    return by_line, own.sum(axis=0, dtype=np.int32) + digits.sum(axis=0, dtype=np.int32) @ further


def _stand_in(kind: type[B], width: int, **attributes: Any) -> B:
    """A block on a source of `width` bits, to ask for settings and bounds. It is in no program, and unchecked."""
    block = object.__new__(kind)
    vars(block).update(attributes, sources=(Register("stage", max(1, width), "work").bits,), targets=())
    return block
