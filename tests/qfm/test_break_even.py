import pytest

import qfmc
from qfmc.qfm.break_even import BreakEven, Work
from tests.strategies import random_rows


def test_each_figure_makes_the_search_as_fast_as_the_scan():
    work = Work(candidates=10**6, oracle_calls=10**4, classical_checks=10**5, depth=10**6, toffolis=10**8)
    even = BreakEven.of(work, 2.0, per_layer=1e-5, per_toffoli=1e-4, scope="")
    checking = 2.0 * work.classical_checks / work.candidates
    assert even.layer_seconds * work.depth + checking == pytest.approx(2.0)
    assert even.toffoli_seconds * work.toffolis + checking == pytest.approx(2.0)
    for candidates, seconds in (even.candidates_gate_duration, 10), (even.candidates_error_corrected, 10**4):
        growth = candidates / work.candidates
        assert seconds * growth**0.5 + checking == pytest.approx(2.0 * growth)


def test_no_gate_helps_a_search_that_checks_everything():
    even = BreakEven.of(Work(6, 5, 6, 100, 50), 1.0, 1e-9, 1e-9, "")
    assert even.layer_seconds is None
    assert "no gate is fast enough" in str(even)


def test_an_estimate_gives_the_break_even_of_whatever_searches():
    pytest.importorskip("qdk")
    rows = random_rows(0, 40, 30, 0.2)
    run = qfmc.mine(rows, 5, engine="blocks", circuit_costs=True)
    estimate = qfmc.estimate(run)
    even = estimate.as_dict()["estimated"]["break_even"]
    assert even["candidates"] == sum(level.candidates for level in run.levels[1:])
    assert even["oracle_calls"] == sum(level.calls.total for level in run.levels[1:])
    assert 0 < even["scan_seconds"] < estimate.classical_seconds
    assert all(line in str(estimate) for line in even["assumptions"])
    assert qfmc.estimate(qfmc.compile("example:shop")).break_even.candidates == 6
    assert qfmc.estimate(qfmc.compile("example:shop", circuit="count", item="milk")).break_even is None
