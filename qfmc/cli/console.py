"""Results go to standard output or a file; everything else goes to standard error."""

import json
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from threading import Event, Thread
from time import monotonic
from typing import Any

from qfmc.errors import InputError
from qfmc.files import write_text
from qfmc.watching import watching

_LOG_SECONDS = 15
"""Between signs of life in a log: often enough to reassure, and seldom enough not to flood it."""
_is_quiet = False
"""Whether the running command was given `--quiet`."""
_held: list[str] = []
"""The lines that `hold` has kept back."""


class ClosedPipe(Exception):
    """The reader of standard output has gone."""


def hold(line: str) -> None:
    """Keep a line until the next one, so that an error that comes first can stay a single line."""
    _held.append(line)


def be_quiet(is_quiet: bool) -> None:
    """From now on leave out, or no longer leave out, all but results, warnings and errors."""
    global _is_quiet
    _is_quiet = is_quiet


def say(*lines: str) -> None:
    """Tell of progress, or sum a result up, unless the command is quiet."""
    if not _is_quiet:
        insist(*lines)


def insist(*lines: str) -> None:
    """Write `lines` to standard error, made safe for a terminal. Any held lines come first, unless it is quiet."""
    from qfmc.data import printable

    for line in lines if _is_quiet else [*_held, *lines]:
        print(printable(line), file=sys.stderr, flush=True)
    _held.clear()


def warn(message: str) -> None:
    """Write a warning to standard error."""
    insist(f"warning: {message}")


def say_if_slow() -> Callable[[str], None]:
    """A `say` that stays silent for the first second, when there is no wait to explain."""
    start = monotonic()
    return lambda line: say(line) if monotonic() - start > 1 else None


def fail(message: str) -> None:
    """Report an error in one line, with any held lines in brackets."""
    context = f" ({'; '.join(_held)})" if _held else ""
    _held.clear()
    insist(f"error: {message}{context}")


@contextmanager
def working(activity: str, logged: bool = False) -> Iterator[Callable[[str], None]]:
    """Show a spinner, the time so far and a progress bar on a terminal, and an occasional line in a log.

    What it yields shows a text in place of the bar. With `logged`, a log gets the first such text that comes after a
    second. The latest text or bar comes with each sign of life.
    """
    display = _on_terminal(activity) if sys.stderr.isatty() and not _is_quiet else _in_log(activity, logged)
    with display as show, watching(show):
        yield show


@contextmanager
def _in_log(activity: str, logged: bool) -> Iterator[Callable[[str], None]]:
    start, done, latest, is_due = monotonic(), Event(), "", logged

    def beat() -> None:
        while not done.wait(_LOG_SECONDS):
            say(f"still {activity}, after {monotonic() - start:.0f} s" + (f": {latest}" if latest else ""))

    def log(text: str) -> None:
        nonlocal latest, is_due
        latest = text
        if is_due and text and monotonic() - start > 1:
            is_due = False
            say(f"{activity}: {text}")

    Thread(target=beat, daemon=True).start()
    try:
        yield log
    finally:
        done.set()


@contextmanager
def _on_terminal(activity: str) -> Iterator[Callable[[str], None]]:
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = SpinnerColumn(), activity, TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as progress:
        task = progress.add_task("")
        yield lambda text: progress.update(task, description=text)


def deliver(text: Iterable[str], path: Path | None = None) -> None:
    """Write a result to `path` atomically, or to standard output as UTF-8."""
    if path is not None:
        write_text(path, text)
        return
    say()
    try:
        sys.stdout.buffer.writelines(piece.encode() for piece in text)
        sys.stdout.buffer.flush()
    except BrokenPipeError:
        raise ClosedPipe from None
    except OSError as error:
        raise InputError(f"cannot write to standard output: {error.strerror}; use -o FILE") from None


def as_json(report: dict[str, Any]) -> Iterator[str]:
    """`report` with a line for each entry, and for each element of a list of records."""
    for position, (key, value) in enumerate(report.items()):
        yield f"{',' if position else '{'}\n  {json.dumps(key)}: "
        if isinstance(value, list) and value and isinstance(value[0], list | dict):
            yield "[\n    " + ",\n    ".join(map(json.dumps, value)) + "\n  ]"
        else:
            yield json.dumps(value)
    yield "\n}\n"


def aligned(rows: Sequence[Sequence[str]], numeric: bool = True) -> list[str]:
    """A table whose first column is flush left, and whose others are flush right if `numeric`."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    sides = "<" + (">" if numeric else "<") * (len(widths) - 1)
    layout = "  ".join(f"{{:{side}{width}}}" for side, width in zip(sides, widths, strict=True))
    return [layout.format(*row).rstrip() for row in rows]
