"""What a worker does: compile one setting and verify it."""

from dataclasses import dataclass, field, replace
from hashlib import sha256
from typing import Any

from qfmc.compiler.driver import compile_program
from qfmc.compiler.result import CompiledProgram
from qfmc.data import Database
from qfmc.errors import InputError
from qfmc.ir import BLOCKS, Cost, Program
from qfmc.passes import LOWERINGS, PASSES
from qfmc.plugins import Registry
from qfmc.qfm.compilation.driver import compile_database
from qfmc.qfm.compilation.options import CompileOptions
from qfmc.qfm.compilation.result import Compiled
from qfmc.workbench.sweeps.points import Setting, Status

_REGISTRIES: dict[str, Registry[Any]] = {registry.kind: registry for registry in (LOWERINGS, PASSES, BLOCKS)}
"""The registries whose plug-ins are sent to workers, and watched by the checkpoint."""


@dataclass(frozen=True)
class Result:
    """What came of one setting, as a worker returns it and a checkpoint keeps it."""

    status: Status
    note: str
    cost: Cost | None = None
    plan: str | None = None
    proved: bool = False


def _plugins() -> dict[tuple[str, str], Any]:
    return {
        (kind, name): entry
        for kind, registry in _REGISTRIES.items()
        for name, entry in registry.items()
        if not str(getattr(entry, "__module__", "")).startswith("qfmc.")
    }


@dataclass(frozen=True)
class Job:
    """What all points of a sweep share."""

    subject: Database | Program
    options: dict[str, Any]
    """The keyword arguments of `qfmc.compile` or `qfmc.compile_program` that do not vary."""
    samples: int
    plugins: dict[tuple[str, str], Any] = field(default_factory=_plugins)
    """The user's own lowerings and passes, which a worker does not know if a script registered them."""

    def fingerprint(self) -> str:
        """Changes with the data, or with the program. Its global phase has no bearing on any point."""
        if isinstance(self.subject, Program):
            return sha256(str(replace(self.subject, global_phase=0.0)).encode()).hexdigest()
        return self.subject.fingerprint()

    def keywords(self, setting: Setting) -> dict[str, Any]:
        """The keyword arguments of `qfmc.compile` that build the circuit of `setting`."""
        problem = setting.problem
        if problem is None:
            return self.options | setting.tuning()
        asked = {"min_support": problem.min_support, "transaction_ratio": problem.transaction_ratio}
        return asked | self.options | setting.tuning()


def evaluate(job: Job, setting: Setting) -> Result:
    """Compile and verify one setting. Whatever goes wrong is a result, so that the sweep goes on."""
    for (kind, name), entry in job.plugins.items():
        _REGISTRIES[kind].register(name, entry)
    cost = plan = None
    try:
        compiled: Compiled | CompiledProgram
        if isinstance(job.subject, Program):
            compiled = compile_program(job.subject, **job.keywords(setting))
        else:
            compiled = compile_database(job.subject, CompileOptions(**job.keywords(setting)))
        cost, plan = compiled.cost, str(compiled.outcome.plan)
        verdict = compiled.verify(samples=job.samples, seed=job.options["seed"])
    except InputError as error:
        return Result("refused", str(error), cost, plan)
    except Exception as error:  # a lowering under development may raise anything, and costs only its points
        return Result("failed", f"{type(error).__name__}: {error}", cost, plan)
    return Result("verified" if verdict else "wrong", str(verdict), cost, plan, verdict.proved)
