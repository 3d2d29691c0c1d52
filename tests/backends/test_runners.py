from dataclasses import replace

import cirq
import numpy as np
import pennylane as qml
import pytest
import qiskit_aer
from braket.circuits import Circuit as BraketCircuit
from braket.devices import LocalSimulator
from braket.emulation.local_emulator import LocalEmulator
from braket.schema_common import BraketSchemaBase
from packaging.version import Version
from qiskit.primitives import BackendSamplerV2, StatevectorSampler
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit_aer import AerSimulator
from qiskit_aer.primitives import SamplerV2

from qfmc.backends import ENGINES, Noise, Runner, runner
from qfmc.backends.devices import PROFILES, emulator
from qfmc.backends.runners import DEFAULT_MAX_TASKS
from qfmc.backends.runners.on_device import on_device
from qfmc.backends.runners.packing import pack
from qfmc.backends.runners.qiskit import aer
from qfmc.backends.runners.qiskit import engine as qiskit_engine
from qfmc.backends.runners.repeats import repeats_draws
from qfmc.errors import InputError, LimitError, QfmcWarning
from qfmc.ir.circuit import Circuit, Loop
from qfmc.ir.gates import Op


def line_backend():
    return GenericBackendV2(6, coupling_map=[[i, i + 1] for i in range(5)], seed=1)


@pytest.mark.parametrize("engine", ENGINES)
def test_shots_follow_the_distribution(engine, tangle, distribution):
    outcomes = runner(engine, seed=1).run(tangle, 4000)
    assert (outcomes.dtype, outcomes.shape) == (np.int64, (4000,))
    assert np.bincount(outcomes, minlength=8) / 4000 == pytest.approx(distribution(tangle), abs=0.03)


@pytest.mark.parametrize("engine", ENGINES)
def test_a_seed_repeats_and_successive_runs_do_not(engine, coins):
    def draws(seed):
        made = runner(engine, seed=seed)
        return [int(made.run(coins, 1)[0]) for _ in range(12)]

    first = draws(5)
    assert first == draws(5) != draws(6)
    assert len(set(first)) > 3


def test_outcomes_come_in_no_order(coins):
    assert len(set(runner("qiskit", seed=1).run(coins, 2000)[:50].tolist())) == 8


@pytest.mark.parametrize("engine", ["qiskit", "cirq", "pennylane"])
def test_uncomputation_by_measurement(engine, measured_and):
    assert runner(engine, seed=1).run(measured_and, 20).tolist() == [0b0100] * 20


@pytest.mark.parametrize(
    "make",
    [
        StatevectorSampler,
        SamplerV2,
        AerSimulator,
        lambda: BackendSamplerV2(backend=AerSimulator()),
        cirq.Simulator,
        cirq.DensityMatrixSimulator,
        lambda: qml.device("default.qubit"),
        lambda: qml.device("lightning.qubit", wires=list("gfedcba")),
        LocalSimulator,
    ],
)
def test_the_users_own_simulator(make, certain):
    made = runner(make(), seed=1)
    assert made.run(certain, 3).tolist() == [0b0011] * 3
    assert (made.tasks, made.max_tasks, made.noisy) == (1, None, False)


class SeededInside(SamplerV2):
    """A user's sampler, whose seed is in no option at all."""

    def run(self, pubs, *, shots=None):
        return StatevectorSampler(seed=3).run(pubs, shots=shots)


@pytest.mark.parametrize(
    "make",
    [
        lambda: StatevectorSampler(seed=7),
        lambda: SamplerV2(seed=7),
        lambda: SamplerV2(options={"backend_options": {"seed_simulator": 1}}),
        pytest.param(
            lambda: SamplerV2(options={"run_options": {"seed_simulator": 1}}),
            marks=pytest.mark.skipif(
                Version(qiskit_aer.__version__) < Version("0.18.2"), reason="this Aer cannot run it"
            ),
        ),
        lambda: BackendSamplerV2(backend=AerSimulator(seed_simulator=1)),
        lambda: BackendSamplerV2(backend=AerSimulator(), options={"seed_simulator": 1}),
        lambda: AerSimulator(seed_simulator=1),
        lambda: cirq.Simulator(seed=1),
        lambda: qml.device("default.qubit", seed=1),
        SeededInside,
    ],
)
def test_a_sampler_with_a_fixed_seed_still_gives_fresh_shots(make, coins):
    made = runner(make(), seed=1)
    assert len({int(made.run(coins, 1)[0]) for _ in range(12)}) > 3
    assert made.tasks == 12


def test_only_a_sampler_that_repeats_is_asked_for_a_pool():
    assert repeats_draws(qiskit_engine(StatevectorSampler(seed=7)))
    assert not repeats_draws(qiskit_engine(StatevectorSampler()))


def test_a_task_that_comes_back_short_is_kept(certain):
    whole = aer(None)
    short = replace(
        whole, prepare=lambda circuit: lambda shots, seed: whole.prepare(circuit)(shots - 1, seed)
    )
    with pytest.warns(QfmcWarning, match="returned 99 of 100 shots"):
        assert Runner(short, 1, None).run(certain, 100).tolist() == [0b0011] * 99
    with pytest.raises(LimitError, match="no shots"):
        Runner(replace(whole, prepare=lambda circuit: lambda shots, seed: {}), 1, None).run(certain, 1)


def test_circuits_share_a_program_set_where_the_device_takes_one(gates):
    circuits = [Circuit(2, {}, (gates((Op.X, qubit)),), measured=(0, 1)) for qubit in (0, 1, 0)]
    for name, tasks, shots in ("iqm-garnet", 1, 30), ("ionq-forte", 3, 100):
        made = runner(emulator(name), seed=1, device=name)
        outcomes = made.run_all(circuits, [30, 20, 25])
        assert [(len(each), np.bincount(each).argmax()) for each in outcomes] == [
            (shots, 1),
            (shots, 2),
            (shots, 1),
        ]
        assert made.tasks == len(made.plan([30, 20, 25])) == tasks


@pytest.mark.parametrize(
    ("shots", "sizes", "tasks"),
    [
        ([1] * 101, [0] * 101, [(100, 1), (1, 1)]),
        ([20_000] * 11, [0] * 11, [(10, 20_000), (1, 20_000)]),
        ([30_000], [0], [(1, 20_000), (1, 10_000)]),
        ([1000, 900, 0, 1], [0] * 4, [(2, 1000), (1, 1)]),  # 999 more shots would cost more than a task
        ([1] * 3, [2_000_000] * 3, [(2, 1), (1, 1)]),
    ],
)
def test_program_sets_keep_to_the_limits_and_never_cost_more(shots, sizes, tasks):
    garnet = PROFILES["iqm-garnet"]
    assert [(len(task.circuits), task.shots) for task in pack(shots, garnet.shots, garnet, sizes)] == tasks


def test_no_circuit_is_submitted_if_a_later_one_is_rejected(certain, tangle):
    made = runner("qiskit", seed=1, device=replace(PROFILES["ionq-forte"], max_gates=20))
    made.check(certain)
    with pytest.raises(LimitError, match="limit of 20"):
        made.run_all([certain, tangle], [1, 1])
    assert made.tasks == 0


def test_an_emulator_of_a_profile_holds_to_its_couplers():
    garnet = emulator("iqm-garnet")
    garnet.validate(BraketCircuit().add_verbatim_box(BraketCircuit().cz(1, 2)))
    with pytest.raises(Exception, match="not connected"):
        garnet.validate(BraketCircuit().add_verbatim_box(BraketCircuit().cz(1, 20)))
    with pytest.raises(InputError, match="cannot stand in for ibm-fez"):
        emulator("ibm-fez")


@pytest.mark.parametrize(
    "make",
    [
        lambda: AerSimulator(noise_model=Noise(0.1).model()),
        lambda: SamplerV2(options={"backend_options": {"noise_model": Noise(0.1).model()}}),
        lambda: SamplerV2(options={"run_options": {"noise_model": Noise(0.1).model()}}),
        lambda: cirq.DensityMatrixSimulator(noise=cirq.depolarize(0.1)),
        lambda: qml.device("default.mixed", wires=2, readout_prob=0.1),
    ],
)
def test_the_users_noise_is_noticed(make):
    assert runner(make(), seed=1).noisy


@pytest.mark.parametrize("wrap", [lambda backend: backend, lambda backend: BackendSamplerV2(backend=backend)])
def test_a_backend_with_couplers_gets_placed_circuits(wrap, certain):
    made = runner(wrap(line_backend()), seed=1)
    assert (made.noisy, made.max_qubits) == (True, 6)
    assert np.bincount(made.run(certain, 100)).argmax() == 0b0011


def test_an_emulated_qpu_gets_verbatim_tasks_within_its_range_of_shots(documents, certain):
    properties = BraketSchemaBase.parse_raw_schema(documents["prx"].read_text())
    made = runner(LocalEmulator.from_device_properties(properties), seed=1, max_tasks=4)
    assert len(made.run(certain, 1)) == 1
    assert np.bincount(made.run(certain, 105)).argmax() == 0b0011
    assert (made.tasks, made.noisy, made.max_qubits) == (4, True, 6)


def test_an_emulator_made_from_json_needs_its_document(documents, certain):
    emulator = LocalEmulator.from_json(documents["ions"].read_text())
    with pytest.raises(InputError, match="device="):
        runner(emulator, seed=1).run(certain, 1)
    assert np.bincount(runner(emulator, seed=1, device=documents["ions"]).run(certain, 30)).argmax() == 0b0011


@pytest.mark.parametrize("engine", ENGINES)
def test_any_simulator_runs_what_a_device_would(engine, certain):
    made = runner(engine, seed=1, device="iqm-garnet")
    assert (made.name, made.max_qubits) == (f"{engine} as iqm-garnet", 20)
    assert made.run(certain, 2).tolist() == [0b0011] * 2


def test_the_cap_stops_a_run_before_it_submits(certain):
    made = runner(cirq.ZerosSampler(), seed=1)  # not a simulator, so it might cost money
    for _ in range(DEFAULT_MAX_TASKS):
        made.run(certain, 1)
    with pytest.raises(LimitError, match="max_tasks"):
        made.run(certain, 1)
    assert made.tasks == DEFAULT_MAX_TASKS
    split = runner("qiskit", seed=1, device="ionq-forte", max_tasks=1)
    with pytest.raises(LimitError, match="cap of 1"):
        split.run(certain, 5001)
    assert split.tasks == 0


def test_a_task_that_would_be_rejected_is_not_submitted(tangle):
    made = runner("qiskit", seed=1, device=replace(PROFILES["ionq-forte"], max_gates=10))
    with pytest.raises(LimitError, match="limit of 10"):
        made.run(tangle, 1)
    assert made.tasks == 0


def test_noise_is_not_paid_for_unless_allowed(tangle):
    local = qiskit_engine(line_backend())
    poor = replace(local.device, couplers=dict.fromkeys(local.device.couplers, 0.09))
    careful, bold = (
        Runner(on_device(replace(local, local=False), "qiskit", poor, allow), 1, None) for allow in (0, 1)
    )
    with pytest.raises(LimitError, match="would be noise"):
        careful.run(tangle, 1)
    with pytest.warns(QfmcWarning, match="would be noise"):
        bold.run(tangle, 1)
    assert (careful.tasks, bold.tasks) == (0, 1)


@pytest.mark.parametrize("engine", ENGINES)
def test_too_wide_a_circuit_is_refused(engine, certain):
    made = runner(engine, seed=1)
    with pytest.raises(LimitError, match=r"--max-qubits 26.*--engine gates"):
        made.run(replace(certain, width=27), 1)
    assert made.tasks == 0


def test_nothing_to_measure_costs_no_task(certain):
    made = runner("cirq", seed=1)
    assert made.run(replace(certain, measured=()), 2).tolist() == [0, 0]
    assert (len(made.run(certain, 0)), made.tasks) == (0, 0)
    assert runner(made, seed=2) is made


@pytest.mark.parametrize(
    ("engine", "options", "message"),
    [
        ("quil", {}, "give one of"),
        (object(), {}, "give one of"),
        (cirq.X, {}, "cirq.Sampler"),
        ("cirq", {"noise": Noise(0.01)}, "--engine qiskit"),
        ("cirq", {"max_tasks": -1}, "0 or more"),
        (cirq.ZerosSampler(), {"device": "ibm-fez"}, "leave out the device"),
    ],
)
def test_bad_engines_and_options(engine, options, message):
    with pytest.raises(InputError, match=message):
        runner(engine, seed=1, **options)


def test_noise_has_the_stated_strength(gates):
    def ones(noise, body):
        made = runner("qiskit", seed=1, noise=noise)
        assert made.noisy
        return made.run(Circuit(3, {}, (body,), measured=(2,)), 20_000).mean()

    assert ones(Noise(0, 0.1), gates((Op.Z, 2))) == pytest.approx(0.1, abs=0.01)
    assert ones(Noise(0.05, 0), Loop((gates((Op.CX, 0, 2)),), 1)) == pytest.approx(0.025, abs=0.005)
    assert 0.05 < ones(Noise(0.05, 0), gates((Op.CCX, 0, 1, 2))) < 1 - 0.95**6


def test_noise_reaches_uncomputation_by_measurement(measured_and):
    share = (runner("qiskit", seed=1, noise=Noise(0.005, 0)).run(measured_and, 300) == 0b0100).mean()
    assert 0.7 < share < 1


def test_noise_from_text():
    assert Noise.parse("0.01") == Noise(0.01, 0.005)
    assert Noise.parse(" 1%, 0.02") == Noise(0.01, 0.02)
    assert Noise.parse("0.01,0") == Noise(0.01, 0)


@pytest.mark.parametrize("text", ["", "high", "0,01", "0.1,0.1,0.1", "-0.1", "2", "nan", "0.1,0.9"])
def test_bad_noise_is_refused(text):
    with pytest.raises(InputError, match="noise"):
        Noise.parse(text)
