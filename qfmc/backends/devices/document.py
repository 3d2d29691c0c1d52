"""Read an Amazon Braket capability document, without the SDK."""

import json
from itertools import combinations
from typing import Any

from qfmc.backends.devices import quotas
from qfmc.backends.devices.device import Device, Pair, both_ways
from qfmc.backends.text import harmless
from qfmc.errors import InputError

__all__ = ["from_document"]

_Errors = dict[int, float | None]

_MAX_QUBITS = 2_000  # a table of all pairs must fit in memory

# Gates mostly run side by side, so the simultaneous figure is the one to believe.
_ONE_QUBIT_BENCHMARKS = ("SIMULTANEOUS_RANDOMIZED_BENCHMARKING", "RANDOMIZED_BENCHMARKING")


def from_document(text: str | bytes, name: str, source: str) -> Device:
    """The device that the JSON `text` describes. The whole output of `aws braket get-device` also does."""
    name, source = harmless(name), harmless(source)
    try:
        document = json.loads(text)
        if "deviceCapabilities" in document:
            document = json.loads(document["deviceCapabilities"])
        return _read(document, name, source)
    except (ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError) as error:
        cause = f"it has no {error}" if isinstance(error, KeyError) else str(error)
        raise InputError(
            f"{source} is not the capability document of a gate-based Braket QPU ({harmless(cause)}); "
            "save one with AwsDevice(arn).properties.json()"
        ) from error


def _read(document: dict[str, Any], name: str, source: str) -> Device:
    paradigm, service = document["paradigm"], document["service"]
    action = document["action"]["braket.ir.openqasm.program"]
    native = _names(paradigm["nativeGateSet"])
    qubits, pairs = _layout(paradigm)

    gate_errors, readout_errors = _qubit_errors(document, qubits)
    timing, cost = _part(document, "provider", "timing"), service.get("deviceCost") or {}
    sets = _part(document, "action", "braket.ir.openqasm.program_set")
    least, most = map(int, service["shotsRange"])
    if most < max(least, 1):
        raise ValueError("its range of shots is empty")
    return Device(
        name,
        harmless((service.get("deviceDocumentation") or {}).get("summary") or "a Braket QPU"),
        source,
        date=harmless(service.get("updatedAt") or "")[:10] or None,
        sdk="braket",
        native_gates=native,
        operations=_names(action["supportedOperations"]),
        gate_errors=gate_errors,
        readout_errors=readout_errors,
        couplers=_coupler_errors(document, pairs, native),
        shots=(max(least, 1), most),
        max_gates=_max_gates(document),
        max_program_bytes=quotas.BRAKET_MAX_PROGRAM_BYTES,
        durations=(float(timing["1Q"]), float(timing["2Q"]), float(timing["readout"])) if timing else None,
        shot_price=float(cost["price"]) if cost.get("unit") == "shot" else None,
        task_price=quotas.BRAKET_TASK_PRICE,
        program_sets=(int(sets["maximumExecutables"]), int(sets["maximumTotalShots"])) if sets else None,
        average="median" if _part(document, "standardized", "twoQubitProperties") else "mean",
    )


def _layout(paradigm: dict[str, Any]) -> tuple[list[int], list[Pair]]:
    graph, count = paradigm["connectivity"]["connectivityGraph"], paradigm["qubitCount"]
    if not 0 < max(count, len(graph)) <= _MAX_QUBITS:
        raise ValueError(f"it must have from 1 to {_MAX_QUBITS:,} qubits")
    pairs = [(int(a), int(b)) for a, neighbours in graph.items() for b in neighbours if int(a) != int(b)]
    qubits = sorted({qubit for pair in pairs for qubit in pair}) or list(range(count))
    return qubits, list(combinations(qubits, 2)) if paradigm["connectivity"]["fullyConnected"] else pairs


def _qubit_errors(document: dict[str, Any], qubits: list[int]) -> tuple[_Errors, _Errors]:
    """Of a one-qubit gate and of the readout."""
    gate: _Errors = dict.fromkeys(qubits, _mean_error(document, "1Q"))
    readout: _Errors = dict.fromkeys(qubits, _mean_error(document, "spam"))
    for label, entry in _part(document, "standardized", "oneQubitProperties").items():
        found = {item["fidelityType"]["name"]: _error(item["fidelity"]) for item in entry["oneQubitFidelity"]}
        if int(label) in gate:
            gate[int(label)] = next((found[kind] for kind in _ONE_QUBIT_BENCHMARKS if kind in found), None)
            readout[int(label)] = found.get("READOUT")
    return gate, readout


def _coupler_errors(
    document: dict[str, Any], pairs: list[Pair], native: tuple[str, ...]
) -> dict[Pair, float | None]:
    calibrated = _part(document, "standardized", "twoQubitProperties")
    # A coupler that a calibration leaves out is switched off.
    errors = both_ways(dict.fromkeys(pairs, 1.0 if calibrated else _mean_error(document, "2Q")))
    for label, entry in calibrated.items():
        a, b = map(int, label.split("-"))
        found = [item for item in entry["twoQubitGateFidelity"] if item["gateName"].lower() in native]
        if found and (a, b) in errors:
            errors[a, b] = errors[b, a] = _error(found[0]["fidelity"])
    return errors


def _mean_error(document: dict[str, Any], kind: str) -> float | None:
    """IonQ gives means for the whole device, where the others give figures for each qubit and coupler."""
    figure = _part(document, "provider", "fidelity").get(kind)
    return _error(figure["mean"]) if figure else None


def _part(document: dict[str, Any], section: str, name: str) -> dict[str, Any]:
    """An optional part, which may be absent or null."""
    return (document.get(section) or {}).get(name) or {}


def _max_gates(document: dict[str, Any]) -> int | None:
    if ".ionq." in document["braketSchemaHeader"]["name"]:
        return quotas.IONQ_MAX_GATES
    return quotas.ANKAA_3_MAX_GATES if _part(document, "provider", "specs").get("name") == "Ankaa-3" else None


def _names(gates: list[str]) -> tuple[str, ...]:
    return tuple(harmless(gate.lower()) for gate in gates)


def _error(fidelity: float) -> float:
    if not 0 <= fidelity <= 1:
        raise ValueError(f"it has a fidelity of {fidelity}")
    return 1 - fidelity
