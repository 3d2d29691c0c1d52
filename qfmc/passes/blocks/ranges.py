"""Keep a decode's cost in step with the rows when the pairs far outnumber them."""

from dataclasses import dataclass, replace

from qfmc.ir import Decode, Program, Statement, Tally
from qfmc.ir.weights import digit_count
from qfmc.passes.base import BlockPass


@dataclass(frozen=True)
class DecodeByRanges(BlockPass):
    """Decode by ranges wherever a line for each pair would cost `ratio` times the rest of the block."""

    name = "decode_by_ranges"
    ratio: float = 2.0

    def run(self, program: Program) -> Program:
        return program.rewrite(self._mark)

    def _mark(self, block: Statement) -> Statement:
        if not isinstance(block, Decode | Tally) or block.pairs is None:
            return block
        toffolis = 3 * block.pairs.rows + (
            digit_count(block.weighting.values) if isinstance(block, Tally) else 0
        )
        return replace(block, by_ranges=True) if block.pairs.count > self.ratio * toffolis else block
