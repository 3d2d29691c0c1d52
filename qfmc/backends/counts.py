"""Turn any SDK's results into values of the measured bits.

Every emitter orders its measurements so that its SDK prints the most significant bit first. Bit strings of
the measured qubits therefore mean the same wherever they come from. Only strings of all qubits differ.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np

from qfmc.backends.braket_results import measured_by
from qfmc.backends.on_chip import placement_of
from qfmc.errors import InputError
from qfmc.ir.forms import Code, as_circuit

__all__ = ["KEYS", "SDKS", "read_counts", "read_qubits", "result_of", "sdk_of"]

SDKS = ("braket", "cirq", "pennylane", "qiskit")
"""The SDKs whose results can be read, named as their top-level packages are."""
KEYS = ("bits", "decimal")
"""How the text of an outcome can be meant: `101` is 5 as bits, and 101 as a decimal number."""
_MOST_SHOTS = 1 << 63
"""The SDKs hold a count in a signed word of 64 bits."""
_DECIMAL = re.compile(r"0|[1-9][0-9]{0,999}")
"""A number as JSON writes a key. The bound keeps it within the digits that Python converts."""


def read_counts(
    counts: Any, circuit: Code, sdk: str | None = None, keys: str | None = None
) -> dict[int, int]:
    """{value: shots}, where bit i of a value is what qubit `circuit.measured[i]` read.

    `counts` is a result, counts or samples from any of the four SDKs. `sdk` is needed only if all qubits were
    measured and `counts` is a plain container, which does not show where it came from. `keys`, one of `KEYS`,
    is needed only if the outcomes are text that could be either.
    """
    if placed := placement_of(circuit):
        return placed.read_counts(counts, sdk, keys)
    circuit = as_circuit(circuit)
    return read_qubits(counts, circuit.measured, range(circuit.width), sdk, keys)


def read_qubits(
    counts: Any, measured: Sequence[int], qubits: Sequence[int], sdk: str | None, keys: str | None = None
) -> dict[int, int]:
    """`read_counts` for a circuit that acts on `qubits`, given in ascending order."""
    if keys not in (None, *KEYS):
        raise InputError(f"keys cannot be {keys!r}; choose one of {', '.join(KEYS)}")
    if sdk not in (None, *SDKS):
        raise InputError(f"unknown sdk {sdk!r}; choose one of {', '.join(SDKS)}")
    if not measured:
        raise InputError("this circuit measures nothing, so it has no counts to read")
    sdk = sdk_of(counts) or sdk
    counts = result_of(counts)
    if (braket := measured_by(counts)) is not None:
        return _pick(_tally(braket.shots), braket.qubits, measured)
    counts = _unwrap(counts, len(measured))
    if isinstance(counts, Iterator):
        counts = list(counts)
    tally = _tally(counts, _text_base(counts, len(measured), len(qubits), sdk, keys))
    if any(isinstance(key, int) for key in tally):
        size = len(qubits) if max(map(int, tally)) >> len(measured) else len(measured)
        tally = {f"{int(key):0{size}b}": shots for key, shots in tally.items()}
    sizes = {len(key) for key in tally}
    if sizes <= {len(measured)}:
        return _pick(tally, measured[::-1], measured)
    if sizes != {len(qubits)}:
        raise InputError(
            f"the counts have {' and '.join(map(str, sorted(sizes)))} bits, but the circuit measures "
            f"{len(measured)} of its {len(qubits)} qubits; are they from another circuit?"
        )
    if sdk is None:
        raise InputError(
            "the counts cover all qubits, and the SDKs order those differently; "
            f"pass the SDK's result object, or name it with --sdk or sdk= ({', '.join(SDKS)})"
        )
    return _pick(tally, qubits[::-1] if sdk == "qiskit" else qubits, measured)


def result_of(task: Any) -> Any:
    """Wait for the result of a job or a task. Anything else is returned as it is."""
    if not callable(getattr(task, "result", None)):
        return task
    result = task.result()
    if result is None:  # how Braket reports a task that failed or was cancelled
        raise InputError(
            f"the task {getattr(task, 'id', '')} gave no result; see its metadata for the reason"
        )
    return result


def sdk_of(thing: object) -> str | None:
    """The SDK of the most basic class of `thing` that has one, found without importing any."""
    packages = [kind.__module__.partition(".")[0].partition("_")[0] for kind in type(thing).__mro__[::-1]]
    return next((package for package in packages if package in SDKS), None)


def _unwrap(result: Any, size: int) -> Any:
    """The counts or samples inside a Qiskit or Cirq result."""
    sdk = sdk_of(result)
    if sdk == "cirq" and hasattr(result, "records"):
        records = {key: shots[:, -1] for key, shots in result.records.items()}
        single_bits = [f"result_{bit}" for bit in reversed(range(size))]  # as Cirq reads OpenQASM
        if all(key in records for key in single_bits):
            return np.hstack([records[key] for key in single_bits])
        return _main_register(records)
    if sdk != "qiskit" or isinstance(result, dict):
        return result
    if hasattr(result, "get_counts"):
        counts = result.get_counts()
        return _only(counts) if isinstance(counts, list) else counts
    if hasattr(result, "join_data"):
        return _unwrap(result.data, size)
    if hasattr(result, "items"):
        return _unwrap(_main_register(dict(result.items())), size)
    return _unwrap(_only(list(result)), size) if isinstance(result, Iterable) else result


def _only(results: list[Any]) -> Any:
    if len(results) != 1:
        raise InputError(f"the result holds {len(results)} circuits; pass the part for one")
    return results[0]


def _main_register(registers: dict[str, Any]) -> Any:
    names = [name for name in registers if name == "result" or len(registers) == 1]
    if not names:
        raise InputError(f"the result has no measurement called 'result', only {sorted(registers)}")
    return registers[names[0]]


def _text_base(counts: Any, measured: int, qubits: int, sdk: str | None, keys: str | None) -> int | None:
    """The base in which the outcomes are numbers written out; None if they are the SDK's own bit strings.

    JSON turns the numbers that key Cirq's histogram, or Qiskit's `get_int_counts`, into decimal text.
    """
    texts = {key for key in counts if isinstance(key, str)} if isinstance(counts, Iterable) else set()
    if keys == "decimal":
        return 10
    lengths = set(map(len, texts))
    are_bits = not any(text.strip("01") for text in texts)
    if are_bits and lengths in (set(), {measured}, {qubits}):
        return None
    if keys == "bits":
        return 2 if are_bits and max(lengths) <= measured else None
    if not all(map(_DECIMAL.fullmatch, texts)):
        return None
    if not are_bits or lengths == {1} or sdk == "cirq":
        return 10
    longest = max(texts, key=int)
    if len(lengths) == 1 and int(longest) >> measured:
        return None
    raise InputError(
        f"the outcome {longest!r} could be a decimal number, or bits without their leading zeros; "
        "say which with --keys decimal or --keys bits (keys= in Python)"
    )


def _tally(counts: Any, base: int | None = None) -> dict[Any, int]:
    """Shots for each outcome, which is a string of bits or a number. With a `base`, text is a number."""
    if isinstance(counts, str | bytes) or not isinstance(counts, Iterable):
        raise InputError(f"cannot read counts from {type(counts).__name__}; pass a result, counts or samples")
    tally: Counter[str | int] = Counter()
    for key, shots in counts.items() if isinstance(counts, Mapping) else ((shot, 1) for shot in counts):
        tally[_outcome(key, base)] += _count(shots)
    if len({type(key) for key in tally}) > 1:
        raise InputError("the counts mix bit strings and numbers; pass them as the SDK gave them")
    return dict(+tally)


def _count(shots: Any) -> int:
    number: Any = shots if isinstance(shots, int | list | dict) else np.asarray(shots)[()]
    is_number = isinstance(number, Real) and not isinstance(number, bool)
    if is_number and abs(number) >= _MOST_SHOTS:
        raise InputError("a count is 2^63 or more, which no run gives; check that the result is not damaged")
    if not (is_number and float(number) >= 0 and float(number).is_integer()):
        raise InputError(f"{shots!r} is not a number of shots; pass counts, not probabilities")
    return int(number)


def _outcome(key: Any, base: int | None) -> str | int:
    if isinstance(key, Integral) and int(key) >= 0:
        return int(key)
    if isinstance(key, str) and base is not None:
        if not key or (base == 10 and not _DECIMAL.fullmatch(key)):
            raise InputError(f"{key!r} is not a number; leave out --keys")
        return int(key, base)
    if isinstance(key, str):
        if key.startswith("0x") and key[2:] and not key[2:].strip("0123456789abcdef"):
            return int(key, 16)
        bits = key.rpartition(" ")[2]  # Qiskit prints its first register last
        if bits and not bits.strip("01"):
            return str(bits)
    elif _is_row_of_bits(key):
        return "".join("1" if bit else "0" for bit in key)
    raise InputError(f"{key!r} is not a measured outcome; expected bits such as '0110'")


def _is_row_of_bits(key: Any) -> bool:
    try:
        return np.ndim(key) == 1 and set(np.asarray(key).tolist()) <= {0, 1}
    except (TypeError, ValueError):  # JSON can nest lists of unequal lengths, and dictionaries
        return False


def _pick(tally: Mapping[str, int], order: Sequence[int], measured: Sequence[int]) -> dict[int, int]:
    """The values of `measured`, from strings whose characters belong to the qubits in `order`."""
    column = {qubit: position for position, qubit in enumerate(order)}
    if missing := [qubit for qubit in measured if qubit not in column]:
        raise InputError(f"the result lacks the measured qubits {missing}; is it from another circuit?")
    values: Counter[int] = Counter()
    for bits, shots in tally.items():
        if not isinstance(bits, str) or len(bits) != len(order):
            raise InputError(
                f"the result names {len(order)} qubits and has the outcome {bits!r}; is it whole?"
            )
        values[int("".join(bits[column[qubit]] for qubit in reversed(measured)), 2)] += shots
    return dict(sorted(values.items()))
