"""Mining on a device: the price comes first, and so does any refusal."""

from dataclasses import replace

import numpy as np
import pytest

import qfmc
from qfmc.backends import Runner, runner
from qfmc.backends.devices import PROFILES, emulator
from qfmc.backends.runners import braket, qiskit
from qfmc.backends.runners.on_device import on_device
from qfmc.qfm.accounting import Calls
from qfmc.qfm.ending import ending
from qfmc.qfm.listing import LOST, Listing, list_by_search
from qfmc.qfm.mining.spare_shots import SpareShots
from qfmc.sim.sampling import Amplifier
from tests.strategies import baskets, brute_force

ROWS = baskets("AB AB BC C")
QUICK = {"optimization": 1, "max_qubits": 8}


def billed(device, max_tasks=None):
    """Braket's emulator, which the runner is told to treat as a QPU that sends bills."""
    engine = replace(braket.engine(emulator(device)), local=False)
    return Runner(on_device(engine, "braket", device, allow_noise=True), 1, max_tasks)


def test_the_price_comes_before_the_first_task_and_is_what_the_run_takes():
    made, said = billed(PROFILES["iqm-garnet"]), []
    qfmc.mine(
        ROWS,
        2,
        engine=made,
        variant="no-qil",
        progress=lambda line: said.append((line, made.tasks)),
        max_qubits=6,
    )
    # Three candidates, a circuit and a shot for each, in one program set.
    assert "about 1 task and 3 shots, 0.30 USD (" in said[0][0]
    assert (said[0][1], made.tasks) == (0, 1)


def test_without_progress_the_price_is_a_warning():
    with pytest.warns(qfmc.QfmcWarning, match=r"about 1 task and 100 shots, 8\.30 USD"):
        found = qfmc.mine(baskets("AB AB"), 2, engine=billed(PROFILES["ionq-forte"]), **QUICK)
    assert len(found) == 3


def test_a_run_that_would_pass_the_cap_gives_its_price_and_submits_nothing():
    made = billed(PROFILES["ionq-forte"], max_tasks=0)
    with pytest.raises(qfmc.LimitError, match=r"8\.30 USD .* cap of 0 tasks; nothing was submitted"):
        qfmc.mine(baskets("AB AB"), 2, engine=made, **QUICK)
    assert made.tasks == 0


@pytest.mark.parametrize(
    ("options", "what"),
    [({}, "a search of 1 round at level 2"), ({"boundary": "counting"}, "a count of level 2")],
)
def test_a_later_rejection_comes_before_the_first_task(options, what):
    made = billed(
        replace(PROFILES["ionq-forte"], max_gates=8)
    )  # room for a search of no rounds, which is first
    with pytest.raises(qfmc.LimitError, match=f"nothing was submitted, .* {what}: .* limit of 8"):
        qfmc.mine(ROWS, 2, engine=made, **options, **QUICK)
    assert made.tasks == 0


def test_a_simulator_as_a_device_gives_the_devices_price():
    said, made = [], runner("qiskit", seed=0, device="ionq-forte")
    found = qfmc.mine(ROWS, 2, engine=made, progress=said.append, **QUICK)
    assert found.to_dict() == brute_force(ROWS, 2)
    assert "USD on the real device" in said[0]
    assert found.levels[0].calls.shots == 0


def test_spare_shots_are_used_once_and_only_while_their_circuit_stands():
    asked = []

    def draw(shots):
        asked.append(shots)
        return [np.arange(3) + 10 * len(asked) for _ in shots]

    spare = SpareShots(draw)
    assert spare.take(np.array([0, 1])).tolist() == [10, 10]
    assert spare.take(np.array([1])).tolist() == [11]
    spare.drop_amplified()
    assert spare.take(np.array([1, 0, 1, 1, 1])).tolist() == [30, 11, 31, 32, LOST]
    assert asked == [{0: 1, 1: 1}, {}, {1: 4}]


@pytest.mark.filterwarnings("ignore::qfmc.QfmcWarning")
@pytest.mark.parametrize(
    "options", [{}, {"variant": "no-qil"}, {"boundary": "counting", "variant": "no-qpr"}]
)
def test_mining_goes_on_when_every_task_is_a_shot_short(options):
    whole = qiskit.aer(None)

    def prepare(circuit):
        task = whole.prepare(circuit)
        return lambda shots, seed: task(shots - 1, seed)

    made = Runner(replace(whole, prepare=prepare, shots=(2, 1000)), 1, None)
    assert qfmc.mine(ROWS, 2, engine=made, optimization=1, **options).to_dict() == brute_force(ROWS, 2)


def test_a_lost_shot_does_not_count_towards_the_end_of_a_level():
    class Lossy(Amplifier):
        def search(self, rounds):
            return np.where(random.random(len(rounds)) < 0.9, LOST, super().search(rounds))

    random, states = np.random.default_rng(0), 1 << 12
    listing = Listing(states, 1, np.zeros_like, Calls())
    list_by_search(listing, Lossy(np.zeros(states, bool), random), states, 1e-6, "doubling", random)
    assert len(ending(states, 1e-6)) <= listing.calls.shots < 2 * len(ending(states, 1e-6))
    assert listing.calls.classical_checks <= listing.calls.shots
