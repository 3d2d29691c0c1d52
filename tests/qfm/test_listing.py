import numpy as np
import pytest

from qfmc.qfm import pruning
from qfmc.qfm.accounting import Calls
from qfmc.qfm.listing import Listing, full_reach, list_by_search
from qfmc.sim.sampling import Amplifier, sample_estimates, success_chance


class OutcomesOnly:
    """Listing would fail on this if it reached for anything but measurements."""

    def __init__(self, amplifier):
        self.search, self.exclude, self.count = amplifier.search, amplifier.exclude, amplifier.count


def listed(states, frequent, seed, failure=1e-6, boundary="doubling", marked=None):
    random = np.random.default_rng(seed)
    truth = np.zeros(states, bool)
    truth[random.choice(states, frequent, replace=False)] = True
    listing = Listing(states, 1, lambda indices: truth[indices].astype(int))
    searcher = OutcomesOnly(Amplifier(truth if marked is None else marked, random))
    list_by_search(listing, searcher, states, failure, boundary, random)
    assert truth[listing.frequent].all()
    return listing


@pytest.mark.parametrize("boundary", ["doubling", "counting"])
@pytest.mark.parametrize(
    ("states", "frequent"),
    [(2, 0), (2, 1), (2, 2), (8, 4), (64, 48), (512, 0), (512, 1), (4096, 4096), (4096, 300)],
)
def test_everything_is_listed_at_any_share(states, frequent, boundary):
    assert all(listed(states, frequent, seed, boundary=boundary).found == frequent for seed in range(10))


@pytest.mark.parametrize("states", [2, 4, 8, 32, 256])
def test_a_shot_at_full_reach_hits_a_quarter_of_the_time(states):
    rounds = np.arange(full_reach(states))
    assert min(success_chance(marked, states, rounds).mean() for marked in range(1, states + 1)) >= 0.25


@pytest.mark.parametrize("boundary", ["doubling", "counting"])
def test_the_miss_rate_stays_below_the_failure_probability(boundary):
    def misses(failure):
        return sum(listed(1024, 3, seed, failure, boundary).found < 3 for seed in range(300))

    assert misses(0.1) <= 30
    assert misses(0.999) > 0 or boundary == "counting"  # misses do happen, so the check above can fail


@pytest.mark.parametrize("boundary", ["doubling", "counting"])
def test_oracle_calls_grow_as_the_square_root(boundary):
    powers = [10, 15, 20]
    calls = [
        np.mean([listed(1 << n, 4, seed, boundary=boundary).calls.total for seed in range(4)]) for n in powers
    ]
    assert np.polyfit(powers, np.log2(calls), 1)[0] == pytest.approx(0.5, abs=0.04)


def test_an_oracle_that_marks_the_wrong_things_gives_no_false_positive():
    assert listed(4096, 3, 0, marked=np.arange(4096) % 5 == 0).found <= 3


def test_calls_are_split_by_purpose():
    calls = listed(1 << 14, 20, 0).calls
    assert min(calls.estimation, calls.listing, calls.termination) > 0
    assert listed(1 << 14, 0, 0).calls.listing == 0


def test_pruning_spares_items_on_the_threshold_and_drops_rare_ones():
    supports, random = np.repeat([100, 20], 2000), np.random.default_rng(0)

    def estimator(positions, precision, shots):
        return sample_estimates(supports[positions], 1024, precision, shots, random)

    precision = pruning.pruning_precision(100, 1024)
    assert pruning.survivors(estimator, 4000, 100, 1024, precision, 0.01, Calls()).tolist() == list(
        range(2000)
    )
