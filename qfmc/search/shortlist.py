"""The candidates that are waiting to be built, read from their series no further than need be."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from qfmc.search.candidates import Candidate
from qfmc.search.forecast import Forecast, Kinship
from qfmc.search.objectives import measure

_LOOK_AHEAD = 3
"""A series is read on until so many offers in a row that fit are no better. A walk can cost more, and then less."""


class Entry(NamedTuple):
    """A candidate in waiting."""

    candidate: Candidate
    series: int
    """The number of the lead's series that it is from."""
    kinship: Kinship


class Shortlist:
    """Hands out candidates, the most hopeful first.

    A series runs from wide to narrow, and its estimates mostly fall to a least one and then rise. So it is read to a
    little past that, and further only once the last offer that was read has had its turn.
    """

    def __init__(self, series: Iterable[Iterator[list[Candidate]]], forecast: Forecast, budget: int) -> None:
        self._series, self._forecast, self._budget = list(series), forecast, budget
        self._waiting: list[Entry] = []
        self._last_read: dict[int, list[Candidate]] = {}
        self.estimated = 0
        """How many candidates have been read."""
        for number in range(len(self._series)):
            self._read(number)

    def take(self, to_beat: tuple[float, ...] | None) -> Entry | None:
        """The most hopeful candidate that may fit the budget; None if it is not forecast to score below `to_beat`."""
        scores = [
            (self._forecast.score(entry.kinship, entry.candidate.estimate), position)
            for position, entry in enumerate(self._waiting)
            if self._may_fit(entry)
        ]
        if not scores or (to_beat is not None and min(scores)[0] >= to_beat[:2]):
            return None
        entry = self._waiting.pop(min(scores)[1])
        if any(entry.candidate is each for each in self._last_read[entry.series]):
            self._read(entry.series)
        return entry

    def _may_fit(self, entry: Entry) -> bool:
        return self._forecast.qubits(entry.kinship, entry.candidate.estimate) <= self._budget

    def _read(self, number: int) -> None:
        least, rises = None, 0
        for candidates in self._series[number]:
            entries = [Entry(each, number, _kinship(each, number)) for each in candidates]
            self._waiting += entries
            self._last_read[number] = candidates
            self.estimated += len(entries)
            if all(map(self._may_fit, entries)):
                estimates = [each.estimate for each in candidates]
                best = min((measure(self._forecast.objective, each), each.depth) for each in estimates)
                least, rises = (best, 0) if least is None or best < least else (least, rises + 1)
                if rises == _LOOK_AHEAD:
                    return


def _kinship(candidate: Candidate, series: int) -> Kinship:
    """Who is kin to a candidate of the lead's series with this number."""
    construction = candidate.shares, *(offer.construction for _, offer in candidate.offers)
    return Kinship((series, construction), construction)
