"""Time one miner of utilities or expected supports, from a plain file to its result. Call each in its own process."""

from dataclasses import replace
from typing import Any

import qfmc
from benchmarks.harness.timing import Timed, timed
from benchmarks.probes.qfmc_oracle import warm_up

Values = dict[frozenset[Any], float]
"""The utility or the expected support of each itemset, by the names of its items."""


def utility_with_qfmc(path: str, min_utility: int, engine: str) -> Timed[Values]:
    """Read and mine on one of qfmc's engines."""
    warm_up(engine)
    run: Timed[Any] = timed(lambda: qfmc.mine(path, min_utility=min_utility, engine=engine).utilities())
    return run


def utility_with_pami(path: str, min_utility: int) -> Timed[Values]:
    """Read and mine with PAMI's EFIM, which takes only a file."""
    from PAMI.highUtilityPattern.basic.EFIM import EFIM

    return _timed_pami(EFIM, path, min_utility)


def uncertain_with_qfmc(path: str, min_support: int, engine: str) -> Timed[Values]:
    """Read and mine on one of qfmc's engines."""
    warm_up(engine)
    run: Timed[Any] = timed(lambda: qfmc.mine(path, min_support, uncertain=True, engine=engine).to_dict())
    return run


def uncertain_with_pami(path: str, min_support: int) -> Timed[Values]:
    """Read and mine with PAMI's PUF-growth, which also searches by a bound and then checks."""
    from PAMI.uncertainFrequentPattern.basic.PUFGrowth import PUFGrowth

    return _timed_pami(PUFGrowth, path, min_support)


def _timed_pami(algorithm: Any, path: str, least: int) -> Timed[Values]:
    def mine() -> Any:
        miner = algorithm(path, least, sep=" ")
        miner.mine()
        return miner.getPatterns()

    run: Timed[Any] = timed(mine)
    return replace(
        run, result={frozenset(items.split()): float(value) for items, value in run.result.items()}
    )
