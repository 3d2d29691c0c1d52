"""The candidates that are waiting to be built, read from their series no further than need be."""

from collections.abc import Hashable, Iterable, Iterator
from operator import itemgetter
from typing import NamedTuple

from qfmc.ir import Cost
from qfmc.search.candidates import Candidate
from qfmc.search.forecast import Forecast, Kinship
from qfmc.search.objectives import measure

_LOOK_AHEAD = 3
"""A series is read on until so many offers in a row that fit are no better, since its counts of gates, and the depths
of its different constructions, can rise and fall again. The depth of one construction rises evenly."""
_WORTH_A_TIE = 0.85
"""A candidate that can only equal the best is built if it has less than this share of its qubits."""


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
        self._last_read: dict[int, list[Entry]] = {}
        self.estimated = 0
        """How many candidates have been read."""
        for number in range(len(self._series)):
            self._read(number)

    def take(self, to_beat: Cost | None) -> Entry | None:
        """The most hopeful candidate that may fit the budget; None if none is forecast to improve on `to_beat`."""
        forecasts = [
            (self._forecast.score(each.kinship, each.candidate.estimate), each) for each in self._leaders()
        ]
        hopeful = [pair for pair in forecasts if to_beat is None or self._may_beat(*pair, to_beat)]
        if not hopeful:
            return None
        _, entry = min(hopeful, key=itemgetter(0))
        self._waiting = [each for each in self._waiting if each is not entry]
        if any(entry is each for each in self._last_read[entry.series]):
            self._read(entry.series)
        return entry

    def _leaders(self) -> Iterator[Entry]:
        """The candidates that may fit, but for those that wait for near kin with a lower estimate to go first."""
        ahead: set[Hashable] = set()
        for entry in sorted(filter(self._may_fit, self._waiting), key=self._estimate):
            if ahead.isdisjoint(entry.kinship.near):
                yield entry
            ahead.update(entry.kinship.near)

    def _may_beat(self, forecast: tuple[float, float], entry: Entry, best: Cost) -> bool:
        """Whether the forecast is better than `best`, or so near that it may well tie, on many fewer qubits."""
        to_beat = measure(self._forecast.objective, best), best.depth
        is_narrower = entry.candidate.estimate.qubits < _WORTH_A_TIE * best.qubits
        return forecast < to_beat or (
            is_narrower and all(hoped <= found + 1 for hoped, found in zip(forecast, to_beat, strict=True))
        )

    def _estimate(self, entry: Entry) -> tuple[float, float]:
        return measure(self._forecast.objective, entry.candidate.estimate), entry.candidate.estimate.depth

    def _may_fit(self, entry: Entry) -> bool:
        return self._forecast.qubits(entry.kinship, entry.candidate.estimate) <= self._budget

    def _read(self, number: int) -> None:
        objective, least, rises = self._forecast.objective, None, 0
        for candidates in self._series[number]:
            entries = [Entry(each, number, _kinship(each, number)) for each in candidates]
            before = self._last_read.get(number, entries)[0]
            is_even = objective == "depth" and before.kinship.far == entries[0].kinship.far
            self._waiting += entries
            self._last_read[number] = entries
            self.estimated += len(entries)
            if all(map(self._may_fit, entries)):
                best = min(map(self._estimate, entries))
                least, rises = (best, 0) if least is None or best < least else (least, rises + 1)
                if rises >= (1 if is_even else _LOOK_AHEAD):
                    return


def _kinship(candidate: Candidate, series: int) -> Kinship:
    """Who is kin to a candidate of the lead's series with this number."""
    construction = candidate.shares, *(offer.construction for _, offer in candidate.offers)
    sizes = [size for _, offer in candidate.offers for size in offer.sizes]
    all_but_one = [(*sizes[:left_out], None, *sizes[left_out + 1 :]) for left_out in range(len(sizes))]
    return Kinship(tuple((construction, key) for key in [*(all_but_one or [()]), series]), construction)
