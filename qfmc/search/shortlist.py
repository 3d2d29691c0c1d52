"""The candidates that are waiting to be built, read from their series no further than need be."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from qfmc.search.candidates import Candidate
from qfmc.search.forecast import Forecast, Kinship
from qfmc.search.objectives import measure


class Entry(NamedTuple):
    """A candidate in waiting."""

    candidate: Candidate
    series: int
    """The number of the lead's series that it is from."""
    kinship: Kinship


class Shortlist:
    """Hands out candidates, the most hopeful first.

    A series runs from wide to narrow, and its estimates fall to a least one and then rise. So it is read up to the
    first offer that fits and is worse than the one before, and further only once that offer has had its turn.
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
            if self._may_fit(entry.candidate)
        ]
        if not scores or (to_beat is not None and min(scores)[0] >= to_beat[:2]):
            return None
        entry = self._waiting.pop(min(scores)[1])
        if any(entry.candidate is each for each in self._last_read[entry.series]):
            self._read(entry.series)
        return entry

    def _may_fit(self, candidate: Candidate) -> bool:
        return self._forecast.qubits(candidate.estimate) <= self._budget

    def _read(self, number: int) -> None:
        before = None
        for candidates in self._series[number]:
            self.estimated += len(candidates)
            self._last_read[number] = candidates
            self._waiting += [Entry(each, number, _kinship(each, number)) for each in candidates]
            if all(map(self._may_fit, candidates)):
                least = min(
                    (measure(self._forecast.objective, each.estimate), each.estimate.depth)
                    for each in candidates
                )
                if before is not None and least > before:
                    return
                before = least


def _kinship(candidate: Candidate, series: int) -> Kinship:
    names = tuple(
        value for _, offer in candidate.offers for value in offer.choices.values() if isinstance(value, str)
    )
    return Kinship((series, candidate.shares, names), (candidate.shares, names))
