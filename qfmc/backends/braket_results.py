"""The shots in a Braket result: the SDK's objects, or the JSON that a task leaves in S3. It needs no SDK."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from qfmc.errors import InputError

__all__ = ["Measured", "has_failed", "measured_by"]

_DOCUMENT_KEYS = {"braketSchemaHeader", "measuredQubits", "taskMetadata"}
"""Any of these shows that a dictionary is one of Braket's documents, and not counts."""


class Measured(NamedTuple):
    """Counts or samples, with the qubit behind each of their bits: a QPU may reorder them."""

    shots: Any
    qubits: list[int]


def measured_by(result: Any) -> Measured | None:
    """What the one circuit of a task or of a program set measured; None if `result` is not Braket's."""
    if isinstance(result, Mapping):
        return _from_document(result) if result.keys() & _DOCUMENT_KEYS else None
    if hasattr(result, "entries"):  # a program set, or one of its programs
        return measured_by(_only(result.entries))
    if has_failed(result):
        raise InputError(f"the circuit failed on the device: {result.failureMetadata.failureReason}")
    if not hasattr(result, "measured_qubits"):
        return None
    counts = result.counts if hasattr(result, "counts") else result.measurement_counts
    if counts is None:
        raise InputError("the task measured nothing; run it with 1 or more shots")
    return Measured(counts, list(result.measured_qubits))


def has_failed(entry: Any) -> bool:
    """Whether an entry of a program set's result stands for a circuit that did not run."""
    return hasattr(entry, "failureMetadata")


def _from_document(document: Mapping[str, Any]) -> Measured:
    try:
        return _read(document, None)
    except InputError:
        raise
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
        cause = f"it has no {error}" if isinstance(error, KeyError) else str(error)
        raise InputError(
            f"this is not the result of a Braket task with shots ({cause}); give the task's results.json"
        ) from error


def _read(document: Mapping[str, Any], shots: int | None) -> Measured:
    metadata = document.get("taskMetadata")
    if isinstance(metadata, Mapping):
        shots = metadata.get("shots", metadata.get("requestedShots"))
    for part in "programResults", "executableResults":
        if part in document:
            inner = _only(document[part])
            if isinstance(inner, str):
                raise InputError(
                    f"this result of a program set only points to {inner!r}; give the file of one executable"
                )
            return _read(inner, shots)
    if "failureMetadata" in document:
        raise InputError(f"the circuit failed on the device: {document['failureMetadata']['failureReason']}")
    qubits = [int(qubit) for qubit in document["measuredQubits"]]
    if document.get("measurements"):
        return Measured([list(map(int, shot)) for shot in document["measurements"]], qubits)
    chances = document["measurementProbabilities"]
    if shots is None:
        raise InputError("the result has probabilities and no number of shots; give the task's counts")
    # Rounded as the SDK rounds them, so the total can be off by a few shots.
    return Measured({bits: round(float(chance) * shots) for bits, chance in chances.items()}, qubits)


def _only(parts: Any) -> Any:
    if len(parts) != 1:
        raise InputError(f"the result holds {len(parts)} circuits; pass the part for one")
    return parts[0]
