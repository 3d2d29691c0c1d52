"""The one check, before any work, that a command can write its files and will destroy nothing by it."""

import stat
import sys
from collections.abc import Hashable, Iterable
from os import fstat, stat_result
from pathlib import Path
from typing import IO, Any

from qfmc.errors import InputError
from qfmc.files import descriptor_of, require_text_name


def check_destinations(
    sources: Iterable[str | Path | None],
    output: Path | None,
    report: Path | None = None,
    others: Iterable[Path | None] = (),
    checkpoint: Path | None = None,
) -> None:
    """Refuse to write where it would fail, or over an input or another output.

    `sources` are what the command reads, with `-` for standard input. Without `output`, the result goes to
    standard output. `others` are files in a format of their own, such as a plot. A `checkpoint` that cannot be
    written is no reason to refuse, since the work can do without it.
    """
    read = {_of_stream(sys.stdin) if each == "-" else _of_path(Path(each)) for each in sources if each}
    appended = {_of_stream(sys.stdout)} if output is None else set()
    replaced: set[Hashable] = set()
    for path in filter(None, (output, report, *others, checkpoint)):
        try:
            usable = not path.is_dir() and path.resolve().parent.is_dir()
            is_stream = descriptor_of(path) is not None
        except (OSError, RuntimeError) as error:  # RuntimeError is a loop of links
            if path is checkpoint:
                continue
            cause = getattr(error, "strerror", error)
            raise InputError(f"cannot write {path}: {cause}; choose another path") from None
        if not usable and path is not checkpoint:
            raise InputError(
                f"cannot write {path}: it is a folder, or its folder is missing; choose another path"
            )
        file = _of_path(path)
        if file is not None and file in read | replaced | (set() if is_stream else appended):
            raise InputError(
                f"{path} is the input or another output, and would be overwritten; choose another path"
            )
        (appended if is_stream else replaced).add(file)
    for path in filter(None, (output, report)):
        require_text_name(path)


def _of_path(path: Path) -> Hashable:
    """What tells this file from every other under any of its names; None for a pipe or a device."""
    try:
        path = path.expanduser()
        return _of_status(path.stat()) if path.exists() else path.resolve()
    except (OSError, ValueError, RuntimeError):  # no valid path, as whoever opens it will say
        return None


def _of_stream(stream: IO[Any] | None) -> Hashable:
    """The same for the file that the shell has put behind a standard stream."""
    try:
        return None if stream is None else _of_status(fstat(stream.fileno()))
    except (OSError, ValueError, AttributeError):  # closed, or replaced by an object of Python's
        return None


def _of_status(status: stat_result) -> Hashable:
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None
