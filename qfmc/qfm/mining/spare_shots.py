"""A device with a minimum of shots returns more than a search asked for. They are paid for, so they are kept."""

from collections import defaultdict
from collections.abc import Callable

import numpy as np

from qfmc.arrays import Indices, Numbers
from qfmc.qfm.listing import LOST


class SpareShots:
    """Hands out each measured index of a search once, and draws more only when none is left."""

    def __init__(self, draw: Callable[[dict[int, int]], list[Numbers]]) -> None:
        self._draw = draw
        """From {rounds: shots} to the outcomes of each, which may be more or fewer."""
        self._by_rounds: defaultdict[int, list[int]] = defaultdict(list)

    def take(self, rounds: Numbers) -> Indices:
        """One measured index for each entry of `rounds`, or `LOST` where the draw came short."""
        spare = self._by_rounds
        wanted = dict(
            zip(*(column.tolist() for column in np.unique(rounds, return_counts=True)), strict=True)
        )
        lacking = {
            count: shots - len(spare[count]) for count, shots in wanted.items() if shots > len(spare[count])
        }
        for count, came in zip(lacking, self._draw(lacking), strict=True):
            spare[count] += came.tolist()
        outcomes = np.full(len(rounds), LOST, np.int64)
        for count, shots in wanted.items():
            used, spare[count] = spare[count][:shots], spare[count][shots:]
            outcomes[np.flatnonzero(rounds == count)[: len(used)]] = used
        return outcomes

    def drop_amplified(self) -> None:
        """Call when the marks change. Only the shots of no rounds do not depend on them."""
        self._by_rounds = defaultdict(list, {0: self._by_rounds[0]})
