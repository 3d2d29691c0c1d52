"""How a reader says how far it is with a long circuit."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

T = TypeVar("T")

BETWEEN_REPORTS = 10_000
"""A reader reports after every so many gates: several times a second."""


def reported(items: Sequence[T], noun: str, progress: Callable[[str], None]) -> Iterator[T]:
    """The `items`, telling `progress` now and then how many of them, called `noun`, are done."""
    for done, item in enumerate(items):
        if done and not done % BETWEEN_REPORTS:
            progress(f"{done:,} of {len(items):,} {noun}")
        yield item
