"""One run of a suite: what it was asked to measure, and what it had to leave out."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from benchmarks.inputs.cases import ORIGINS, Case


@dataclass
class Run:
    """The command line's choices for one suite, and a record of what went missing or wrong."""

    data: Path | None
    only: Sequence[str]
    seconds: float
    peers_python: Path | None
    peers_cache: bool
    docs: Path
    missing: set[str] = field(default_factory=set)
    failures: list[str] = field(default_factory=list)
    partial: bool = False

    @property
    def is_whole(self) -> bool:
        """Whether every case ran and passed, so that the page may be renewed.

        A ratio takes both its sides from one run, so one that may have used the peers' cache is not whole.
        """
        return not (self.partial or self.missing or self.failures or self.peers_cache)

    def wants(self, name: str) -> bool:
        """Whether the filter lets the case `name` through."""
        wanted = not self.only or any(text in name for text in self.only)
        self.partial |= not wanted
        return wanted

    def cases(self, cases: Iterable[Case]) -> Iterator[tuple[Case, str]]:
        """The cases that are wanted and whose data is at hand, each with what to read."""
        for case in cases:
            if not self.wants(str(case)):
                continue
            if source := case.source(self.data):
                if source.startswith("example:") and case.file in ORIGINS:  # a stand-in, whose figures differ
                    self.missing.add(case.file)
                print(f"  {case}", file=sys.stderr, flush=True)
                yield case, source
            else:
                self.missing.add(case.file)

    def check(self, holds: object, subject: object, passed: str) -> str:
        """A table cell that says `passed`, or that records a failure of `subject`."""
        if holds:
            return passed
        self.failures.append(str(subject))
        return "**failed**"
