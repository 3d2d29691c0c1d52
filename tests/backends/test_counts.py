import json
from concurrent.futures import Future
from dataclasses import replace

import cirq
import pennylane as qml
import pytest
from braket.default_simulator import StateVectorSimulator
from braket.devices import LocalSimulator
from braket.ir.openqasm import Program
from braket.ir.openqasm import ProgramSet as ProgramSetText
from braket.program_sets import ProgramSet
from braket.tasks import GateModelQuantumTaskResult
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
        ([[0, [1], {}]], "not a measured outcome"),
        ({"0011": [1, [2]]}, "number of shots"),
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


def through_json(counts):
    return json.loads(json.dumps(counts))


def test_numbers_that_went_through_json(certain):
    histogram = cirq.Simulator().run(emit(certain, "cirq"), repetitions=4).histogram(key="result")
    sampled = StatevectorSampler().run([emit(certain, "qiskit")], shots=4).result()
    for counts in histogram, sampled[0].data.result.get_int_counts():
        assert through_json(counts) == {"3": 4}
        assert read_counts(through_json(counts), certain) == EXPECTED


@pytest.mark.parametrize(
    ("counts", "options", "values"),
    [
        ({"5": 1, "10": 2, "11": 3}, {}, {5: 1, 10: 2, 11: 3}),
        ({"0": 1, "1": 2}, {}, {0: 1, 1: 2}),
        (["5", "10", "5"], {}, {5: 2, 10: 1}),
        ({"1010": 1}, {}, {10: 1}),
        ({"10": 1, "1": 2}, {"keys": "decimal"}, {1: 2, 10: 1}),
        ({"10": 1, "1": 2}, {"keys": "bits"}, {1: 2, 2: 1}),
        ({"10": 1}, {"sdk": "cirq"}, {10: 1}),
        ({"40": 4}, {"sdk": "cirq"}, EXPECTED),
    ],
)
def test_text_that_can_mean_one_thing(counts, options, values, certain):
    assert read_counts(counts, certain, **options) == values


@pytest.mark.parametrize(
    ("counts", "options", "message"),
    [
        ({"10": 1}, {}, "--keys decimal or --keys bits"),
        ({"1": 1, "11": 1}, {}, "--keys decimal or --keys bits"),
        ({"101": 1}, {}, "another circuit"),
        ({"40": 1}, {}, "sdk="),
        ({"64": 1}, {}, "another circuit"),
        ({"5": 1, "0011": 1}, {}, "not a measured outcome"),
        ({"5": 1}, {"keys": "bits"}, "not a measured outcome"),
        ({"0011": 1}, {"keys": "decimal"}, "not a number"),
        ({"0011": 1}, {"keys": "hex"}, "bits, decimal"),
    ],
)
def test_text_that_can_mean_two_things_or_none(counts, options, message, certain):
    with pytest.raises(InputError, match=message):
        read_counts(counts, certain, **options)


def test_brakets_program_sets_and_documents(certain):
    program, simulator = Program(source="".join(source(certain, "braket"))), StateVectorSimulator()
    one = LocalSimulator().run(ProgramSet([emit(certain, "braket")], 4), shots=4).result()
    task, in_a_set = (
        json.loads(simulator.run(each, shots=4).json())
        for each in (program, ProgramSetText(programs=[program]))
    )
    for form in one, one[0], one[0][0], task, in_a_set, in_a_set["programResults"][0]["executableResults"][0]:
        assert read_counts(form, certain) == EXPECTED
    with pytest.raises(InputError, match="2 circuits"):
        read_counts(LocalSimulator().run(ProgramSet([emit(certain, "braket")] * 2, 1), shots=2), certain)


def test_a_reply_of_probabilities_is_rounded_as_the_sdk_rounds_it(coins):
    reply = json.loads(
        StateVectorSimulator().run(Program(source="".join(source(coins, "braket"))), shots=100).json()
    )
    reply |= {"measurements": None, "measurementProbabilities": dict.fromkeys(["001", "010", "110"], 1 / 3)}
    for form in reply, GateModelQuantumTaskResult.from_string(json.dumps(reply)):
        assert read_counts(form, coins) == {1: 33, 2: 33, 6: 33}


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ({"taskMetadata": {"shots": 1}}, "no 'measuredQubits'"),
        ({"measuredQubits": [0, 1, 2], "measurements": [[0, 1]]}, "is it whole"),
        ({"measuredQubits": [0, 1, 2], "measurements": [[0, [1], {}]]}, "not the result of a Braket task"),
        ({"measuredQubits": [0, 1, 2], "measurementProbabilities": {"000": 1}}, "no number of shots"),
        ({"taskMetadata": "metadata.json", "programResults": ["programs/0/results.json"]}, "one executable"),
        ({"braketSchemaHeader": {}, "failureMetadata": {"failureReason": "too deep"}}, "too deep"),
    ],
)
def test_a_braket_document_without_shots_is_refused(document, message, coins):
    with pytest.raises(InputError, match=message):
        read_counts(document, coins)
