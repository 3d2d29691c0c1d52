"""`qfmc.workbench.explore`: from data or a program, and lists of options to verified points."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import asdict, dataclass, field, replace
from typing import Any, TypeAlias, TypeVar

from qfmc.cluster import Cluster, open_cluster
from qfmc.compiler.options import Options
from qfmc.data import Database, ReadOptions, read
from qfmc.data.names import counted
from qfmc.errors import InputError, QfmcWarning
from qfmc.files import PathLike
from qfmc.importing.loading import is_circuit, load
from qfmc.importing.programs import Clean
from qfmc.ir import Cost, Program
from qfmc.passes import Pipeline
from qfmc.qfm.arguments import MinSupport, Progress, one_of, own_threshold, refuse_for_program, whole
from qfmc.verification.verifier import SAMPLES
from qfmc.workbench.sweeps import grid
from qfmc.workbench.sweeps.checkpoint import Checkpoint
from qfmc.workbench.sweeps.commands import compile_command, data_argument
from qfmc.workbench.sweeps.job import Job, Result, evaluate
from qfmc.workbench.sweeps.points import Point, Problem, Setting, mark_front
from qfmc.workbench.sweeps.processes import Processes, cores
from qfmc.workbench.sweeps.sweep import Sweep

T = TypeVar("T")
Several: TypeAlias = Iterable[T] | T | None
"""One value, many, or None for the default."""

_DIED = Result("failed", "its worker process died, also when it ran alone; it may need more memory")
"""The result of a point whose worker never answered."""


def explore(
    data: Any,
    min_support: Several[MinSupport] = None,
    *,
    transaction_ratio: Several[float] = None,
    max_qubits: Several[int | None] = None,
    objective: Several[str] = None,
    optimization: Several[int] = None,
    passes: Several[str | Pipeline] = None,
    lowering: Several[str | Mapping[str, str | int] | None] = None,
    steps: int = grid.STEPS,
    level: int | None = None,
    circuit: str = "oracle",
    iterations: int | None = None,
    gate_set: str | None = None,
    uncompute: str = "unitary",
    max_candidates: int | None = None,
    clean: Clean = None,
    samples: int = SAMPLES,
    seed: int = 0,
    checkpoint: PathLike | None = None,
    jobs: int | None = None,
    scheduler: Any = None,
    progress: Callable[[str], None] | None = None,
    effort: int | None = None,
    **read_options: Any,
) -> Sweep:
    """Compile and verify every combination of the options, and mark the Pareto front.

    `data` is transactions, or a program: anything that `qfmc.load` takes, with its `clean`.
    The options from `min_support` to `lowering` are those of `qfmc.compile`, each with one value or many.
    `effort` and the other options that it shares with `qfmc.compile` hold for every point.
    Without `max_qubits`, the budgets climb in `steps` equal ratios from the narrowest circuit to the
    shallowest. Points run in `jobs` local processes (0 for this one) or on Dask's `scheduler`, and each is
    saved to `checkpoint`, from which a later call resumes. Points that another compiler made are computed again.
    """
    steps, seed = whole("--steps", steps, 1), whole("--seed", seed, 0)
    if jobs is not None and scheduler is not None:
        raise InputError("--jobs counts local processes, and --scheduler uses a cluster; give one of them")
    jobs = cores() if jobs is None else whole("--jobs", jobs, 0)
    counts = {"level": (level, 2), "iterations": (iterations, 0), "max_candidates": (max_candidates, 1)}
    fixed: dict[str, Any] = {"circuit": one_of("--circuit", circuit, ("oracle", "search"))}
    for name, (count, least) in counts.items():
        fixed |= {} if count is None else {name: whole(f"--{name.replace('_', '-')}", count, least)}
    fixed |= {"gate_set": gate_set, "uncompute": uncompute, "seed": seed}
    if effort is not None:  # only if it is given, so that a checkpoint without the field still resumes
        fixed["effort"] = whole("--effort", effort, 1)

    argument = data_argument(data)
    subject: Database | Program
    reading: dict[str, Any]
    problems: list[Problem | None]
    if is_circuit(data) or (isinstance(data, str) and data == "-" and min_support is None):
        for_data = {"min_support": min_support, "transaction_ratio": transaction_ratio, **read_options}
        for_data |= {name: count for name, (count, _) in counts.items()} | {
            "circuit": circuit != "oracle" or None
        }
        refuse_for_program([name for name, value in for_data.items() if value is not None])
        del fixed["circuit"]
        clean = clean if clean is None or isinstance(clean, str | int) else list(clean)
        subject, problems, reading = load(data, clean=clean), [None], {"clean": clean, "seed": None}
    elif clean is not None:
        raise InputError("--clean goes with an imported circuit, and this is data; leave it out")
    else:
        subject = read(data, **read_options)
        reading = asdict(replace(read_options.pop("options", None) or ReadOptions(), **read_options))
        problems = [*grid.problems(subject, min_support, own_threshold(data, None), transaction_ratio, seed)]
    bases = grid.series(problems, optimization, passes, lowering)
    objectives = grid.several("--objective", "depth" if objective is None else objective)
    asked = grid.with_budgets(bases, objectives, max_qubits)
    ends = []
    if max_qubits is None:
        ends = grid.with_budgets(bases, ["qubits", "toffoli"] if objective is None else ["qubits"], None)
    for setting in asked:  # a misspelt name should stop the sweep now, and not fail point by point
        Options(**setting.tuning(), gate_set=gate_set, uncompute=uncompute, effort=effort)

    job = Job(subject, fixed, whole("--samples", samples, 1))
    saved, say = Checkpoint(checkpoint, job), progress or (lambda _: None)
    with closing(Processes(jobs)) if scheduler is None else open_cluster(scheduler) as workers:
        if isinstance(subject, Database):
            say(subject.description)
        if saved.finished:
            say(f"resuming with {saved.finished} finished points, from {checkpoint}")
        run = _Run(job, workers, saved, say, progress or _warn)
        run.finish([*ends, *asked])
        if max_qubits is None:
            run.finish([rung for end in asked for rung in grid.rungs(end, steps, run.cost)])
    if saved.stale:
        say(f"{checkpoint} keeps {counted(saved.stale, 'point')} of another compiler, not in these results")

    points = []
    for setting, result in run.worth_listing(asked):
        command = compile_command(
            argument, job.keywords(setting) | reading, "compile" if setting.problem else "opt"
        )
        points.append(
            Point(
                setting, command, result.status, result.note, result.cost, result.plan, proved=result.proved
            )
        )
    if all(point.status == "refused" and point.cost is None for point in points):
        raise InputError(points[0].note)
    points.sort(key=lambda point: (problems.index(point.setting.problem), not point.figures, point.figures))
    return Sweep(tuple(mark_front(points)), fixed)


def _warn(message: str) -> None:
    warnings.warn(message, QfmcWarning, stacklevel=4)  # at the call of `explore`


@dataclass
class _Run:
    job: Job
    workers: Processes | Cluster
    saved: Checkpoint
    say: Progress
    notify: Progress
    """For what the user must hear even without `progress`."""
    results: dict[Setting, Result] = field(default_factory=dict)
    """In the order that they were asked for, whatever order they finished in."""

    def finish(self, settings: Sequence[Setting]) -> None:
        settings = list(dict.fromkeys(settings))
        known = {setting: self.saved.get(setting) for setting in settings}
        missing = [setting for setting in settings if known[setting] is None]
        if stale := sum(map(self.saved.is_stale, missing)):
            self.notify(
                f"computing again {counted(stale, 'point')} that another compiler made; "
                f"{self.saved.path} keeps each until it is replaced"
            )
        before, total = len(self.results) + len(settings) - len(missing), len(self.results) + len(settings)
        for done, (setting, result) in enumerate(self._evaluated(missing), before + 1):
            known[setting] = result
            self.saved.add(setting, result)
            outcome = result.note
            if result.status == "verified":
                outcome = f"{result.cost}, {'verified' if result.proved else 'sampled'}"
            self.say(f"[{done}/{total}] {setting}: {outcome}")
        self.results |= {setting: result for setting, result in known.items() if result is not None}

    def _evaluated(self, settings: Sequence[Setting]) -> Iterator[tuple[Setting, Result]]:
        lost = []
        for setting, result in self.workers.as_finished(evaluate, self.job, settings):
            if result is None:
                lost.append(setting)
            else:
                yield setting, result
        for setting in lost:  # alone, a point has all the memory, and cannot be blamed for another's crash
            for _, result in self.workers.as_finished(evaluate, self.job, [setting]):
                yield setting, result or _DIED

    def cost(self, setting: Setting) -> Cost | None:
        return self.results[setting].cost

    def worth_listing(self, asked: Sequence[Setting]) -> Iterator[tuple[Setting, Result]]:
        """All that the user asked for, and the rungs that are not too low and give a new circuit."""
        wanted, seen = set(asked), set()
        for setting in sorted(self.results, key=lambda setting: setting not in wanted):
            result = self.results[setting]
            outcome = replace(setting, objective="", max_qubits=None), result
            too_low = result.status == "refused" and setting.max_qubits is not None and result.cost is None
            if setting in wanted or result.status == "failed" or not (outcome in seen or too_low):
                yield setting, result
            seen.add(outcome)
