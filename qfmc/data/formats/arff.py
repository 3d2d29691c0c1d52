"""Weka's ARFF: a declaration of each attribute, then a row for each transaction, dense or sparse."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from qfmc.data import limits
from qfmc.data.bytes.decoding import lines_of
from qfmc.data.database.amounts import weight_of
from qfmc.data.database.entries import Entries
from qfmc.data.doubts import warn
from qfmc.data.layout.coded_rows import Grid
from qfmc.data.layout.conventions import Role, are_flags, is_number, role, truth
from qfmc.data.layout.interpreting import read_columns
from qfmc.data.names import counted, quoted
from qfmc.data.options import ReadOptions
from qfmc.errors import InputError, LimitError

START = re.compile(rb"(?:\s++|%[^\r\n]*+)*+@relation\s", re.IGNORECASE)
"""How an ARFF file opens, after any comments."""
_TOKEN = re.compile(r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+"|%.*|[{}'"]|[^\s,{}%]+""")
"""A quoted name, a comment, a brace, a quote that is not closed, or a bare word."""
_ESCAPES = {"n": "\n", "t": "\t", "r": "\r"}
"""What a letter means after a backslash. Any other character means itself."""
_NUMERIC = ("numeric", "real", "integer")
"""The types that hold numbers."""

Attribute = tuple[str, str, dict[str, None]]
"""A name, a type, and for the type `nominal` its values in order."""


def read_arff(text: bytes, options: ReadOptions) -> Entries:
    """Read an attribute that says "present" or "absent" as one item, and any other as `name=value`."""
    lines = _lines(text)
    attributes = _attributes(lines)
    weights: list[int] = []
    sparse: list[bool] = []
    grid = Grid.of(_rows(lines, attributes, weights, sparse))  # a cell is (place, value)
    if not len(grid):
        raise InputError("the ARFF file has no rows; add them below @data")
    cells: list[Any] = grid.labels[1:]
    seen: list[set[str]] = [set() for _ in attributes]
    for place, value in cells:
        seen[place].add(value)
    names = [name for name, _, _ in attributes]
    long_form = options.layout is None and {Role.TRANSACTION, Role.ITEM} <= set(map(role, names))
    by_columns = (
        long_form
        or options.names_columns
        or options.weight_column
        or options.uncertain
        or options.layout in ("long", "basket")
    )
    flags = set() if by_columns else _flags(attributes, seen, any(sparse), options)
    omitted = _omitted(attributes, seen, flags) if any(sparse) else {}
    _check_implied(len(grid), len(names) if by_columns else len(omitted))
    if by_columns:
        if set(weights) != {1}:
            warn("the weights in braces are dropped, since the rows are read by their columns")
        rows = (
            omitted | dict(cells[cell - 1] for cell in grid.row(row).tolist()) for row in range(len(grid))
        )
        dense = ([row.get(place, "?") for place in range(len(names))] for row in rows)
        blanked = (["" if value == "?" else value for value in row] for row in dense)
        return read_columns(Grid.of(zip(grid.lines.tolist(), blanked, strict=True)), names, options).noting(
            "ARFF"
        )

    owners, codes = [grid.owners], [grid.cells - 1]
    places = np.array([place for place, _ in cells], dtype=np.int64)[codes[0]]
    for place, value in omitted.items():
        owners.append(np.setdiff1d(np.arange(len(grid)), owners[0][places == place]))
        codes.append(np.full(len(owners[-1]), len(cells)))
        cells.append((place, value))

    def label(place: int, value: str) -> str:
        if place in flags:
            return names[place] if truth(value) > 0 else ""
        return "" if value == "?" else f"{names[place]}={value}"

    labels = [label(place, value) for place, value in cells]
    layout = (
        f"ARFF, {counted(len(flags), 'attribute')} as items and {len(names) - len(flags):,} as name=value"
    )
    weighted = None if set(weights) == {1} else np.array(weights)
    return Entries(len(grid), np.concatenate(owners), np.concatenate(codes), labels, layout, weighted)


def _check_implied(rows: int, attributes: int) -> None:
    """Refuse a file whose rows, however short, each have a value for so many `attributes`, if that is too many."""
    if rows * attributes > limits.MAX_CELLS:
        raise LimitError(
            f"a sparse row means the first value of each attribute that it leaves out, so {rows:,} rows of "
            f"{attributes:,} attributes are more than {limits.MAX_CELLS:,} cells, the limit; if what is left out "
            "is absent, declare each attribute as {0, 1} or with ? as its first value, and else use fewer of them"
        )


def _lines(text: bytes) -> Iterator[tuple[int, list[str]]]:
    for number, line in enumerate(lines_of(text), 1):
        tokens = [token for token in _TOKEN.findall(line) if token[0] != "%"]
        if "'" in tokens or '"' in tokens:
            raise InputError(f"line {number} opens a quote that is not closed; close it, or put \\ before it")
        if tokens:
            yield number, tokens


def _unquoted(token: str) -> str:
    if token[0] not in "'\"":
        return token
    return re.sub(r"\\(.)", lambda escape: _ESCAPES.get(escape[1], escape[1]), token[1:-1])


def _attributes(lines: Iterator[tuple[int, list[str]]]) -> list[Attribute]:
    """Read the declarations, up to `@data`."""
    attributes: list[Attribute] = []
    for number, (keyword, *rest) in lines:
        match keyword.lower(), rest:
            case "@data", _ if attributes:
                return attributes
            case "@attribute", [name, "{", *values, "}"]:
                attributes.append((_unquoted(name), "nominal", dict.fromkeys(map(_unquoted, values))))
            case "@attribute", [name, kind, *_] if kind.lower() in (*_NUMERIC, "string", "date"):
                attributes.append((_unquoted(name), kind.lower(), {}))
            case "@relation" | "@inputs" | "@outputs", _:
                pass
            case _:
                raise InputError(
                    f"line {number} is not an ARFF declaration that can be read; write @attribute, a name (in "
                    "quotes if it has spaces), and numeric, string, date or the values in braces"
                )
    raise InputError("the ARFF file has no line @data; put one above its rows")


def _rows(
    lines: Iterator[tuple[int, list[str]]],
    attributes: list[Attribute],
    weights: list[int],
    sparse: list[bool],
) -> Iterator[tuple[int, list[tuple[int, str]]]]:
    """Yield the places and values of each row; add its weight to `weights`, and its form to `sparse`."""
    for number, tokens in lines:
        weighted = len(tokens) > 3 and tokens[-3] == "{" and tokens[-1] == "}"
        weights.append(weight_of(tokens[-2], f"line {number}") if weighted else 1)
        row = tokens[:-3] if weighted else tokens
        sparse.append(row[0] == "{")
        places, values = list(range(len(attributes))) if not sparse[-1] else [], row
        if sparse[-1] and row[-1] == "}":
            places = [int(text) for text in row[1:-1:2] if text.isdecimal() and len(text) < 10]
            values = row[2:-1:2] if len(row) % 2 == 0 else row
        if len(places) != len(values) or max(places, default=0) >= len(attributes):
            raise InputError(
                f"line {number} does not fit the {counted(len(attributes), 'attribute')}; give each a value, or "
                "write {0 t, 2 t} with places from 0, and quote a value that has spaces"
            )
        cells = list(zip(places, map(_unquoted, values), strict=True))
        for place, value in cells:
            name, kind, declared = attributes[place]
            fits = value in declared if kind == "nominal" else kind not in _NUMERIC or is_number(value)
            if not fits and value != "?":
                raise InputError(
                    f"line {number} has {quoted(value)}, which is no value of {quoted(name)}; "
                    "correct it, or its @attribute line"
                )
        yield number, cells


def _flags(attributes: list[Attribute], seen: list[set[str]], sparse: bool, options: ReadOptions) -> set[int]:
    """Return the attributes that are items themselves: any `{t}`, and yes-or-no ones if most are such."""
    if options.layout == "table":
        return set()
    counts = sparse or options.layout == "one-hot"
    flags = {
        place
        for place, (_, kind, declared) in enumerate(attributes)
        if are_flags(declared) or (kind in _NUMERIC and (counts or are_flags(seen[place])))
    }
    ticks = {
        place for place in flags if [truth(value) for value in attributes[place][2] if value != "?"] == [1]
    }
    if options.layout is None and flags != ticks and len(flags) < len(attributes):
        if 2 * len(flags) <= len(attributes):
            return ticks
        warn(
            'most attributes say "present" or "absent", and only "present" is mined; to mine both, '
            "give --input-format table"
        )
    return flags


def _omitted(attributes: list[Attribute], seen: list[set[str]], flags: set[int]) -> dict[int, str]:
    """Return what a sparse row means by leaving an attribute out, where that is an item: its first value."""
    first = {
        place: next(iter(declared), "0")
        for place, (_, kind, declared) in enumerate(attributes)
        if kind in ("nominal", *_NUMERIC)
    }
    present = {place for place in flags if truth(first[place]) > 0}
    if present and {truth(value) for place in present for value in seen[place]} == {1}:
        warn(
            "the sparse rows list only what is present, so what they leave out is read as absent; "
            'Weka would read it as the first value, which here means "present"'
        )
        present = set()
    items = (place for place in first if place in present or place not in flags)
    return {place: first[place] for place in items if first[place] != "?"}
