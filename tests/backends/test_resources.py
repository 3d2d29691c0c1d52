import json
import os
import subprocess
import sys
from dataclasses import replace

import pytest

from qfmc.backends.resources import QUBIT_MODELS, duration_text, fault_tolerant, gate_duration
from qfmc.errors import InputError, LimitError
from qfmc.ir.cost import Cost

ORACLE = Cost(qubits=100, depth=200, gates=9000, toffolis=1000, toffoli_depth=40)
CYCLE_SECONDS = (50 + 4 * 50 + 100) * 1e-9
"""One round of the surface code on the default qubits: a Hadamard, four CXs and a measurement."""


@pytest.mark.parametrize("model", QUBIT_MODELS)
def test_the_figures_fit_the_surface_code(model):
    estimate = fault_tolerant(ORACLE, qubit_model=model, measurements=8)
    assert (estimate.t_states, estimate.logical_cycles) == (4000, 3008)
    assert estimate.physical_qubits > 2 * estimate.code_distance**2 * estimate.logical_qubits
    assert model in json.dumps(estimate.as_dict())
    assert str(estimate).startswith("estimated")


@pytest.mark.parametrize("toffolis", [1, 1000, 10**6, 10**13])
def test_the_distance_is_about_the_least_that_keeps_the_budget(toffolis):
    estimate = fault_tolerant(replace(ORACLE, toffolis=toffolis))

    def chance_of_failure(distance):  # Fowler's fit, for errors a tenth of the threshold
        return estimate.logical_qubits * estimate.logical_cycles * 0.03 * 0.1 ** ((distance + 1) // 2)

    # One step above the least distance may leave enough of the budget for smaller factories.
    assert chance_of_failure(estimate.code_distance) <= 1e-3 < chance_of_failure(estimate.code_distance - 4)
    assert estimate.seconds == pytest.approx(estimate.logical_cycles * estimate.code_distance * CYCLE_SECONDS)


def test_slow_qubits_have_t_gates_that_need_no_long_distillation():
    slow, fast = (fault_tolerant(ORACLE, qubit_model=f"qubit_gate_{unit}_e3") for unit in ("us", "ns"))
    assert slow.seconds > 1000 * fast.seconds and slow.physical_qubits < fast.physical_qubits


def test_nothing_deprecated_is_called_and_nothing_is_printed_or_left_behind(tmp_path):
    program = """
from qfmc.backends.resources import fault_tolerant
from qfmc.ir.cost import Cost
try:
    fault_tolerant(Cost(5, 9, 9, 9, 9), error_budget=1e-40)
except ValueError:
    assert fault_tolerant(Cost(5, 9, 9, 9, 9)).t_states == 36
"""
    command = [sys.executable, "-W", "error::DeprecationWarning", "-c", program]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | {"HOME": str(tmp_path)})
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
    assert not list(tmp_path.iterdir())


def test_t_gates_rotations_and_measured_ands_all_count():
    base = fault_tolerant(ORACLE).logical_cycles
    for field in "t_gates", "rotations", "measured_ands":
        assert fault_tolerant(replace(ORACLE, **{field: 50})).logical_cycles >= base + 50


def test_a_clifford_circuit_needs_no_factory():
    estimate = fault_tolerant(replace(ORACLE, toffolis=0), measurements=0)
    assert estimate.t_factories == 0 < estimate.seconds


def test_a_run_of_centuries_does_not_wrap_around():
    estimate = fault_tolerant(replace(ORACLE, toffolis=10**16))
    assert estimate.seconds == pytest.approx(3e16 * CYCLE_SECONDS * estimate.code_distance)
    # The factories make T states at the same pace in a shorter run, and a wrapped time would ask for thousands.
    assert estimate.t_factories < 2 * fault_tolerant(replace(ORACLE, toffolis=10**8)).t_factories
    with pytest.raises(LimitError, match="one level"):
        fault_tolerant(replace(ORACLE, toffolis=10**19))


@pytest.mark.parametrize("options", [{"qubit_model": "fast"}, {"error_budget": 0}, {"error_budget": 1e-40}])
def test_impossible_assumptions_are_refused(options):
    with pytest.raises(InputError, match=r"model|budget"):
        fault_tolerant(ORACLE, **options)


def test_telemetry_is_off_before_the_estimator_loads():
    # The import is made to fail, so that nothing could be sent even if the product were wrong.
    program = """
import os, sys
from qfmc.backends.resources import fault_tolerant
from qfmc.ir.cost import Cost
assert "qdk" not in sys.modules
sys.modules["qdk"] = None
try:
    fault_tolerant(Cost(1, 1, 1, 1, 1))
except ImportError as error:
    print(os.environ["QDK_PYTHON_TELEMETRY"], "qfmc[qdk]" in str(error))
"""
    environment = os.environ | {"QDK_PYTHON_TELEMETRY": "true"}
    assert subprocess.run(
        [sys.executable, "-c", program], capture_output=True, env=environment
    ).stdout.split() == [b"none", b"True"]
    fault_tolerant(ORACLE)
    assert not sys.modules["qdk.telemetry"].TELEMETRY_ENABLED


def test_gate_duration():
    assert gate_duration(ORACLE).seconds == pytest.approx(200 * 25e-9)
    assert str(gate_duration(ORACLE, 1e-3)).endswith("200 ms")
    assert "1 ms" in gate_duration(ORACLE, 1e-3).as_dict()["assumptions"][0]
    with pytest.raises(InputError, match="above 0"):
        gate_duration(ORACLE, 0)


def test_durations_read_well():
    expected = ["0 ns", "50 ns", "1.23 s", "1.5 h", "3,169 years"]
    assert [duration_text(seconds) for seconds in (0, 5e-8, 1.234, 5400, 1e11)] == expected
