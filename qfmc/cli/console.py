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

_LOG_SECONDS = 15
"""Between signs of life in a log: often enough to reassure, and seldom enough not to flood it."""
_held: list[str] = []
"""The lines that `hold` has kept back."""


class ClosedPipe(Exception):
    """The reader of standard output has gone."""


def hold(line: str) -> None:
    """Keep a line until the next one, so that an error that comes first can stay a single line."""
    _held.append(line)


def say(*lines: str) -> None:
    """Write any held lines and then `lines` to standard error, made safe for a terminal."""
    from qfmc.data import printable

    for line in [*_held, *lines]:
        print(printable(line), file=sys.stderr, flush=True)
    _held.clear()


def warn(message: str) -> None:
    """Write a warning to standard error."""
    say(f"warning: {message}")


def say_if_slow() -> Callable[[str], None]:
    """A `say` that stays silent for the first second, when there is no wait to explain."""
    start = monotonic()
    return lambda line: say(line) if monotonic() - start > 1 else None


def fail(message: str) -> None:
    """Report an error in one line, with any held lines in brackets."""
    context = f" ({'; '.join(_held)})" if _held else ""
    _held.clear()
    say(f"error: {message}{context}")


@contextmanager
def working(activity: str, logged: bool = False) -> Iterator[Callable[[str], None]]:
    """Show a spinner and the time so far on a terminal, and an occasional line in a log.

    On a terminal, what it yields shows a text beside them, in place of the one before. With `logged`, a log
    gets the first such text that comes after a second, and the latest with each sign of life.
    """
    if not sys.stderr.isatty():
        start, done = monotonic(), Event()
        latest = ""

        def beat() -> None:
            while not done.wait(_LOG_SECONDS):
                say(
                    f"still {activity}, after {monotonic() - start:.0f} s" + (f": {latest}" if latest else "")
                )

        def log(text: str) -> None:
            nonlocal latest
            if logged and monotonic() - start > 1:
                if not latest:
                    say(f"{activity}: {text}")
                latest = text

        Thread(target=beat, daemon=True).start()
        try:
            yield log
        finally:
            done.set()
        return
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
