"""The SAT solver's answers, its time limit, and Ctrl-C."""

import signal
import subprocess
import sys
from itertools import combinations
from pathlib import Path

import pytest

from qfmc.ir.logic import FALSE, TRUE, Logic
from qfmc.proofs.diagrams import Undecided
from qfmc.proofs.solver import Solver

AMPLE = 60
"""Seconds that no easy formula needs."""


def pigeons_fit(logic, pigeons, holes):
    """Whether each pigeon has a hole of its own. With too few holes, SAT takes exponentially long to say no."""
    sits = [[logic.input() for _ in range(holes)] for _ in range(pigeons)]
    shared = (
        logic.and_(a, b) for one, other in combinations(sits, 2) for a, b in zip(one, other, strict=True)
    )
    return logic.and_(logic.all_of(map(logic.any_of, sits)), logic.any_of(shared) ^ 1)


def test_one_solver_answers_as_its_graph_grows():
    logic = Logic()
    solver, a, b = Solver(logic), logic.input(), logic.input()
    assert solver.witness(FALSE, AMPLE) is None
    assert solver.witness(TRUE, AMPLE) == frozenset()
    assert solver.witness(a, AMPLE) == {a >> 1}
    assert solver.witness(logic.and_(logic.xor(a, b), a ^ 1), AMPLE) == {b >> 1}
    assert solver.witness(pigeons_fit(logic, 5, 4), AMPLE) is None
    with pytest.raises(Undecided):
        solver.witness(pigeons_fit(logic, 21, 20), 0.01)
    assert {a >> 1, b >> 1} <= solver.witness(logic.and_(a, b), AMPLE)


@pytest.mark.skipif(not hasattr(signal, "pthread_sigmask"), reason="needs Unix signals")
def test_every_ctrl_c_is_a_keyboard_interrupt():
    # A second process sends the signal, since no Python thread may get to run during a search.
    program = """
import os, signal, subprocess
from contextlib import suppress
from tests.proofs.test_solver import Logic, Solver, Undecided, pigeons_fit

signal.signal(signal.SIGINT, signal.default_int_handler)
for _ in range(3):
    logic = Logic()
    solver, goal = Solver(logic), pigeons_fit(logic, 21, 20)
    with suppress(Undecided):
        solver.witness(goal, 0.001)
    try:
        subprocess.Popen(["sh", "-c", f"sleep 0.05; kill -INT {os.getpid()}"])
        for _ in range(100):
            with suppress(Undecided):
                solver.witness(goal, 0.1)
    except KeyboardInterrupt:
        print("interrupted", signal.SIGINT in signal.pthread_sigmask(signal.SIG_BLOCK, []))
"""
    done = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, cwd=Path(__file__).parents[2]
    )
    assert (done.returncode, done.stdout, done.stderr) == (0, "interrupted False\n" * 3, "")
