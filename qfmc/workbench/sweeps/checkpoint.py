"""Finished points on disk, so that a sweep that was killed can go on."""

import hashlib
import inspect
import json
import marshal
from dataclasses import asdict
from pathlib import Path
from typing import Any

import qfmc
from qfmc.errors import InputError
from qfmc.files import PathLike, write_text
from qfmc.ir import Cost
from qfmc.passes import Pipeline
from qfmc.workbench.sweeps.job import Job, Result
from qfmc.workbench.sweeps.points import Setting

FORMAT_VERSION = 1
_KIND = "qfmc sweep checkpoint"


class Checkpoint:
    """Results by setting. With a path, the file is read first and replaced whole after each point."""

    def __init__(self, path: PathLike | None, job: Job) -> None:
        self._path = path
        self._results: dict[str, Result] = {}
        if path is not None:
            self._identity = {
                "data": job.database.fingerprint(),
                "qfmc code": _compiler_digest(),
                "plug-in code": {" ".join(key): _digest(entry) for key, entry in job.plugins.items()},
                "--samples": job.samples,
                **{f"--{name.replace('_', '-')}": value for name, value in job.options.items()},
            }
            if Path(path).exists():
                self._results = self._load(Path(path))

    def __len__(self) -> int:
        return len(self._results)

    def get(self, setting: Setting) -> Result | None:
        return self._results.get(_key(setting))

    def add(self, setting: Setting, result: Result) -> None:
        if result.status != "failed":  # the next run may have the memory that this one lacked
            self._results[_key(setting)] = result
            self._save()

    def _save(self) -> None:
        # A run that got no circuit was bad input, and must leave no file for its correction to clash with.
        if self._path is not None and any(result.cost for result in self._results.values()):
            points = {key: asdict(result) for key, result in sorted(self._results.items())}
            header = {"kind": _KIND, "format_version": FORMAT_VERSION, "settings": self._identity}
            write_text(self._path, json.dumps(header | {"points": points}) + "\n")

    def _load(self, path: Path) -> dict[str, Result]:
        fix = "delete it or choose another --checkpoint"
        try:
            saved = json.loads(path.read_bytes())
            if saved["kind"] != _KIND:
                raise KeyError("kind")
            if saved["format_version"] > FORMAT_VERSION:
                raise InputError(f"{path} was written by a later qfmc; upgrade qfmc, or {fix}")
            theirs = saved["settings"]
            different = [
                name for name in theirs | self._identity if theirs.get(name) != self._identity.get(name)
            ]
            if different:
                raise InputError(f"{path} is from a sweep with other {' and '.join(different)}; {fix}")
            return {
                key: Result(**entry | {"cost": entry["cost"] and Cost(**entry["cost"])})
                for key, entry in saved["points"].items()
            }
        except InputError:
            raise
        except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
            raise InputError(f"{path} is not the checkpoint of a sweep, or is damaged; {fix}") from None


def _key(setting: Setting) -> str:
    problem = setting.problem
    tuning = [setting.pipeline, setting.pins, setting.objective, setting.max_qubits]
    # A pipeline that is given as an object may hold passes that were never registered.
    code = (
        [_digest(type(step)) for step in setting.passes.passes]
        if isinstance(setting.passes, Pipeline)
        else []
    )
    return json.dumps([problem.threshold, problem.transaction_ratio, *tuning, *code])


def _compiler_digest() -> str:
    """The version alone would not tell a compiler from its edited self."""
    digest, root = hashlib.sha256(qfmc.__version__.encode()), Path(qfmc.__file__).parent
    for path in sorted(path for part in ("ir", "passes", "qfm") for path in (root / part).rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()


def _digest(plugin: Any) -> str:
    """Changes when the plug-in is edited, so that results of its earlier form are not taken for its own."""
    try:
        code = inspect.getsource(plugin).encode()
    except (OSError, TypeError):  # typed at a prompt, which keeps no source
        compiled = getattr(getattr(plugin, "run", plugin), "__code__", None)
        code = marshal.dumps(compiled, 2)  # later versions vary with reference counts
    return hashlib.sha256(code).hexdigest()
