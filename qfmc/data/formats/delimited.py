"""Comma-, semicolon-, tab- and bar-separated text."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import Any

from qfmc.data.bytes.decoding import first_lines, lines_of
from qfmc.data.layout.basket_cells import are_bracketed
from qfmc.data.layout.coded_rows import Grid
from qfmc.data.options import SEPARATOR_NAMES
from qfmc.errors import InputError, LimitError

MARKS = "\t;|,"
"""The usual delimiters, the least likely to occur in a name first."""

_PADDED_MARK = re.compile(r"(?:(?<!\s)\s++)?[,;|]\s*")
"""A delimiter with the white space around it."""
_PROSE_COMMA = re.compile(r", |(?<=[0-9]),(?=[0-9])")
"""A comma as sentences and numbers have it."""
_DOUBLING_CELL = re.compile(rb'(?<![^\s,;|])"(?:[^"]++|"")*+"(?![^\s,;|])')
"""A quoted cell as spreadsheets write it, with each quote in it doubled."""
_ESCAPING_CELL = re.compile(rb'(?<![^\s,;|])"(?:[^"\\]++|\\.)*+"(?![^\s,;|])')
"""A quoted cell as Spark and MySQL write it, with a backslash before each quote in it."""
_BARE_LIST = re.compile(
    rb"(?m)^((?:[^,;|\t\"()\[\]{}\r\n]*+,)++) ?([\w.]*+[(\[{][^\r\n]*[)\]}])[ \t]*+(?=\r?$)"
)
"""A line of plain cells and then a printed list without quotes around it, as in `7,[tea, jam]`."""
_RIVAL = 0.3
"""Another mark in this share of the lines puts the comma in doubt, since names often hold commas."""
_STRAY_COMMAS = 0.1
"""Commas that are not those of prose are strays if they are in less than this share of the lines."""
_CLOSE = 0.7
"""A mark in this share of the best mark's lines is a contender too."""
_STEADY = 0.8
"""A mark forms columns if this share of the lines has it equally often; the rest may be titles or slips."""


def find_delimiter(lines: Sequence[str]) -> tuple[str, float] | None:
    """Return the delimiter of lines whose quoted cells are blanked, and the share of them that it is in."""
    counts = {mark: [line.count(mark) for line in lines] for mark in MARKS}
    if any("\t" in line for line in lines):  # tabs that only pad the cells of another delimiter are spaces
        counts["\t"] = [_PADDED_MARK.sub(",", line.strip()).count("\t") for line in lines]
        if any(counts["\t"]):
            counts["\t"] = [line.count("\t") for line in lines]
    share = {mark: sum(map(bool, found)) / len(lines) for mark, found in counts.items() if any(found)}
    if not share:
        return None
    rival = max((share[mark] for mark in share if mark != ","), default=0)
    if "," in share and rival >= _RIVAL:
        hard = sum("," in _PROSE_COMMA.sub("", line) for line in lines) / len(lines)
        # Commas that only follow a word or split a number are in cells, unless they alone form columns.
        columns = _is_steady(counts[","]) and not any(_is_steady(counts[mark]) for mark in "\t;|")
        if hard < _STRAY_COMMAS and not (columns and len(lines) > 3):
            del share[","]
    best = max(share.values())
    close = [mark for mark in share if share[mark] >= _CLOSE * best]
    steady = [mark for mark in close if _is_steady(counts[mark])]
    if steady or len(close) == 1 or close[0] == "\t":
        mark = max(steady, key=share.__getitem__) if steady else close[0]
        return mark, share[mark]
    first, second = (SEPARATOR_NAMES[mark] for mark in close[:2])
    raise InputError(f"either the {first} or the {second} could separate the cells; choose with --delimiter")


def with_doubled_quotes(text: bytes) -> bytes:
    """Return text that escapes quotes by a backslash as spreadsheets would write it, and other text as it is.

    A path such as `"C:\\"` has a backslash before a quote too, so the manner that leaves fewer stray quotes wins.
    """
    if b'\\"' not in text or _ESCAPING_CELL.sub(b"", text).count(b'"') >= _DOUBLING_CELL.sub(b"", text).count(
        b'"'
    ):
        return text
    return _ESCAPING_CELL.sub(
        lambda cell: b"\\".join(part.replace(b'\\"', b'""') for part in cell[0].split(b"\\\\")), text
    )


def with_quoted_lists(text: bytes) -> bytes:
    """Put quotes around the printed lists that end all lines below the first, so that their commas split no cells."""
    matches = [_BARE_LIST.match(line.encode()) for line in first_lines(text)[1:]]
    lists = [match[2].decode() for match in matches if match]
    if len(lists) < len(matches) or not are_bracketed(lists):
        return text
    return _BARE_LIST.sub(lambda line: b'%b"%b"' % (line[1], line[2].replace(b'"', b'""')), text)


def read_grid(text: bytes, delimiter: str, skipped: int) -> Grid:
    """Split text into cells, after its first `skipped` lines."""
    spans: list[tuple[int, int]] = []
    grid = Grid.of(_records(text, delimiter, skipped, spans))
    _check_quotes(text, delimiter, spans)
    return grid


def _is_steady(counts: list[int]) -> bool:
    count, lines = Counter(counts).most_common(1)[0]
    return count > 0 and lines >= _STEADY * len(counts)


def _quotes_singly(text: bytes, delimiter: str) -> bool:
    """Tell Weka's quoting: no cell opens with a double quote, and each that opens with a single one closes it."""
    if b"'" not in text or delimiter in " '\\" or not delimiter.isascii():
        return False
    ends = re.escape(delimiter.encode()) + rb"\r\n"
    opening = rb"(?<![^%b]) *+" % ends
    rest, closed = re.subn(opening + rb"'(?:[^'\\\r\n]|\\.)*+' *+(?![^%b])" % ends, b"", text)
    return closed > 0 and not re.search(opening + rb"['\"]", rest) and b"\\" not in rest


def _records(
    text: bytes, delimiter: str, skipped: int, spans: list[tuple[int, int]]
) -> Iterator[tuple[int, list[str]]]:
    """Yield each row with its line, and add to `spans` the lines of the rows that take several."""
    # The extra line makes a quote that is still open at the end run past its own line, where it is checked.
    lines = chain(islice(lines_of(text), skipped, None), ["\n"])
    quoting: dict[str, Any] = (
        {"quotechar": "'", "escapechar": "\\"} if _quotes_singly(text, delimiter) else {}
    )
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, **quoting)
    start = skipped
    try:
        for row in reader:
            stop = skipped + reader.line_num
            if stop > start + 1:
                spans.append((start, stop))
            yield start + 1, row
            start = stop
    except csv.Error:
        raise LimitError(
            f"line {start + 1} starts a cell of more than {csv.field_size_limit():,} characters, the limit; "
            "look for a quote that is not closed, or give --delimiter"
        ) from None


def _check_quotes(text: bytes, delimiter: str, spans: list[tuple[int, int]]) -> None:
    """Refuse a stray quote, which swallows the rows after it; `strict` would refuse stray spaces too."""
    mark = re.escape(delimiter)
    cell = f'(?: *+"(?:[^"]++|"")*+"(?:(?!{mark})[ \t])*+| *+(?!")[^{mark}\n]*+)'
    record = re.compile(f"{cell}(?:{mark}{cell})*+\n?")
    lines = lines_of(text)
    done = 0
    for start, stop in spans:
        if not record.fullmatch("".join(islice(lines, start - done, stop - done))):
            raise InputError(
                f'line {start + 1} opens a quote that is not closed; close it, or write " as "" in quotes'
            )
        done = stop
