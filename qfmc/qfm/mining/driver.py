"""`qfmc.mine`: from data and options to itemsets."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from qfmc import backends, cluster
from qfmc.errors import InputError, LimitError
from qfmc.files import PathLike
from qfmc.passes.options import Options
from qfmc.passes.pipeline import Pipeline
from qfmc.qfm.arguments import MinSupport, one_of, read_sample, required_threshold, whole
from qfmc.qfm.listing import BOUNDARIES
from qfmc.qfm.mining import checkpoint as checkpoints
from qfmc.qfm.mining.engines import EMBEDDED, Embedded, Engine, OnSdk
from qfmc.qfm.mining.level_loop import MAX_CANDIDATES, VARIANTS, Miner
from qfmc.qfm.mining.result import Itemsets

_WITHOUT_QSV = "fuse_loads,fuse_compare,lower{popcount=sequential},propagate_constants,reuse_qubits"
"""Support is counted one transaction at a time, in depth that is linear in their number."""


class MiningStopped(LimitError):
    """Mining reached a limit. `result` holds the levels that were finished."""

    def __init__(self, message: str, result: Itemsets | None = None) -> None:
        super().__init__(message)
        self.result = result


def mine(
    data: Any,
    min_support: MinSupport | None = None,
    *,
    max_size: int | None = None,
    engine: Any = "gates",
    transaction_ratio: float | None = None,
    seed: int = 0,
    variant: str = "qfm",
    boundary: str = "doubling",
    failure_probability: float = 1e-6,
    max_candidates: int = MAX_CANDIDATES,
    checkpoint: PathLike | None = None,
    optimization: int = 2,
    objective: str | None = None,
    max_qubits: int | None = None,
    passes: str | Pipeline | None = None,
    lowering: Mapping[str, str | int] | None = None,
    circuit_costs: bool = False,
    noise: str | float | backends.Noise | None = None,
    device: Any = None,
    max_tasks: int | None = None,
    allow_noise: bool = False,
    scheduler: Any = None,
    progress: Callable[[str], None] | None = None,
    **read_options: Any,
) -> Itemsets:
    """Find every itemset that at least `min_support` of the transactions contain, by running QFM's circuits.

    `engine` is `gates`, `blocks`, the name of an SDK, or the user's own sampler or device. No listed itemset
    is ever false; without noise, the chance of missing any is at most `failure_probability`. The other
    options are those of `qfmc mine`. `circuit_costs` compiles circuits for the report even where the engine
    has no need of them, and `progress` is called with a line for each level.
    """
    one_of("--variant", variant, VARIANTS)
    one_of("--boundary", boundary, BOUNDARIES)
    seed, max_candidates = whole("--seed", seed, 0), whole("--max-candidates", max_candidates, 1)
    max_size = None if max_size is None else whole("--max-size", max_size, 1)
    if not 1e-300 <= failure_probability < 1:
        raise InputError(f"--failure-probability must be above 0 and below 1, not {failure_probability}")
    options = Options(optimization, objective, max_qubits, passes, lowering or {})
    options = replace(options, passes=_WITHOUT_QSV) if variant == "no-qsv" else options
    options.pipeline()
    database = read_sample(data, read_options, transaction_ratio, seed)
    threshold = required_threshold(data, min_support, database)

    with cluster.connect(scheduler) as mapper:
        chosen: Engine
        if isinstance(engine, str) and one_of("--engine", engine, EMBEDDED + backends.ENGINES) in EMBEDDED:
            if noise is not None or device is not None:
                raise InputError(
                    f"engine {engine} is exact, so it takes no --noise or --device; use --engine qiskit"
                )
            quick = {"thorough": max_qubits is not None, **options.lowering}
            chosen = Embedded(engine, replace(options, lowering=quick), mapper, circuit_costs)
        else:
            noise = (
                noise
                if noise is None or isinstance(noise, backends.Noise)
                else backends.Noise.parse(str(noise))
            )
            runner = backends.runner(
                engine, seed=seed, noise=noise, max_tasks=max_tasks, device=device, allow_noise=allow_noise
            )
            # A state vector doubles with each qubit; a noisy run suffers from each two-qubit gate.
            gate_set = "cx" if runner.noisy else "toffoli"
            aim = objective or ("cx" if runner.max_tasks is not None else "qubits")
            chosen = OnSdk(runner, replace(options, objective=aim, gate_set=gate_set))
        settings = {
            "engine": chosen.name,
            "variant": variant,
            "boundary": boundary,
            "failure_probability": failure_probability,
            "seed": seed,
            "noise": None if noise is None else str(noise),
        }
        identity = {"data": database.fingerprint() if checkpoint else "", "threshold": threshold, **settings}
        identity["optimization options"] = [
            optimization,
            objective,
            max_qubits,
            str(passes),
            str(options.lowering),
        ]
        found = checkpoints.load(checkpoint, identity) if checkpoint else []
        if found and progress:
            progress(f"resuming after level {len(found)}, from {checkpoint}")
        compact = optimization > 0 and variant != "no-qsv"
        miner = Miner(database, threshold, chosen, variant, boundary, failure_probability, seed, compact)
        try:
            for level in miner.levels(tuple(found), max_size, max_candidates):
                found.append(level)
                if checkpoint:
                    checkpoints.save(checkpoint, identity, found)
                if progress:
                    progress(str(level.report))
        except LimitError as error:
            if not found:
                raise
            partial = Itemsets(database, threshold, found, settings, chosen.noisy, str(error))
            raise MiningStopped(
                f"stopped after level {len(found)}, which is kept: {error}", partial
            ) from None
    return Itemsets(database, threshold, found[:max_size], settings, chosen.noisy)
