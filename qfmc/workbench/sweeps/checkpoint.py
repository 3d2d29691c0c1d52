"""Finished points on disk, so that a sweep that was killed can go on.

Each point names the compiler that made it. One from another compiler is stale: it is never given out, and it stays in
the file until its setting has a new result.
"""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple
from warnings import warn

from qfmc.errors import InputError, QfmcWarning
from qfmc.files import PathLike, atomic_write
from qfmc.ir import Cost
from qfmc.passes import Pipeline
from qfmc.workbench.sweeps.digests import compiler_digest, plugin_digest
from qfmc.workbench.sweeps.job import Job, Result
from qfmc.workbench.sweeps.points import Setting

FORMAT_VERSION = 2
"""Version 1 named one compiler for the whole file, so it could not hold old points beside new ones."""
_KIND = "qfmc sweep checkpoint"
"""Tells a checkpoint from any other JSON file, which must not be overwritten."""
_SETTING_FIELDS = 6
"""The length of a setting in version 1, where the digests of a pipeline's passes follow it."""
_FIX = "delete it or choose another --checkpoint"
"""For a file that this sweep cannot use."""


class _Key(NamedTuple):
    setting: str
    """As JSON: the threshold, the ratio, the pipeline, the pins, the objective and the budget."""
    compiler: str
    passes: str
    """The digest of a pipeline that was given as an object, since its passes need not be registered."""


class Checkpoint:
    """Results by setting. With a path, the file is read first and replaced whole after each point."""

    def __init__(self, path: PathLike | None, job: Job) -> None:
        self.path = path
        self._stored: dict[_Key, dict[str, Any]] = {}
        """As JSON, so that the points of another compiler are written back as they came."""
        self._keys: dict[Setting, _Key] = {}
        """Of the settings that this sweep has asked about."""
        self._compiler = "" if path is None else compiler_digest(job.plugins)
        if path is not None:
            self._identity = {
                "data": job.fingerprint(),
                "--samples": job.samples,
                **{f"--{name.replace('_', '-')}": value for name, value in job.options.items()},
            }
            if os.path.exists(path):  # noqa: PTH110 (Path.exists can raise)
                theirs, self._stored = _read(path)
                ours = self._identity
                if different := [name for name in theirs | ours if theirs.get(name) != ours.get(name)]:
                    raise InputError(f"{path} is from a sweep with other {' and '.join(different)}; {_FIX}")

    @property
    def finished(self) -> int:
        """How many points this compiler made."""
        return sum(key.compiler == self._compiler for key in self._stored)

    @property
    def stale(self) -> int:
        """How many points another compiler made."""
        return len(self._stored) - self.finished

    def get(self, setting: Setting) -> Result | None:
        """The result of `setting`, if this compiler made one."""
        if self.path is None or (entry := self._stored.get(self._key(setting))) is None:
            return None
        with _refusing_damage(self.path):
            return Result(**entry | {"cost": entry["cost"] and Cost(**entry["cost"])})

    def is_stale(self, setting: Setting) -> bool:
        """Whether another compiler made a point for `setting`."""
        return self.path is not None and bool(self._replaced_by(self._key(setting)))

    def add(self, setting: Setting, result: Result) -> None:
        """Save `result` in place of any stale point of its setting."""
        # A failure is not saved: the next run may have the memory that this one lacked.
        if self.path is None or result.status == "failed":
            return
        key = self._key(setting)
        for old in self._replaced_by(key):
            del self._stored[old]
        self._stored[key] = asdict(result)
        # A run that got no circuit was bad input, and must leave no file for its correction to clash with.
        if Path(self.path).is_file() or any(entry.get("cost") for entry in self._stored.values()):
            points = [
                key._asdict() | {"setting": json.loads(key.setting), "result": self._stored[key]}
                for key in sorted(self._stored)
            ]
            header = {"kind": _KIND, "format_version": FORMAT_VERSION, "settings": self._identity}
            try:
                with atomic_write(self.path) as stream:  # plain whatever its name, as it is read
                    stream.write(json.dumps(header | {"points": points}).encode() + b"\n")
            except InputError as error:  # the sweep is worth more than its checkpoint
                warn(f"{error} for --checkpoint. The sweep goes on without saving", QfmcWarning, stacklevel=2)
                self.path = None

    def _key(self, setting: Setting) -> _Key:
        if setting not in self._keys:  # once, since running a pass may change the values that it names
            problem, passes = setting.problem, setting.passes
            tuning = [setting.pipeline, setting.pins, setting.objective, setting.max_qubits]
            self._keys[setting] = _Key(
                json.dumps([problem and problem.threshold, problem and problem.transaction_ratio, *tuning]),
                self._compiler,
                plugin_digest([*map(plugin_digest, passes.passes)]) if isinstance(passes, Pipeline) else "",
            )
        return self._keys[setting]

    def _replaced_by(self, key: _Key) -> list[_Key]:
        # Two pipelines of one sweep may have the same text, and neither replaces the other.
        return [old for old in self._stored if old.setting == key.setting and old not in self._keys.values()]


def holds_stale_points(path: PathLike) -> bool:
    """Whether the file of a sweep that has just ended holds, beside its points, some of another compiler."""
    return Path(path).is_file() and len({key.compiler for key in _read(path)[1]}) > 1


def _read(path: PathLike) -> tuple[dict[str, Any], dict[_Key, dict[str, Any]]]:
    """What a file of any version says of its sweep, and its points."""
    with _refusing_damage(path):
        saved = json.loads(Path(path).read_bytes())
        if saved["kind"] != _KIND:
            raise KeyError("kind")
        if saved["format_version"] > FORMAT_VERSION:
            raise InputError(
                f"{path} was written by a later qfmc; upgrade qfmc, or choose another --checkpoint"
            )
        if saved["format_version"] == 1:
            saved = _from_version_1(saved)
        points = {
            _Key(json.dumps(point["setting"]), str(point["compiler"]), str(point["passes"])): {
                **point["result"]
            }
            for point in saved["points"]
        }
        return {**saved["settings"]}, points


def _from_version_1(saved: dict[str, Any]) -> dict[str, Any]:
    """Move the digests from the header to the points. They covered less code, so every point is stale."""
    settings = dict(saved["settings"])
    compiler = plugin_digest(
        ["version 1", settings.pop("qfmc code"), json.dumps(settings.pop("plug-in code"))]
    )
    points = []
    for text, result in saved["points"].items():
        key = json.loads(text)
        setting, passes = key[:_SETTING_FIELDS], " ".join(key[_SETTING_FIELDS:])
        points.append({"setting": setting, "compiler": compiler, "passes": passes, "result": result})
    return {"settings": settings, "points": points}


@contextmanager
def _refusing_damage(path: PathLike) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise InputError(f"{path} is not the checkpoint of a sweep, or is damaged; {_FIX}") from None
