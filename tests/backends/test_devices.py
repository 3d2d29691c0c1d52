import json
from dataclasses import replace

import pytest
from braket.devices import LocalSimulator
from braket.emulation.local_emulator import LocalEmulator
from braket.schema_common import BraketSchemaBase
from hypothesis import given
from hypothesis import strategies as st
from qiskit.providers.fake_provider import GenericBackendV2

from qfmc.backends.devices import NOISE_BELOW, PROFILES, assess, load_device, place
from qfmc.backends.devices.document import from_document
from qfmc.errors import InputError
from qfmc.ir.circuit import Circuit
from qfmc.ir.gates import Op


@pytest.fixture
def ladder(gates):
    """A circuit with a given number of two-qubit gates that the transpiler cannot merge."""

    def make(count):
        rows = [
            row for i in range(count) for row in [(Op.H, i % 3), (Op.T, i % 3), (Op.CX, i % 3, (i + 1) % 3)]
        ]
        return Circuit(3, {}, (gates(*rows),), measured=(0, 1, 2))

    return make


def test_profiles_say_where_their_figures_come_from():
    listed = json.loads(json.dumps([device.as_dict() for device in PROFILES.values()]))
    assert [entry["physical_qubits"] for entry in listed] == [36, 20, 107, 156]
    assert all(entry["source"] and entry["date"] for entry in listed)
    assert [len(device.couplers) // 2 for device in PROFILES.values()] == [630, 30, 193, 176]
    assert load_device("IonQ-Forte") is load_device(PROFILES["ionq-forte"])


@pytest.mark.parametrize(
    ("name", "file"),
    [("ionq-forte", "ionq-forte-enterprise"), ("iqm-garnet", "iqm-garnet"), ("rigetti-cepheus", "rigetti")],
)
def test_profiles_agree_with_the_published_documents(name, file, public_data):
    profile, published = PROFILES[name], load_device(public_data.parent / "devices" / f"{file}.json")
    assert profile.usable_couplers.keys() == published.usable_couplers.keys()
    assert set(profile.operations) <= set(published.operations)
    assert set(profile.native_gates) <= set(published.native_gates)
    for field in "date", "shots", "max_gates", "shot_price", "durations", "program_sets":
        assert getattr(profile, field) == getattr(published, field)
    for figure in "one_qubit_error", "two_qubit_error", "readout_error":
        assert profile.as_dict()[figure] == pytest.approx(published.as_dict()[figure], rel=0.03)


def test_a_document_gives_the_budget_without_dead_parts(documents):
    device = load_device(str(documents["prx"]))
    assert (device.name, device.date, device.shots) == ("prx", "2026-01-02", (10, 50))
    assert (device.usable, device.qubits) == ((1, 2, 4, 5, 7, 11), 6)
    assert device.two_qubit_error == pytest.approx(0.001)


def test_other_forms_of_a_document(documents, tmp_path):
    text = documents["prx"].read_text()
    (tmp_path / "saved.json").write_text(json.dumps({"deviceCapabilities": text}), encoding="utf-16")
    live = LocalEmulator.from_device_properties(BraketSchemaBase.parse_raw_schema(text))
    for spec in tmp_path / "saved.json", live:
        assert load_device(spec).couplers == load_device(documents["prx"]).couplers


def test_a_qiskit_backend():
    backend = GenericBackendV2(3, ["cz", "rz", "sx", "x"], coupling_map=[[0, 1], [1, 2]], seed=1)
    device = load_device(backend)
    assert (device.sdk, device.qubits, device.fully_connected) == ("qiskit", 3, False)
    assert device.couplers == {pair: backend.target["cz"][pair].error for pair in [(0, 1), (1, 2)]}


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("forte", "ionq-forte"),
        ("arn:aws:braket:::device/x", "AwsDevice"),
        (3, "no device"),
        (".", "no readable file"),
    ],
)
def test_what_is_no_device_is_refused(spec, message):
    with pytest.raises(InputError, match=message):
        load_device(spec)


def test_a_simulator_is_no_qpu():
    with pytest.raises(InputError, match="not the capability document"):
        load_device(LocalSimulator())


@given(data=st.data())
def test_a_damaged_document_gives_a_device_or_a_clear_error(data, documents):
    document = json.loads(documents[data.draw(st.sampled_from(["ions", "prx"]))].read_text())
    node = document
    key = data.draw(st.sampled_from(sorted(node)))
    while isinstance(node[key], dict) and node[key] and data.draw(st.booleans()):
        node = node[key]
        key = data.draw(st.sampled_from(sorted(node)))
    node[key] = data.draw(st.sampled_from([None, -1, 10**9, float("nan"), "x\n", [], [1], {}, {"a": 1}]))
    try:
        told = json.dumps(from_document(json.dumps(document), "damaged", "the text").as_dict())
    except InputError as error:
        told = str(error)
    assert told.isprintable()


def test_assessment_of_a_small_circuit(gates):
    bell = Circuit(2, {}, (gates((Op.H, 0), (Op.CX, 0, 1)),), measured=(0, 1))
    verdict = assess(place(bell, "ionq-forte", verbatim=True), 100)
    pulses = verdict.gates - 1
    assert (verdict.qubits, verdict.two_qubit_gates, verdict.price_usd) == (2, 1, 8.3)
    assert verdict.error_free_chance == pytest.approx(
        (1 - 0.0075 * 5 / 4) * (1 - 0.0001 * 3 / 2) ** pulses * 0.9955**2
    )
    assert verdict.shot_seconds == pytest.approx(2 * 63e-6 + 650e-6 + 250e-6)
    assert json.loads(json.dumps(verdict.as_dict()))["fits"] and not verdict.is_noise
    assert "8.30 USD" in str(verdict)


def test_noise_comes_with_a_size_that_works(ladder):
    verdict = assess(place(ladder(400), "ionq-forte", verbatim=True), 100)
    assert verdict.is_noise and verdict.fits
    assert f"about {verdict.workable_two_qubit_gates} would work" in verdict.lines()[-1]
    smaller = assess(place(ladder(verdict.workable_two_qubit_gates), "ionq-forte", verbatim=True), 100)
    assert smaller.error_free_chance == pytest.approx(NOISE_BELOW, rel=0.02)


@pytest.mark.parametrize(
    ("limits", "shots", "problem"),
    [
        ({}, 99, "from 100 to 5,000 shots"),
        ({}, 5001, "--shots"),
        ({"max_gates": 20}, 100, "gates are past its limit of 20"),
        ({"max_two_qubit_gates": 8}, 100, "9 two-qubit gates"),
        ({"max_program_bytes": 100}, 100, "bytes"),
    ],
)
def test_each_limit_is_checked(limits, shots, problem, ladder):
    verdict = assess(place(ladder(9), replace(PROFILES["ionq-forte"], **limits)), shots)
    assert not verdict.fits and len(verdict.problems) == 1
    assert problem in verdict.lines()[-1]


def test_unknown_figures_are_not_made_up(ladder):
    verdict = assess(place(ladder(3), GenericBackendV2(3, noise_info=False)), 100)
    assert (verdict.error_free_chance, verdict.price_usd, verdict.is_noise) == (None, None, False)
    assert "unknown" in str(verdict)
