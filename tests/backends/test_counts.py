import json
from concurrent.futures import Future
from dataclasses import replace

import cirq
import pennylane as qml
import pytest
from braket.devices import LocalSimulator
from braket.ir.openqasm import Program
from qiskit.primitives import StatevectorSampler
from qiskit_aer import AerSimulator
from qiskit_aer.primitives import SamplerV2

from qfmc.backends import emit, read_counts, source
from qfmc.errors import InputError

EXPECTED = {0b0011: 4}


def run_pennylane(function, measurement):
    return qml.set_shots(qml.QNode(lambda: function() or measurement(), qml.device("default.qubit")), 4)()


def test_qiskit(certain):
    job = AerSimulator().run(emit(certain, "qiskit"), shots=4, memory=True)
    result, sampled = job.result(), StatevectorSampler().run([emit(certain, "qiskit")], shots=4).result()
    bits = sampled[0].data.result
    assert dict(result.get_counts()) == {"0011": 4}
    forms = [job, result, result.get_counts(), result.get_memory(), result.data()["counts"]]
    for form in [
        *forms,
        sampled,
        sampled[0],
        sampled[0].data,
        bits,
        bits.get_counts(),
        bits.get_int_counts(),
    ]:
        assert read_counts(form, certain) == EXPECTED


def test_qiskit_with_bits_from_uncomputation(measured_and):
    built = emit(measured_and, "qiskit")
    counts = AerSimulator().run(built, shots=40).result().get_counts()
    for form in [counts, json.loads(json.dumps(counts)), SamplerV2().run([built], shots=40)]:
        assert read_counts(form, measured_and) == {0b0100: 40}


def test_cirq(certain):
    result = cirq.Simulator().run(emit(certain, "cirq"), repetitions=4)
    for form in [result, result.histogram(key="result"), result.measurements["result"]]:
        assert read_counts(form, certain) == EXPECTED


def test_pennylane(certain):
    function = emit(certain, "pennylane")
    counts = run_pennylane(function, lambda: qml.counts(wires=function.measured))
    assert counts == {"0011": 4}
    padded = run_pennylane(function, lambda: qml.counts(wires=function.measured, all_outcomes=True))
    for form in [counts, padded, run_pennylane(function, lambda: qml.sample(wires=function.measured))]:
        assert read_counts(form, certain) == EXPECTED


def test_braket(certain):
    for program in emit(certain, "braket"), Program(source="".join(source(certain, "braket"))):
        task = LocalSimulator().run(program, shots=4)
        result = task.result()
        assert result.measurement_counts == {"0011": 4}
        for form in [task, result, result.measurement_counts, result.measurements]:
            assert read_counts(form, certain) == EXPECTED


def test_results_of_all_qubits_show_their_order(certain):
    bare = replace(certain, measured=())
    on_cirq = emit(bare, "cirq")
    results = [
        LocalSimulator().run(emit(bare, "braket"), shots=4).result(),
        cirq.Simulator().run(on_cirq + cirq.measure(sorted(on_cirq.all_qubits())), repetitions=4),
    ]
    for circuit in bare, certain:
        built = emit(circuit, "qiskit").measure_all(inplace=False)
        results += [
            AerSimulator().run(built, shots=4).result().get_counts(),
            SamplerV2().run([built], shots=4),
        ]
    assert [read_counts(result, certain) for result in results] == [EXPECTED] * 6


def test_plain_counts_of_all_qubits_need_the_sdk(certain):
    bare = replace(certain, measured=())
    plain = [
        ("braket", LocalSimulator().run(emit(bare, "braket"), shots=4).result().measurement_counts),
        ("pennylane", run_pennylane(emit(bare, "pennylane"), qml.counts)),
        ("qiskit", {"000101": 4}),
        ("cirq", {0b101000: 4}),
    ]
    for sdk, counts in plain:
        assert read_counts(counts, certain, sdk) == EXPECTED
        with pytest.raises(InputError, match="sdk="):
            read_counts(counts, certain)


@pytest.mark.parametrize(
    ("counts", "message"),
    [
        ({"011": 1}, "another circuit"),
        ({"0011": 1, "000011": 1}, "another circuit"),
        ({1 << 9: 1}, "another circuit"),
        ({"0011": 0.5}, "not probabilities"),
        ({"0011": -1}, "number of shots"),
        ({"0011": "1"}, "number of shots"),
        ({"milk": 1}, "not a measured outcome"),
        ({-1: 1}, "not a measured outcome"),
        ([0.25, 0.75], "not a measured outcome"),
        ({"0011": 1, 3: 1}, "mix"),
        ("0011", "cannot read counts"),
        (None, "cannot read counts"),
    ],
)
def test_what_is_not_counts_is_refused(counts, message, certain):
    with pytest.raises(InputError, match=message):
        read_counts(counts, certain)


def test_other_refusals(certain, coins):
    with pytest.raises(InputError, match="unknown sdk"):
        read_counts({}, certain, "quil")
    with pytest.raises(InputError, match="measures nothing"):
        read_counts({}, replace(certain, measured=()))
    with pytest.raises(InputError, match="2 circuits"):
        read_counts(SamplerV2().run([emit(certain, "qiskit")] * 2, shots=1), certain)
    cancelled = Future()
    cancelled.set_result(None)
    with pytest.raises(InputError, match="gave no result"):
        read_counts(cancelled, certain)
    with pytest.raises(InputError, match="lacks"):
        read_counts(LocalSimulator().run(emit(coins, "braket"), shots=1), certain)
