import numpy as np
import pytest

from qfmc.qfm import pruning
from qfmc.qfm.accounting import Calls
from qfmc.qfm.ending import ending
from qfmc.qfm.listing import LOST, Listing, list_by_search
from qfmc.sim.sampling import Amplifier, sample_estimates, sample_hits, success_chance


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


@pytest.mark.parametrize("failure", [0.5, 1e-7, 1e-300])
@pytest.mark.parametrize("states", [2, 4, 8, 32, 256, 4096])
def test_the_ending_meets_its_bound_for_every_number_of_marked_states(states, failure):
    marked = np.arange(1, states + 1)
    turns = np.outer(np.arcsin(np.sqrt(marked / states)), 2 * np.array(ending(states, failure)) + 1)
    assert (
        2 * np.log(abs(np.cos(turns))).sum(axis=1) <= np.log(failure) - np.log(marked * (marked + 1))
    ).all()


def test_four_of_many_candidates_take_few_calls():
    failure = 1e-6 / 6  # what level 2 gets
    assert sum(ending(1 << 14, failure)) < 4.8 * 128
    assert np.mean([listed(1 << 14, 4, seed, failure).calls.total for seed in range(40)]) < 1000


def test_a_lost_shot_of_the_ending_is_taken_again():
    random, came = np.random.default_rng(0), []

    class Lossy:
        def search(self, rounds):
            lost = random.random(len(rounds)) < 0.5
            came.extend(rounds[~lost].tolist())
            return np.where(lost, LOST, 0)

    list_by_search(Listing(1024, 1, np.zeros_like), Lossy(), 1024, 1e-6, "doubling", random)
    assert sorted(came[-len(ending(1024, 1e-6)) :]) == list(ending(1024, 1e-6))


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


def survive(supports, threshold, states, failure):
    random = np.random.default_rng(0)

    def sampler(positions, rounds):
        return sample_hits(supports[positions], states, rounds, random)

    return pruning.sequential_survivors(sampler, len(supports), threshold, states, failure, Calls(), random)


@pytest.mark.parametrize(
    ("threshold", "states"), [(1, 2), (2, 2), (1, 1024), (100, 1024), (700, 1024), (1024, 1024)]
)
def test_the_sequential_test_spares_every_frequent_support_and_drops_rare_ones(threshold, states):
    supports = np.append(np.arange(threshold, states + 1), [threshold // 8] * 50)
    kept = survive(supports, threshold, states, 1e-6)
    assert (supports[kept] >= threshold).sum() == states + 1 - threshold
    assert (supports[kept] < threshold).sum() < 5


def test_the_sequential_test_errs_less_often_than_it_may():
    # With a failure of 400 in all, each of 4,000 items on the threshold may be pruned with chance 0.1.
    assert 0 < 4000 - len(survive(np.full(4000, 100), 100, 1 << 14, 400)) <= 400


@pytest.mark.parametrize("reach", [1, 2, 9])
def test_the_chance_of_a_hit_is_the_mean_over_the_rounds(reach):
    supports = np.arange(1, 64)
    chances = success_chance(supports[:, None], 64, np.arange(reach)).mean(axis=1)
    assert pruning.hit_chance(supports, 64, reach) == pytest.approx(chances)


def test_estimation_spares_items_on_the_threshold_and_drops_rare_ones():
    supports, random = np.repeat([100, 20], 2000), np.random.default_rng(0)

    def estimator(positions, precision, shots):
        return sample_estimates(supports[positions], 1024, precision, shots, random)

    precision = pruning.pruning_precision(100, 1024)
    assert pruning.survivors(estimator, 4000, 100, 1024, precision, 0.01, Calls()).tolist() == list(
        range(2000)
    )
