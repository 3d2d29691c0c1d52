"""The candidates that are waiting to be built, read from their series no further than need be."""

from collections.abc import Callable, Hashable, Iterable, Iterator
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
    kinship: Kinship


class Shortlist:
    """Hands out candidates, the most hopeful first.

    A series runs from wide to narrow, and its estimates mostly fall to a least one and then rise. So it is read to a
    little past that, and further only once the last offer that was read has had its turn, or cannot fit.
    """

    def __init__(self, series: Iterable[Iterator[list[Candidate]]], forecast: Forecast, budget: int) -> None:
        self._forecast, self._budget = forecast, budget
        self._waiting: list[Entry] = []
        self.estimated = 0
        """How many candidates have been read."""
        self._paused = [(next(reader, []), reader) for reader in map(self._reader, series)]
        """For each series, the entries that were read last, and what reads on."""

    def take(self, to_beat: Cost | None) -> Entry | None:
        """The most hopeful candidate that may fit the budget; None if none is forecast to improve on `to_beat`."""
        # The last circuit may have shown that the offer at which a series paused is too wide.
        self._read_on(lambda each: not self._may_fit(each))
        forecasts = [
            (self._forecast.score(each.kinship, each.candidate.estimate), each) for each in self._leaders()
        ]
        hopeful = [pair for pair in forecasts if to_beat is None or self._may_beat(*pair, to_beat)]
        if not hopeful:
            return None
        _, entry = min(hopeful, key=itemgetter(0))
        self._waiting = [each for each in self._waiting if each is not entry]
        self._read_on(lambda each: each is entry)
        return entry

    def _read_on(self, is_done: Callable[[Entry], bool]) -> None:
        """Read further in each series that is paused at an entry which `is_done`."""
        for number, (last, reader) in enumerate(self._paused):
            if any(map(is_done, last)):
                self._paused[number] = next(reader, []), reader

    def _reader(self, series: Iterator[list[Candidate]]) -> Iterator[list[Entry]]:
        """Put the candidates of `series` in waiting. It pauses past the least estimate, and gives those read last."""
        least, slope, rises, before = None, object(), 0, None
        for candidates in series:
            estimate = min(map(self._estimate, candidates))
            if least is None or estimate < least:  # those that follow, and are worse, are its near kin
                least, slope, rises = estimate, object(), -1
            entries = [Entry(each, _kinship(each, slope)) for each in candidates]
            self._waiting += entries
            self.estimated += len(entries)
            is_even = self._forecast.objective == "depth" and entries[0].kinship.far == before
            before = entries[0].kinship.far
            if not all(map(self._may_fit, entries)):
                least = None
            elif (rises := rises + 1) >= (1 if is_even else _LOOK_AHEAD):
                yield entries
                rises = 0

    def _leaders(self) -> Iterator[Entry]:
        """The candidates that may fit, but for those that wait for near kin with a lower estimate to go first."""
        ahead: set[Hashable] = set()
        for entry in sorted(
            filter(self._may_fit, self._waiting), key=lambda each: self._estimate(each.candidate)
        ):
            if ahead.isdisjoint(entry.kinship.near):
                yield entry
            ahead.update(entry.kinship.near)

    def _may_fit(self, entry: Entry) -> bool:
        return self._forecast.qubits(entry.kinship, entry.candidate.estimate) <= self._budget

    def _may_beat(self, forecast: tuple[float, float], entry: Entry, best: Cost) -> bool:
        """Whether the forecast is better than `best`, or as good on many fewer qubits."""
        to_beat = measure(self._forecast.objective, best), best.depth
        is_narrower = entry.candidate.estimate.qubits < _WORTH_A_TIE * best.qubits
        return forecast < to_beat or (forecast == to_beat and is_narrower)

    def _estimate(self, candidate: Candidate) -> tuple[float, float]:
        """The objective's measure, and the depth."""
        return measure(self._forecast.objective, candidate.estimate), candidate.estimate.depth


def _kinship(candidate: Candidate, slope: Hashable) -> Kinship:
    """Who is kin to `candidate`. It shares its `slope` with the neighbours in its series whose estimates rise."""
    construction = candidate.shares, *(offer.construction for _, offer in candidate.offers)
    sizes = [size for _, offer in candidate.offers for size in offer.sizes]
    all_but_one = [(*sizes[:left_out], None, *sizes[left_out + 1 :]) for left_out in range(len(sizes))]
    return Kinship(tuple((construction, key) for key in [*(all_but_one or [()]), slope]), construction)
