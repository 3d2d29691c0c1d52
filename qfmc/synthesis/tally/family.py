"""The lowerings of a tally, from the widest to the narrowest."""

from collections.abc import Iterable

from qfmc.ir import Tally
from qfmc.synthesis.arithmetic.compare import with_comparisons
from qfmc.synthesis.family import Family
from qfmc.synthesis.lowering import Lowering, Menu, Series
from qfmc.synthesis.tally.by_phases import ByPhases
from qfmc.synthesis.tally.in_rounds import InRounds
from qfmc.synthesis.tally.streamed import InIndex, Streamed
from qfmc.synthesis.tally.whole import Whole


class _Tallies(Family):
    def settings(self, block: Tally, lowering: Lowering, menu: Menu) -> Iterable[Series]:
        """The lowering's own, with any comparison that the user named."""
        return with_comparisons(lowering.settings(block, menu), block.threshold, menu)


FAMILY = _Tallies(Whole(), Streamed(), InIndex(), InRounds(), ByPhases())
"""The lowerings of `Tally`, the default first."""
