"""How far a long job has come, for whoever draws a progress bar.

Work that may take long opens a `task`, and says when each of its steps begins. A task that is opened within a step
fills that step's part of the bar, so a compile needs to know nothing of the mining level that it serves. Unless the
caller is `watching`, all of this does nothing. Work on other threads is not seen.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Protocol, TypeVar

T = TypeVar("T")

_BAR = 10
"""The characters of the bar. With more, a line would not fit 80 columns."""


class Begin(Protocol):
    """Ends a task's step, and begins the next."""

    def __call__(self, label: str = "", weight: float = 1) -> None:
        """`label` says what the step does, and `weight` is its part of the task's total."""


@dataclass
class _Task:
    total: float
    done: float = 0
    step: float = 0
    label: str = ""


@dataclass
class _Watcher:
    show: Callable[[str], None]
    tasks: list[_Task] = field(default_factory=list)
    """Those that are open, the outermost first."""
    share: float = 0
    """Of the outermost task. It never falls, though a step may open one task after another."""

    def update(self) -> None:
        share = 0.0
        for each in reversed(self.tasks):
            share = min(1, (each.done + share * each.step) / each.total) if each.total else 0
        self.share = max(self.share, share)
        labels = [each.label for each in self.tasks if each.label]
        self.show(f"{bar(self.share)} {', '.join(dict.fromkeys(labels[:1] + labels[-1:]))}")


_watcher: ContextVar[_Watcher | None] = ContextVar("watcher", default=None)
"""Each thread has its own, and starts with none."""


def bar(share: float) -> str:
    """A bar that is filled to `share`, from 0 to 1."""
    return f"[{'#' * int(_BAR * share):.<{_BAR}}]"


@contextmanager
def watching(show: Callable[[str], None]) -> Iterator[None]:
    """Give `show` a bar and a few words whenever a step begins, and an empty text when no task is open."""
    token = _watcher.set(_Watcher(show))
    try:
        yield
    finally:
        _watcher.reset(token)


@contextmanager
def task(total: float) -> Iterator[Begin]:
    """Open a task whose steps weigh `total` together, or less if it ends early."""
    watcher, own = _watcher.get(), _Task(total)
    if watcher is None:
        yield lambda label="", weight=1: None
        return

    def begin(label: str = "", weight: float = 1) -> None:
        own.done, own.step, own.label = own.done + own.step, weight, label
        watcher.update()

    watcher.tasks.append(own)
    try:
        yield begin
    finally:
        watcher.tasks.pop()
        if not watcher.tasks:
            watcher.share = 0
            watcher.show("")


def counted(results: Iterable[T], count: int, label: str) -> list[T]:
    """The `count` results of some work that gives them one by one, as a task with a step for each."""
    done: list[T] = []
    with task(count) as begin:
        begin(label)
        for result in results:
            done.append(result)
            begin(label)
    return done
