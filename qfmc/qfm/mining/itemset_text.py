"""Itemsets as text. In every format an item's name stays a name, whatever characters it has."""

import json
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any
from warnings import warn

from qfmc.data import Database, printable
from qfmc.errors import QfmcWarning
from qfmc.files import PathLike, unpacked_name
from qfmc.qfm.arguments import one_of

_FORMULA = re.compile(r"\s*[=+@\uff1d\uff0b\uff0d\uff20-]|[\t\r]")
"""How a cell starts that a spreadsheet would run, full-width signs included."""
_NUMBER = re.compile(r"[-+]?[0-9]+(\.[0-9]+)?")
"""A signed number starts like a formula, and is harmless."""
_OTHER_TEXT = (
    "csv",
    "tsv",
    "jsonl",
    "ndjson",
    "xml",
    "html",
    "htm",
    "yaml",
    "yml",
    "arff",
    "svg",
    "spmf",
    "qpy",
)
"""Suffixes that promise a format which another program will try to parse."""

Row = tuple[tuple[Any, ...], Any, Any]
"""An itemset, its support, and its utility or None. Each figure is whole unless the data has decimals."""


@dataclass(frozen=True)
class Listing:
    """What a writer needs of a result. `largest` is the size of its largest itemset."""

    names: Sequence[str]
    rows: Callable[[Sequence[str]], Iterator[Row]]
    """Given a spelling for each name: each itemset in those spellings."""
    largest: int
    total: int
    """What a support is a share of."""
    total_utility: float | None
    """None unless the rows have utilities."""
    is_uncertain: bool
    header: dict[str, Any]


def sizes_of(database: Database) -> dict[str, Any]:
    """The keys by which JSON says what supports are shares of."""
    weight = {} if database.weights is None else {"total_weight": database.total_weight}
    uncertain = {"uncertain": True} if database.is_uncertain else {}
    return {"transactions": database.transactions, **weight, **uncertain}


def support_column(total: int, is_uncertain: bool) -> tuple[int, str]:
    """The width of a table's column of supports up to `total`, and the format of one. Expected ones get 3 decimals."""
    decimals = ".3f" if is_uncertain else ""
    width = max(len("support"), len(format(total, decimals)))
    return width, f">{width}{decimals}"


def json_string(name: str) -> str:
    """`name` in JSON, readable where it is safe for a terminal."""
    return json.dumps(name, ensure_ascii=printable(name) != name)


def quoted_if(name: str, special: str) -> str:
    """`name` made safe for a terminal, and put in quotes if it has a quote or one of the `special` marks."""
    plain = printable(name) == name and not re.search(f'["{special}]', name)
    return name if plain else '"' + printable(name.replace("\\", "\\\\").replace('"', '\\"')) + '"'


def figure(value: float) -> str:
    """A support or a utility for people to read: with commas, and with no more than three decimals."""
    return f"{round(value, 3):,}"


def as_list(names: Iterable[str]) -> str:
    """`names` with commas between them, each quoted if it has a comma of its own."""
    return ", ".join(quoted_if(name, ",") for name in names)


def _table(listing: Listing) -> Iterator[str]:
    width, form = support_column(listing.total, listing.is_uncertain)
    utility_width = max(len("utility"), len(str(listing.total_utility)))
    lead = "" if listing.total_utility is None else f"{'utility':>{utility_width}}  "
    yield f"{lead}{'support':>{width}}   share  itemset\n"
    for items, support, utility in listing.rows([quoted_if(name, ",") for name in listing.names]):
        lead = "" if utility is None else f"{utility:>{utility_width}}  "
        yield f"{lead}{support:{form}}  {support / listing.total:6.1%}  {', '.join(items)}\n"


def csv_cell(name: str) -> str:
    """`name` as one cell of CSV, safe to open in a spreadsheet."""
    if _FORMULA.match(name) and not _NUMBER.fullmatch(name):  # a spreadsheet would run it
        name = f"'{name}"
    name = "\n".join(map(printable, name.split("\n")))
    return '"' + name.replace('"', '""') + '"' if re.search(r'[",;\n]', name) else name


def _csv(listing: Listing) -> Iterator[str]:
    figures = ["support", "share", "size"]
    if listing.total_utility is not None:
        figures.insert(0, "utility")
    yield ",".join([*figures, *(f"item_{n + 1}" for n in range(listing.largest))]) + "\n"
    for items, support, utility in listing.rows(list(map(csv_cell, listing.names))):
        lead, padding = "" if utility is None else f"{utility},", "," * (listing.largest - len(items))
        yield f"{lead}{support},{support / listing.total:.6g},{len(items)},{','.join(items)}{padding}\n"


def _json(listing: Listing) -> Iterator[str]:
    yield json.dumps({"format_version": 1, **listing.header})[:-1] + ', "itemsets": ['
    for position, (items, support, utility) in enumerate(listing.rows(list(map(json_string, listing.names)))):
        more = "" if utility is None else f', "utility": {utility}'
        yield f'{"," if position else ""}\n  {{"items": [{", ".join(items)}], "support": {support}{more}}}'
    yield "\n]}\n"


def _spmf(listing: Listing) -> Iterator[str]:
    for items, support, utility in listing.rows([quoted_if(name, r"#\s") for name in listing.names]):
        yield " ".join(items) + (f" #SUP: {support}\n" if utility is None else f" #UTIL: {utility}\n")


WRITERS = {"table": _table, "csv": _csv, "json": _json, "spmf": _spmf}
"""By the name that `--output-format` takes."""


def choose_format(name: str | None, path: PathLike | None, formats: Collection[str] = WRITERS) -> str:
    """The one of `formats` that was named, or else the one that the path's suffix suggests, or else a table."""
    if name is not None:
        return one_of("--output-format", name, formats)
    suffix = "" if path is None else unpacked_name(path).suffix.lower().removeprefix(".")
    if suffix not in formats and suffix in _OTHER_TEXT:
        endings = " or ".join(f".{each}" for each in formats if each != "table")
        warn(
            f"{path} gets a plain table, since this result cannot be written as .{suffix}; "
            f"for another program, end the name in {endings}",
            QfmcWarning,
            stacklevel=3,
        )
    return suffix if suffix in formats else "table"
