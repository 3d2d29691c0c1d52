"""Oracle calls: how those of one level grow with its candidates, and those of sparse baskets at low support."""

from collections.abc import Iterator
from math import sqrt

import numpy as np

import qfmc
from benchmarks.harness.run import Run
from benchmarks.harness.tables import Table, figure
from benchmarks.inputs.cases import Case
from qfmc.qfm.listing import BOUNDARIES, Listing, list_by_search
from qfmc.qfm.mining.options import FAILURE_PROBABILITY
from qfmc.sim.sampling import Amplifier

_FREQUENT = 4
"""Held fixed and small, which is where search beats a scan."""
_POWERS = range(10, 21, 2)
"""The candidates are 2 to each of these, so that each step should double the calls."""
_SEEDS = 40
"""The runs behind each figure, since one search is very much a matter of luck."""
_FAILURE = FAILURE_PROBABILITY / 6
"""Level 2's share of the default of `qfmc mine`."""
_SPARSE = [Case("retail", "0.2%"), Case("retail", "0.1%"), Case("BMS2", "0.1%"), Case("groceries", "0.1%")]
"""Many candidates of which few are frequent, at least at level 2."""


def tables(run: Run) -> Iterator[Table]:
    """Oracle calls against candidates, for each way to find the boundary."""
    table = Table(
        "search-growth",
        (
            "Boundary",
            "Candidates C",
            "Oracle calls",
            "Most in a run",
            "of which termination",
            "Calls / √(4 C)",
            "Calls / C",
            "Missed",
        ),
    )
    fits = []
    powers = [power for power in _POWERS if run.wants(f"search 2^{power}")]
    for boundary in BOUNDARIES:
        means = []
        for power in powers:
            count = 1 << power
            listings = [_list(count, boundary, seed) for seed in range(_SEEDS)]
            calls = float(np.mean([listing.calls.total for listing in listings]))
            most = max(listing.calls.total for listing in listings)
            ending = float(np.mean([listing.calls.termination for listing in listings]))
            missed = sum(_FREQUENT - listing.found for listing in listings)
            ratios = figure(calls / sqrt(_FREQUENT * count)), figure(calls / count)
            table.add(boundary, f"2^{power}", round(calls), most, round(ending), *ratios, missed)
            means.append(calls)
        if len(means) > 1:
            fits.append(f"C^{np.polyfit(powers, np.log2(means), 1)[0]:.3f} with {boundary}")
    table.note = f"A least-squares fit gives {' and '.join(fits)}." if fits else ""
    yield from (table, _sparse_calls(run))


def _sparse_calls(run: Run) -> Table:
    table = Table(
        "sparse-calls",
        ("Case", "Level", "Candidates C", "Frequent", "Parts", "Oracle calls", "Checks", "Steps / C"),
    )
    for case, source in run.cases(_SPARSE):
        for level in qfmc.mine(source, case.support, max_size=3, engine="blocks").levels:
            calls, checks = level.calls.total, level.calls.classical_checks
            steps = figure((calls + checks) / level.candidates)
            table.add(case, level.size, level.candidates, level.frequent, level.parts, calls, checks, steps)
    return table


def _list(candidates: int, boundary: str, seed: int) -> Listing:
    random = np.random.default_rng([candidates, seed])
    marks = np.zeros(candidates, bool)
    marks[random.choice(candidates, _FREQUENT, replace=False)] = True
    listing = Listing(candidates, 1, lambda indices: marks[indices].astype(np.int64))
    list_by_search(listing, Amplifier(marks, random), candidates, _FAILURE, boundary, random)
    return listing
