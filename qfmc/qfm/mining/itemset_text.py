"""Itemsets as text. In every format an item's name stays a name, whatever characters it has."""

import json
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qfmc.data import printable
from qfmc.files import PathLike
from qfmc.qfm.arguments import one_of

_FORMULA = re.compile(r"\s*[=+@\uff1d\uff0b\uff0d\uff20-]|[\t\r]")
"""How a cell starts that a spreadsheet would run, full-width signs included."""
_NUMBER = re.compile(r"[-+]?[0-9]+(\.[0-9]+)?")
"""A signed number starts like a formula, and is harmless."""


@dataclass(frozen=True)
class Listing:
    """What a writer needs of a result. `largest` is the size of its largest itemset."""

    names: Sequence[str]
    rows: Callable[[Sequence[str]], Iterator[tuple[tuple[str, ...], int]]]
    """Given a spelling for each name: each itemset in those spellings, with its support."""
    largest: int
    header: dict[str, Any]


def quoted_if(name: str, special: str) -> str:
    """`name` made safe for a terminal, and put in quotes if it has a quote or one of the `special` marks."""
    plain = printable(name) == name and not re.search(f'["{special}]', name)
    return name if plain else '"' + printable(name.replace("\\", "\\\\").replace('"', '\\"')) + '"'


def _table(listing: Listing) -> Iterator[str]:
    total = listing.header["transactions"]
    width = max(len("support"), len(str(total)))
    yield f"{'support':>{width}}   share  itemset\n"
    for items, support in listing.rows([quoted_if(name, ",") for name in listing.names]):
        yield f"{support:>{width}}  {support / total:6.1%}  {', '.join(items)}\n"


def csv_cell(name: str) -> str:
    """`name` as one cell of CSV, safe to open in a spreadsheet."""
    if _FORMULA.match(name) and not _NUMBER.fullmatch(name):  # a spreadsheet would run it
        name = f"'{name}"
    name = "\n".join(map(printable, name.split("\n")))
    return '"' + name.replace('"', '""') + '"' if re.search(r'[",;\n]', name) else name


def _csv(listing: Listing) -> Iterator[str]:
    yield ",".join(["support", "share", "size", *(f"item_{n + 1}" for n in range(listing.largest))]) + "\n"
    for items, support in listing.rows(list(map(csv_cell, listing.names))):
        share, padding = support / listing.header["transactions"], "," * (listing.largest - len(items))
        yield f"{support},{share:.6g},{len(items)},{','.join(items)}{padding}\n"


def _json(listing: Listing) -> Iterator[str]:
    yield json.dumps({"format_version": 1, **listing.header})[:-1] + ', "itemsets": ['
    spellings = [json.dumps(name, ensure_ascii=printable(name) != name) for name in listing.names]
    for position, (items, support) in enumerate(listing.rows(spellings)):
        yield f'{"," if position else ""}\n  {{"items": [{", ".join(items)}], "support": {support}}}'
    yield "\n]}\n"


def _spmf(listing: Listing) -> Iterator[str]:
    for items, support in listing.rows([quoted_if(name, r"#\s") for name in listing.names]):
        yield f"{' '.join(items)} #SUP: {support}\n"


WRITERS = {"table": _table, "csv": _csv, "json": _json, "spmf": _spmf}
"""By the name that `--output-format` takes."""


def choose_format(name: str | None, path: PathLike | None, formats: Collection[str] = WRITERS) -> str:
    """The one of `formats` that was named, or else the one that the path's suffix suggests, or else a table."""
    if name is not None:
        return one_of("--output-format", name, formats)
    suffix = "" if path is None else Path(path).suffix.lower().removeprefix(".")
    return suffix if suffix in formats else "table"
