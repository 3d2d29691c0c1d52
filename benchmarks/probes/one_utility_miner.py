"""Time one high-utility miner, from a plain file to its result. Call each in a process of its own."""

from dataclasses import replace
from typing import Any

import qfmc
from benchmarks.harness.timing import Timed, timed
from benchmarks.probes.qfmc_oracle import warm_up

Utilities = dict[frozenset[Any], int]
"""The utility of each itemset, by the names of its items."""


def with_qfmc(path: str, min_utility: int, engine: str) -> Timed[Utilities]:
    """Read and mine on one of qfmc's engines."""
    warm_up(engine)
    run: Timed[Any] = timed(lambda: qfmc.mine(path, min_utility=min_utility, engine=engine))
    return replace(run, result=run.result.utilities())


def with_pami(path: str, min_utility: int) -> Timed[Utilities]:
    """Read and mine with PAMI's EFIM, which takes only a file."""
    from PAMI.highUtilityPattern.basic.EFIM import EFIM

    def mine() -> Any:
        miner = EFIM(path, min_utility, sep=" ")
        miner.mine()
        return miner.getPatterns()

    run: Timed[Any] = timed(mine)
    return replace(
        run, result={frozenset(items.split()): int(utility) for items, utility in run.result.items()}
    )
