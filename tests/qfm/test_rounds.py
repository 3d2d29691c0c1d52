"""`iterations="auto"`, and what is said of a fixed number of rounds."""

import numpy as np
import pytest

import qfmc
from qfmc.qfm.circuits.level import Part
from qfmc.qfm.compilation.rounds import best_rounds, caution, count_marked
from qfmc.qfm.decoding.meaning import on_candidates
from qfmc.sim import distribution
from qfmc.sim.sampling import Amplifier, success_chance
from tests.strategies import baskets

QUICK = {"lowering": {"thorough": "false"}}


@pytest.mark.parametrize(
    ("rows", "options", "frequent", "rounds", "chance"),
    [
        ("abc abc a", {}, 3, 0, 3 / 4),
        ("abc abc a", {"exclude": ["a,b", "a,c"]}, 1, 1, 1),
        ("AB CD AC BD AD BC", {}, 0, 0, 0),
        ("AB AB CD C D", {}, 1, 2, 121 / 128),
        ("ACD BCE ABCE BE", {}, 4, 0, 1 / 2),
    ],
)
def test_auto_takes_the_best_rounds(rows, options, frequent, rounds, chance):
    search = qfmc.compile(baskets(rows), 2, iterations="auto", **options, **QUICK)
    report, chances = search.report(), distribution(search.circuit)
    assert (report["iterations"], report["counting"]["estimated_frequent"]) == (rounds, frequent)
    supports = search.level.check(np.arange(len(search.candidates)))
    marked = set(np.flatnonzero(supports >= 2)) - set(report.get("excluded", ()))
    assert sum(chances.get(index, 0) for index in marked) == pytest.approx(chance)
    assert f"suggests {frequent} frequent" in search.notes()[0]


class OnlyCounts:
    """All that `auto` may ask of the simulator."""

    def __init__(self, marked, states):
        self.count = Amplifier(np.arange(states) < marked, np.random.default_rng(marked)).count


@pytest.mark.parametrize("width", [1, 2, 3, 6, 11])
def test_measured_phases_alone_give_nearly_the_best_chance(width):
    states = 1 << width
    for marked in {*range(min(states, 20) + 1), states // 2, states - 1, states}:
        rounds = best_rounds(count_marked(OnlyCounts(marked, states), width).estimated_frequent, states)
        up_to_the_peak = np.arange(int(np.pi / 4 * np.sqrt(states / max(1, marked))) + 1)
        assert (
            success_chance(marked, states, rounds)
            >= success_chance(marked, states, up_to_the_peak).max() - 0.03
        )


def test_the_caution_follows_from_the_sizes_alone(monkeypatch):
    monkeypatch.delattr(Part, "check")
    hurt, unhurt = (qfmc.compile(baskets(rows), 2, **QUICK).notes() for rows in ("abc abc a", "ab ab c c"))
    assert hurt == unhurt == [caution(1, 3, 4)]
    assert "if all of the candidates are frequent; --iterations auto" in hurt[0]
    assert "if 5 or more" in caution(1, 6, 8)
    assert caution(0, 6, 8) is caution(1, 4, 8) is caution(3, 1, 2) is None


def test_decode_warns_when_the_rounds_overshoot():
    search = qfmc.compile(baskets("abc abc a"), 2, **QUICK)
    assert distribution(search.circuit)[3] == pytest.approx(1)
    with pytest.warns(qfmc.QfmcWarning, match="100 of 100 shots are on padded .* --iterations auto"):
        assert search.decode({"11": 100}) == {}


@pytest.mark.filterwarnings("error::qfmc.QfmcWarning")
def test_a_blind_guess_that_happens_to_favour_the_padding_is_no_overshoot():
    """Of 32 indices 15 are padded, and one run of 100 shots in six puts 52 or more there."""
    assert on_candidates({0: 48, 31: 52}, 17) == {0: 48}


@pytest.mark.parametrize("iterations", ["many", "2", -1, 1.5])
def test_other_rounds_are_refused(iterations):
    with pytest.raises(qfmc.InputError, match="--iterations must be a whole number"):
        qfmc.compile(iterations=iterations)
