"""Finished levels on disk, so that a run that was killed can go on."""

import json
import os
import zipfile
import zlib
from typing import Any

import numpy as np

from qfmc.errors import InputError
from qfmc.files import PathLike, atomic_write
from qfmc.qfm.accounting import LevelReport
from qfmc.qfm.mining.level_loop import Mined
from qfmc.qfm.mining.stage import Found

FORMAT_VERSION = 1
"""A file of a later version is refused, and never overwritten."""
_KIND = "qfmc checkpoint"
"""Tells a checkpoint from any other NumPy archive."""


def save(path: PathLike, settings: dict[str, Any], run: Mined) -> None:
    """Replace the file at `path`, atomically, by one that holds `run`."""
    reports = [level.report.as_dict() for level in run.found]
    header = {"kind": _KIND, "format_version": FORMAT_VERSION, "settings": settings, "levels": reports}
    header |= {"floor": run.floor, "earlier_levels": [report.as_dict() for report in run.earlier]}
    arrays: dict[str, Any] = {"header": np.frombuffer(json.dumps(header).encode(), np.uint8)}
    for size, level in enumerate(run.found, 1):
        arrays |= {f"itemsets_{size}": level.itemsets, f"supports_{size}": level.supports}
        if level.expected is not None:
            arrays[f"expected_{size}"] = level.expected
    with atomic_write(path) as stream:
        np.savez(stream, **arrays)


def load(path: PathLike, settings: dict[str, Any], start: Mined) -> Mined:
    """The run saved at `path`, or its `start` if there is no file. One from another run is refused."""
    if not os.path.exists(path):  # noqa: PTH110 (Path.exists can raise)
        return start
    fix = "delete it or choose another --checkpoint"
    try:
        with np.load(path, allow_pickle=False) as archive:
            header = json.loads(archive["header"].tobytes())
            if header["kind"] != _KIND:
                raise KeyError("kind")
            if header["format_version"] > FORMAT_VERSION:
                raise InputError(
                    f"{path} was written by a later qfmc; upgrade qfmc, or choose another --checkpoint"
                )
            different = [name for name, value in settings.items() if header["settings"][name] != value]
            if different:
                raise InputError(f"{path} is from a run with other {' and '.join(different)}; {fix}")
            found = tuple(
                Found(
                    archive[f"itemsets_{size}"],
                    archive[f"supports_{size}"],
                    LevelReport.from_dict(report),
                    archive.get(f"expected_{size}"),
                )
                for size, report in enumerate(header["levels"], 1)
            )
            earlier = tuple(map(LevelReport.from_dict, header.get("earlier_levels", ())))
            return Mined(header.get("floor", start.floor), found, earlier)
    except InputError:
        raise
    except (
        OSError,
        ValueError,
        LookupError,
        TypeError,
        EOFError,
        RuntimeError,
        zipfile.BadZipFile,
        zlib.error,
    ):
        raise InputError(f"{path} is not a qfmc checkpoint, or is damaged; {fix}") from None
