"""qfmc's oracle for a case: compiled, verified and timed."""

from dataclasses import replace
from typing import Any

import numpy as np

import qfmc
from benchmarks.harness.timing import Timed, timed
from benchmarks.inputs.cases import Case
from benchmarks.inputs.synthetic import independent
from qfmc.ir import Cost
from qfmc.passes import Verdict


def oracle(data: Any, case: Case, **options: Any) -> qfmc.Compiled:
    """The oracle of `case`, with `options` as for `qfmc.compile`."""
    return qfmc.compile(data, case.support, level=case.level, circuit="oracle", **options)


def warm_up(engine: str = "gates") -> None:
    """Mine enough to load the compiled kernels, which stay interpreted until they have seen much work."""
    qfmc.mine(independent(2000, np.full(12, 0.6)), "20%", max_size=3, engine=engine)
    qfmc.mine(independent(20_000, np.full(200, 0.02)), 20, max_size=2, engine=engine)  # those for sparse data


def timed_oracle(source: str, case: Case, options: dict[str, Any]) -> Timed[tuple[Cost, Verdict, int]]:
    """From a database in memory to the gates, with the circuits that were built. Call it in a process of its own."""
    warm_up()
    database = qfmc.read(source)
    run: Timed[Any] = timed(lambda: oracle(database, case, **options))
    return replace(run, result=(run.result.cost, run.result.verify(), run.result.outcome.search.built))


def timed_cost(source: str, case: Case, options: dict[str, Any]) -> Timed[dict[str, int]]:
    """As `timed_oracle`, without a verdict and in plain values, so that any release of qfmc can be timed."""
    warm_up()
    database = qfmc.read(source)
    oracle(database, case, **options)
    return timed(lambda: oracle(database, case, **options).cost.as_dict())


def coverage(*verdicts: Verdict) -> str:
    """What all of `verdicts` were checked on, as a table says it."""
    return "every input" if all(verdict.exhaustive for verdict in verdicts) else "sampled inputs"
