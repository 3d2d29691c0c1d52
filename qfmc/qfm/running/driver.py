"""Run one search: compile it for a simulator, take the shots, and check what they name against the data."""

import numpy as np

from qfmc.compiler.result import DEFAULT_SHOTS
from qfmc.data import Database
from qfmc.errors import LimitError
from qfmc.qfm.arguments import whole
from qfmc.qfm.compilation.options import CompileOptions
from qfmc.qfm.compilation.result import Compiled
from qfmc.qfm.decoding.driver import decode_values, matching
from qfmc.qfm.decoding.saved_report import load_report
from qfmc.qfm.running.result import Run
from qfmc.qfm.running.simulators import simulator_for

_MOST_SHOTS = 1_000_000
"""They give a share to a tenth of a point, and an SDK keeps every one of them in memory."""
_SHOT_STREAM = 1
"""Joined to the seed, it gives the shots random numbers apart from those of the sample and of the counting run."""


def run_database(database: Database, options: CompileOptions, engine: str | None, shots: int | None) -> Run:
    """`qfmc.run` for data that has been read."""
    seed = whole("--seed", options.seed, 0)
    if shots is not None and whole("--shots", shots, 1) > _MOST_SHOTS:
        raise LimitError(f"--shots {shots} is past the limit of {_MOST_SHOTS:,} for a simulation; give fewer")
    simulator = simulator_for(engine, options)
    search = simulator.compile(database, options)
    if shots is None:
        shots = DEFAULT_SHOTS if search.placed is None else search.assess().shots
    measured = simulator.run(search, int(shots), np.random.default_rng([seed, _SHOT_STREAM]))
    counts = dict(sorted(measured.counts.items()))  # so that ties are in the same order from every simulator

    report = load_report(search.report())
    decoded = decode_values(counts, report, matching(database, report, None, None))
    marked = _marked(search)
    return Run(
        **vars(decoded),
        compiled=search,
        ran_on=measured.ran_on,
        seed=seed,
        counts=counts,
        frequent_candidates=len(marked),
        frequent_shots=sum(count for index, count in counts.items() if index in marked),
    )


def _marked(search: Compiled) -> set[int]:
    """The indices that the search is meant to find, by a classical scan.

    This is the baseline that the shots are compared with. It is worked out after the run, and steers nothing.
    """
    level = search.level
    assert level is not None
    frequent = np.flatnonzero(level.check(np.arange(level.count)) >= level.threshold)
    return set(frequent.tolist()).difference(search.details.get("excluded", ()))
