"""JSON and JSON Lines."""

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

from qfmc.data import limits
from qfmc.data.database.entries import Entries
from qfmc.data.formats.python_collections import read_collection
from qfmc.data.names import listed, quoted
from qfmc.data.options import ReadOptions
from qfmc.errors import InputError, LimitError

_SPACE = re.compile(r"\s*")
"""What may stand between two JSON values."""
_WRAPPERS = ("transactions", "baskets", "orders", "data", "records", "rows", "results")
"""The keys under which exports usually put their list of transactions."""


def read_json(text: bytes, options: ReadOptions) -> Entries:
    """Read one JSON document, or several in a row, each a transaction or a record."""
    if len(text) > limits.MAX_DOCUMENT_BYTES:
        raise LimitError(
            f"the JSON is larger than {limits.MAX_DOCUMENT_BYTES:,} bytes, the limit; give it as CSV"
        )
    values = list(_values(text.decode()))
    if len(values) == 1 and options.input_format != "jsonl" and not _is_one_row(values[0]):
        return read_collection(_unwrap(values[0]), options).noting("JSON")
    return read_collection(values, options).noting("JSON Lines")


def _values(text: str) -> Iterator[Any]:
    decoder = json.JSONDecoder(object_pairs_hook=_object, strict=False)
    position = 0
    try:
        while (gap := _SPACE.match(text, position)) and gap.end() < len(text):
            value, position = decoder.raw_decode(text, gap.end())
            yield value
    except json.JSONDecodeError as error:
        raise InputError(
            f"the JSON is not valid at line {error.lineno}, column {error.colno} ({error.msg}); "
            "correct it or, if this is not JSON, give --input-format csv"
        ) from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise LimitError("the JSON is nested too deeply, or has a number of thousands of digits") from None


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        seen: set[str] = set()
        for key, _ in pairs:
            if key in seen:
                raise InputError(f"a JSON object has the key {quoted(key)} twice; keep one")
            seen.add(key)
    return members


def _is_one_row(value: Any) -> bool:
    """Tell whether a lone value is a one-line JSON Lines file: a flat list, or a record."""
    if isinstance(value, dict):
        flat = [member for member in value.values() if isinstance(member, list) and _is_one_row(member)]
        nested = sum(isinstance(member, list | dict) for member in value.values())
        return nested == len(flat) <= 1
    return (
        isinstance(value, list)
        and bool(value)
        and not any(isinstance(member, list | dict) for member in value)
    )


def _unwrap(value: Any) -> Any:
    """Return the transactions of a document that keeps them under a key, beside other things."""
    if not isinstance(value, Mapping):
        if not isinstance(value, list):
            raise InputError(
                'the JSON is a single value; give a list of transactions, like [["a", "b"], ["b"]]'
            )
        return value
    columns, rows = value.get("columns"), value.get("data")
    if (
        isinstance(columns, list)
        and isinstance(rows, list)
        and all(isinstance(row, list) and len(row) == len(columns) for row in rows)
    ):
        return [dict(zip(map(str, columns), row, strict=True)) for row in rows]  # pandas' "split" form
    nested = [
        key
        for key, member in value.items()
        if isinstance(member, list | dict)
        and any(
            isinstance(inner, list | dict)
            for inner in (member.values() if isinstance(member, dict) else member)
        )
    ]
    named = [key for key in nested if key.casefold() in _WRAPPERS]
    if len(named) == 1 or (
        len(nested) == 1 and sum(isinstance(member, list) for member in value.values()) <= 1
    ):
        return _unwrap(value[(named or nested)[0]])
    if named:
        raise InputError(f"{listed(named)} could each hold the transactions; keep one in the file")
    return value
