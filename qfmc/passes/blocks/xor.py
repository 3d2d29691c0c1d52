"""Count the ones that two rows share from the ones where they differ."""

from dataclasses import dataclass, replace

import numpy as np

from qfmc.ir import Program, Table, Tally, limits
from qfmc.ir.table import pack, unpack
from qfmc.ir.weights import digit_count
from qfmc.passes.base import BlockPass
from qfmc.passes.blocks import panels
from qfmc.passes.blocks.columns import merge, project
from qfmc.passes.blocks.fusion import rewrite_tallies

_MARGIN = 4
"""The Toffolis that the trade must save. It also widens the count, which matters in a tiny circuit."""


@dataclass(frozen=True)
class TradeAndForXor(BlockPass):
    """Use 2 |u and w| = |u| + |w| - |u xor w| where that takes fewer Toffolis, or `always`.

    One load gives the XOR and the AND stage goes; each row's own weight is loaded beside it. It applies to
    counts that have been fused with their comparison.
    """

    name = "trade_and_for_xor"
    always: bool = False

    def run(self, program: Program) -> Program:
        return rewrite_tallies(program, self._trade)

    def _trade(self, tally: Tally) -> Tally:
        if not tally.is_pair or tally.threshold is None or tally.biases is not None:
            return tally
        biases = np.concatenate([tally.weighting.sums(table.words) for table in tally.tables]).tolist()
        if max(sum(biases), tally.threshold) >> limits.NUMBER_WIDTH - 6:
            return tally
        tables = tally.tables if tally.classes is None else (_lightened(tally.tables[0], tally.classes),)
        traded = merge(
            project(replace(tally, tables=tables, threshold=2 * tally.threshold, biases=tuple(biases)))
        )
        before = len(tally.weights) + digit_count(tally.weighting.values)
        after = digit_count(traded.weighting.values) + 2 * max(biases).bit_length()
        return traded if self.always or after + _MARGIN < before else tally


def _lightened(table: Table, classes: tuple[int, ...]) -> Table:
    """`table` with each column inverted in the panels where it is mostly ones, which no XOR can tell."""
    words = [table.words[:1]]
    for chunk, bounds in panels.in_chunks(table, panels.panel_bounds(classes)):
        bits, sizes = unpack(chunk, table.columns), np.diff(bounds)
        # The first row breaks ties, so a column and its inverse agree.
        votes = bits[bounds[:-1]].astype(np.int32)
        for reached, rows in panels.row_by_row(bounds):
            votes[reached] += bits[rows] << 1
        words.append(chunk ^ np.repeat(pack(votes > sizes[:, None]), sizes, axis=0))
    return Table(np.vstack(words), table.columns)
