"""Decide formulas with binary decision diagrams, from OxiDD.

They suit counts, sums and comparisons however those are built, but only in a good order of the inputs.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from subprocess import DEVNULL, PIPE
from typing import cast

from qfmc.extras import require
from qfmc.ir.logic import AND, INPUT, Bit, Logic, Word
from qfmc.proofs import diagram_worker
from qfmc.proofs.clock import Clock
from qfmc.proofs.cones import cone

_STAGE = "decision diagrams"
_FIRST_NODES, _MOST_NODES = 1 << 17, 1 << 23
"""A diagram of the first size fills in a tenth of a second, and one of the last takes a third of a gigabyte."""
_FIRST_SECONDS, _STEP_SECONDS = 0.3, 1e-4
"""The time of the first try, and what each operation adds to it: several times what a good order takes."""

Witness = frozenset[int]
"""The nodes of the inputs that are 1."""


class Undecided(Exception):
    """The method has used up what it was given."""


class Diagrams:
    """A worker process, which starts when it is first needed and again after it has run out of time."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._process: subprocess.Popen[bytes] | None = None

    def witness(
        self, logic: Logic, goals: Sequence[Bit], words: Sequence[Word], effort: int
    ) -> Witness | None:
        """An input on which one of `goals` holds, or None if there is none. The bits of `words` count as inputs.

        Raises `Undecided` if no order gets there with the room and the time that `effort` multiplies.
        """
        leaves = {bit >> 1 for word in words for bit in word}
        inputs, steps = [], []
        for node in cone(logic, goals, leaves.__contains__):
            kind, left, right, negated = logic.nodes[node]
            if kind == INPUT or node in leaves:
                inputs.append(node)
            else:
                steps.append((node, kind == AND, left, right, negated))
        job = {"steps": steps, "goals": list(goals), "capacity": min(_MOST_NODES, _FIRST_NODES * effort)}
        for order in dict.fromkeys(_orders(inputs, words)):
            answer = self._ask(job | {"order": order}, effort * (_FIRST_SECONDS + _STEP_SECONDS * len(steps)))
            if answer != diagram_worker.FULL:
                return cast(Witness | None, answer)
        raise Undecided

    def close(self) -> None:
        """End the worker."""
        if self._process is not None:
            process, self._process = self._process, None
            with suppress(OSError), process:
                process.kill()

    def _ask(self, job: dict[str, object], seconds: float) -> object:
        self._clock.tick(_STAGE)
        if self._process is None:
            require("oxidd", "all")
            command = [sys.executable, "-P", diagram_worker.__file__]
            environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
            self._process = subprocess.Popen(
                command, stdin=PIPE, stdout=PIPE, stderr=DEVNULL, env=environment
            )
        jobs, answers = self._process.stdin, self._process.stdout
        assert jobs is not None and answers is not None
        try:
            pickle.dump((min(seconds, self._clock.left + _STEP_SECONDS), job), jobs)
            jobs.flush()
            while isinstance(answer := pickle.load(answers), float):
                self._clock.tick(_STAGE, answer, 1)
        except (EOFError, OSError, pickle.UnpicklingError):  # its watchdog has ended it
            self.close()
            return diagram_worker.FULL
        return answer


def _orders(inputs: list[int], words: Sequence[Word]) -> Iterator[tuple[int, ...]]:
    """As the formulas meet them; with the bits of one weight together, as a sum wants; and word by word."""
    yield tuple(inputs[::-1])
    places = {
        bit >> 1: (place, number) for number, word in enumerate(words) for place, bit in enumerate(word)
    }
    yield tuple(sorted(inputs, key=lambda node: places.get(node, (-1, -1))))
    yield tuple(sorted(inputs, key=lambda node: places.get(node, (-1, -1))[::-1]))
