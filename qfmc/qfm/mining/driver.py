"""Run one mining job: choose its engine, resume it, and save each level as it ends."""

from dataclasses import replace
from typing import Any
from warnings import warn

from qfmc import backends, cluster
from qfmc.data import Database
from qfmc.errors import InputError, LimitError, QfmcWarning
from qfmc.qfm.arguments import by_utility, one_of, required_threshold, sampled
from qfmc.qfm.mining import checkpoint
from qfmc.qfm.mining.dry_run import quote_by_dry_runs
from qfmc.qfm.mining.engines import EMBEDDED, Embedded, Engine, OnSdk
from qfmc.qfm.mining.level_loop import Miner
from qfmc.qfm.mining.options import MiningOptions
from qfmc.qfm.mining.patterns import Wanted
from qfmc.qfm.mining.result import Itemsets


class MiningStopped(LimitError):
    """Mining reached a limit. `result` holds the levels that were finished."""

    def __init__(self, message: str, result: Itemsets | None = None) -> None:
        super().__init__(message)
        self.result = result


def mine_database(database: Database, options: MiningOptions) -> Itemsets:
    """`qfmc.mine` for data that has been read."""
    given = sampled(database, options.transaction_ratio, options.seed)
    database, threshold, wanted = _goal(given, options)
    path, say = options.checkpoint, options.progress or (lambda _: None)
    with cluster.connect(options.scheduler) as mapper:
        engine = _engine(options, mapper)
        settings = _settings(options, engine)
        identity = _identity(database, threshold, options) | settings if path else {}
        found = checkpoint.load(path, identity) if path else []
        if found:
            say(f"resuming after level {len(found)}, from {path}")
        if isinstance(engine, OnSdk) and not (engine.runner.local and engine.runner.device is None):
            quote = quote_by_dry_runs(database, threshold, engine, options, found)
            if options.progress is None and quote.is_billed:
                warn(str(quote), QfmcWarning, stacklevel=3)
            say(str(quote))
        try:
            for level in Miner(database, threshold, engine, options).levels(tuple(found)):
                found.append(level)
                if path:
                    checkpoint.save(path, identity, found)
                say(str(level.report))
        except LimitError as error:
            if not found:
                raise
            partial = Itemsets(given, threshold, found, settings, engine.noisy, str(error), wanted)
            raise MiningStopped(
                f"stopped after level {len(found)}, which is kept: {error}", partial
            ) from None
    return Itemsets(given, threshold, found[: options.last_level], settings, engine.noisy, wanted=wanted)


def _goal(database: Database, options: MiningOptions) -> tuple[Database, int, Wanted]:
    """The data and the threshold that the levels search by, and which of their itemsets are the result."""
    wanted = Wanted(bool(options.closed), bool(options.maximal), options.max_size)
    if options.min_utility is None:
        return database, required_threshold(options.min_support, database), wanted
    weighted, least = by_utility(database, options.min_utility)
    support = None if options.min_support is None else required_threshold(options.min_support, database)
    return weighted, least, replace(wanted, min_utility=least, min_support=support)


def _engine(options: MiningOptions, mapper: cluster.Mapper) -> Engine:
    engine, tuning = options.engine, options.tuning
    if isinstance(engine, str) and one_of("--engine", engine, EMBEDDED + backends.ENGINES) in EMBEDDED:
        if options.noise is not None or options.device is not None:
            raise InputError(
                f"engine {engine} is exact, so it takes no --noise or --device; use --engine qiskit"
            )
        # These engines run any width, so the first plan serves unless the user asks for a search.
        is_searched = tuning.max_qubits is not None or tuning.effort is not None
        quick = {"thorough": is_searched, **tuning.lowering}
        return Embedded(engine, replace(tuning, lowering=quick), mapper, options.circuit_costs)
    runner = backends.runner(
        engine,
        seed=options.seed,
        noise=options.noise_model,
        max_tasks=options.max_tasks,
        device=options.device,
        allow_noise=options.allow_noise,
    )
    # A state vector doubles with each qubit; a device or a noisy run suffers from each two-qubit gate.
    on_device = runner.device is not None
    gate_set = "cx" if runner.noisy or on_device else "toffoli"
    aim = tuning.objective or ("cx" if runner.max_tasks is not None or on_device else "qubits")
    return OnSdk(runner, replace(tuning, objective=aim, gate_set=gate_set))


def _settings(options: MiningOptions, engine: Engine) -> dict[str, Any]:
    """How the run was made, as its report and its checkpoint say."""
    return {
        "engine": engine.name,
        "variant": options.variant,
        "boundary": options.boundary,
        "failure_probability": options.failure_probability,
        "seed": options.seed,
        "noise": None if options.noise is None else str(options.noise_model),
    }


def _identity(database: Database, threshold: int, options: MiningOptions) -> dict[str, Any]:
    """What else a checkpoint must agree on. qfmc's code is no part of it: supports are exact under any compiler."""
    tuning = [
        options.optimization,
        options.objective,
        options.max_qubits,
        str(options.passes),
        str(options.lowering),
    ]
    # Only if they are given, so that a checkpoint without these fields still resumes.
    if options.effort is not None:
        tuning.append(int(options.effort))
    if not options.merge:
        tuning.append("no-merge")
    return {
        "data": database.fingerprint(),
        "threshold": threshold,
        "optimization options": tuning,
    }
