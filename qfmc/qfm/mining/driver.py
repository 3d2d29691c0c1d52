"""Run one mining job: choose its engine, resume it, and save each level as it ends."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from hashlib import sha256
from typing import Any
from warnings import warn

from qfmc import backends, cluster
from qfmc.data import Database
from qfmc.errors import InputError, LimitError, QfmcWarning
from qfmc.files import PathLike
from qfmc.qfm.arguments import one_of, sampled
from qfmc.qfm.mining import checkpoint
from qfmc.qfm.mining.dry_run import quote_by_dry_runs
from qfmc.qfm.mining.engines import EMBEDDED, Embedded, Engine, OnSdk
from qfmc.qfm.mining.itemset_text import figure
from qfmc.qfm.mining.level_loop import LevelLoop, Mined
from qfmc.qfm.mining.options import MiningOptions
from qfmc.qfm.mining.question import question_of
from qfmc.qfm.mining.result import Itemsets, in_own_unit
from qfmc.qfm.mining.scope import Scope


class MiningStopped(LimitError):
    """Mining reached a limit. `result` holds the levels that were finished."""

    def __init__(self, message: str, result: Itemsets | None = None) -> None:
        super().__init__(message)
        self.result = result


class MiningInterrupted(KeyboardInterrupt):
    """Ctrl-C came after some levels were finished. `result` holds them, and `save(path)` makes a checkpoint of them."""

    def __init__(self, result: Itemsets, save: Callable[[PathLike], None]) -> None:
        super().__init__()
        self.result, self.save = result, save


def mine_database(database: Database, options: MiningOptions) -> Itemsets:
    """`qfmc.mine` for data that has been read."""
    given = sampled(database, options.transaction_ratio, options.seed)
    wanted, least = question_of(options, given)
    scope, path, say = Scope(given, wanted), options.checkpoint, options.progress or (lambda _: None)
    with cluster.connect(options.scheduler) as mapper:
        engine = _engine(options, mapper)
        loop, settings = LevelLoop(scope, least, engine, options), _settings(options, engine)
        identity = cache(lambda: _identity(scope, least, options) | settings)
        run = checkpoint.load(path, identity(), loop.start()) if path else loop.start()
        if scope.narrowed is not given:
            say(scope.description)
        if run.found:
            say(f"resuming after level {len(run.found)}, from {path}")
        if isinstance(engine, OnSdk) and not (engine.runner.local and engine.runner.device is None):
            quote = quote_by_dry_runs(loop, engine, run)
            if options.progress is None and quote.is_billed:
                warn(str(quote), QfmcWarning, stacklevel=3)
            say(str(quote))

        def result(stopped: str | None = None) -> Itemsets:
            found = run.found if stopped else run.found[: wanted.last_level]
            threshold = loop.threshold(replace(run, found=found), is_whole=not stopped)
            return Itemsets(
                given,
                in_own_unit(threshold, given, wanted),
                found,
                settings,
                engine.noisy,
                stopped,
                wanted,
                run.earlier,
            )

        try:
            for run in loop.after(run):  # noqa: B020 (the latest is kept, whatever ends the loop)
                path = path and _saved(path, identity(), run)
                if len(run.found) == 1 and wanted.raises_threshold:
                    start = "too few; starting again" if run.earlier else "starting"
                    say(f"{start} at threshold {figure(in_own_unit(run.floor, given, wanted))}")
                say(str(run.found[-1].report))
        except LimitError as error:
            if not run.found:
                raise
            message = f"stopped after level {len(run.found)}, which is kept: {error}"
            raise MiningStopped(message, result(str(error))) from None
        except KeyboardInterrupt:
            if not run.found:
                raise
            raise MiningInterrupted(
                result("interrupted"), lambda to: checkpoint.save(to, identity(), run)
            ) from None
    return result()


def _saved(path: PathLike, identity: dict[str, Any], run: Mined) -> PathLike | None:
    """Save `run`, and return the `path`. If that fails, the mining is worth more than its checkpoint, and goes on."""
    try:
        checkpoint.save(path, identity, run)
    except InputError as error:
        warn(f"{error} for --checkpoint. Mining goes on without saving", QfmcWarning, stacklevel=4)
        return None
    return path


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


def _identity(scope: Scope, least: float, options: MiningOptions) -> dict[str, Any]:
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
    wanted = scope.wanted
    threshold: list[Any] = [least]
    if wanted.raises_threshold:  # the levels then depend on all that decides which itemsets count
        threshold += [wanted.top, wanted.closed, wanted.min_size, wanted.max_size, wanted.min_support]
    if wanted.contains:
        threshold += [scope.narrowed.fingerprint(), *wanted.contains]
    if wanted.raises_threshold and wanted.min_utility is not None:
        threshold.append(sha256(scope.given.entries().amounts.astype("<f8").tobytes()).hexdigest())
    return {
        "data": scope.searched.fingerprint(),
        "threshold": threshold if len(threshold) > 1 else least,
        "optimization options": tuning,
    }
