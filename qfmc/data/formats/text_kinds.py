"""Tell the kinds of text apart: JSON, delimited cells, or items between spaces."""

import re
from dataclasses import replace
from itertools import islice

from qfmc.data.bytes.decoding import first_lines, lines_of, to_utf8
from qfmc.data.bytes.unpacking import Source
from qfmc.data.database.entries import Entries
from qfmc.data.formats import arff
from qfmc.data.formats.delimited import (
    MARKS,
    find_delimiter,
    read_grid,
    with_doubled_quotes,
    with_quoted_lists,
)
from qfmc.data.formats.fimi import MOST_TITLE_LINES, REMARK, read_fimi, without_times
from qfmc.data.formats.json_text import read_json
from qfmc.data.formats.spmf_utilities import tail_separator
from qfmc.data.layout.basket_cells import REUSED, are_bracketed, reuse
from qfmc.data.layout.carried_amounts import split_amount
from qfmc.data.layout.coded_rows import Grid
from qfmc.data.layout.interpreting import read_cells
from qfmc.data.layout.measurements import MOST
from qfmc.data.names import quoted
from qfmc.data.options import SEPARATOR_NAMES, ReadOptions
from qfmc.errors import InputError

_SAMPLED_BYTES = 2**18
"""The delimiter is chosen on this much text, so that a large file is split only once."""
_SAMPLED_LINES = 20
"""So many lines of printed lists are no accident."""
_JSON_SUFFIXES = (".json", ".jsonl", ".ndjson")
"""Files that are JSON whatever they start with."""
_CELL_SUFFIXES = (".csv", ".tsv", ".tab", ".psv")
"""Files whose spaces are likely within names."""
_JSON_START = re.compile(rb'\s*(\[\s*[\[{"\]]|\{\s*["}]|\[[^\r\n\]]*\],?[ \t]*(\r|\n|$)|\[\s*[\r\n])')
"""How JSON starts, as against an item that starts with a bracket."""
_PRINTED_LIST = re.compile(r"\[[^\[\]{}]*\]|\{[^\[\]{}:]*\}|\{'[^\[\]{}]*\}|[\w.]*\([^()]*\)")
"""One flat list, set, dict or tuple, perhaps in a wrapper such as `frozenset(...)`."""
_NOT_JSON = re.compile(r"^[\w.]+\(|^[{(][^})]|^\[\s*(?!null|true|false)[^\s\"0-9\]-]")
"""What gives away a list as Python, R or SQL prints it."""
_FENCED = re.compile(rb"```\w*(\r?\n.*)```\s*", re.DOTALL)
"""Text that was copied with its Markdown fence."""
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\s]*', re.IGNORECASE)
"""The first line by which Excel is told the delimiter."""
_BASKET_SUFFIXES = (".basket", ".bsk")
"""Orange's baskets: commas between the items, each with an optional `=quantity`, and no header."""
_QUOTED = re.compile(r'(?<![^\s,;|])"(?:[^"]++|"")*+"')
"""A quoted cell, in which a delimiter does not count."""
_NUMBERS = re.compile(r"[-0-9<>\[\]: ]+(SUtility:[0-9]+)?")
"""A line of FIMI or SPMF numbers."""
_STRAY_MARKS = 0.2
"""In a `.dat` file, a mark in less than this share of the lines is part of a name."""


def read_text(source: Source, options: ReadOptions) -> Entries:
    """Read a text file of any kind."""
    text = to_utf8(source.content, options.encoding)
    if fenced := _FENCED.fullmatch(text):
        text = fenced[1]
    if options.utilities:
        return read_fimi(text, options, min(options.skip_rows or 0, len(text)))
    if options.input_format == "arff" or arff.START.match(text):
        options.warn_unused("on ARFF", "delimiter", "skip_rows", "header", "amounts")
        return arff.read_arff(text, options)
    if source.suffix in _BASKET_SUFFIXES and options.input_format is None and b"," in text:
        amounts = options.amounts is not False
        options = replace(options, input_format="basket", header=bool(options.header), amounts=amounts)
    if options.input_format in ("json", "jsonl"):
        return read_json(text, options)
    if options.input_format not in ("fimi", "spmf", "csv") and options.delimiter is None:
        if _are_printed_lists(text):
            lines = islice(enumerate(lines_of(text), 1), min(options.skip_rows or 0, len(text)), None)
            return read_cells(
                Grid.of((number, [line.strip().rstrip(",")]) for number, line in lines), options
            )
        if source.suffix in _JSON_SUFFIXES or _JSON_START.match(text):
            return read_json(text, options)

    skipped = min(options.skip_rows or 0, len(text))
    text = with_doubled_quotes(text)
    delimiter = options.delimiter
    if delimiter is None and (untimed := without_times(text, options)):
        return read_fimi(untimed, options, skipped).noting("times ignored")
    if declared := _SEPARATOR_LINE.fullmatch(next(lines_of(text), "")):
        skipped = max(skipped, 1)
        delimiter = delimiter or (declared[1] if declared[1] != '"' else None)
    if delimiter is None and options.input_format not in ("fimi", "spmf"):
        delimiter = _choose_delimiter(_sample(text, skipped), source.suffix, options)
    if delimiter is None or delimiter == " ":
        return read_fimi(text, options, skipped)
    if options.input_format in ("fimi", "spmf"):
        raise InputError(
            "FIMI files have spaces between items; for another delimiter give --input-format basket"
        )
    may_list = delimiter == "," and options.layout is None
    grid = read_grid(with_quoted_lists(text) if may_list else text, delimiter, skipped)
    name = SEPARATOR_NAMES.get(delimiter, quoted(delimiter))
    return read_cells(grid, options, f"{name}-separated" if grid.width > 1 else "one column")


def _are_printed_lists(text: bytes) -> bool:
    """Tell whether each line is a list that is not JSON, such as `['a', 'b']` or `{a,b}`."""
    lines = [line.strip().rstrip(",") for line in first_lines(text)[:_SAMPLED_LINES]]
    return (
        all(map(_PRINTED_LIST.fullmatch, lines))
        and any(map(_NOT_JSON.search, lines))
        and are_bracketed(lines)
    )


def _sample(text: bytes, skipped: int) -> list[str]:
    """Return the first lines with quoted cells blanked, and the last too if those have no delimiter."""
    lines, size = [], 0
    for line in islice(lines_of(text), skipped, None):
        if " #SUP: " in line:
            raise InputError("these are mined itemsets with their supports; give the transactions instead")
        if line.strip() and not REMARK.match(line):
            lines.append(line)
            size += len(line)
            if size > _SAMPLED_BYTES:
                if not set(MARKS) & set("".join(lines)):
                    tail = text[-_SAMPLED_BYTES:].decode(errors="ignore").splitlines()[1:]
                    lines += [f"{line}\n" for line in tail if not REMARK.match(line)]
                break
    return [line for line in _QUOTED.sub('"', "".join(lines)).split("\n") if line.strip()]


def _choose_delimiter(lines: list[str], suffix: str, options: ReadOptions) -> str | None:
    """Return the delimiter, or `None` for items between spaces."""
    data = [line.strip() for line in lines if line.lstrip()[0] not in "#%@"]
    numeric = [bool(_NUMBERS.fullmatch(line)) for line in data]
    title = numeric.index(True) if True in numeric else len(data)
    if (
        all(numeric[title:])
        and title <= min(MOST_TITLE_LINES, len(data) // 2)
        and any(" " in line for line in data[title:])
    ):
        return None
    words = [line.split() for line in data]
    carrying = any(len(line) > 1 for line in words) and all(all(map(split_amount, line)) for line in words)
    if not lines or carrying or tail_separator(data):
        return None

    celled = suffix in _CELL_SUFFIXES or options.input_format == "csv"
    spaced = [line for line in lines if " " in line.strip()]
    found = find_delimiter(lines)
    if found is None:
        if not celled:
            if options.layout is None:
                _refuse_spaced_names(lines, spaced)
            return "," if _are_quoted_lines(lines) else None
        return "," if options.layout == "basket" or reuse(set(lines), None) < REUSED else None
    mark, share = found
    if mark == "\t" and not celled and all(_NUMBERS.fullmatch(line.replace("\t", " ")) for line in data):
        return mark if options.layout else None
    if celled or share >= MOST or 2 * len(spaced) < len(lines):
        return mark
    # A delimiter in few lines of spaced words: names with spaces, or words with a stray comma?
    unmarked = {line for line in lines if mark not in line}
    if reuse(unmarked, None) < REUSED:
        return mark
    if mark == "\t" or (share < _STRAY_MARKS and suffix == ".dat"):
        return None
    raise InputError(
        f"either spaces or the {SEPARATOR_NAMES[mark]} could separate the items; choose with --delimiter"
    )


def _are_quoted_lines(lines: list[str]) -> bool:
    return any('"' in line for line in lines) and all(len(line.split()) == 1 for line in lines)


def _refuse_spaced_names(lines: list[str], spaced: list[str]) -> None:
    """Stop where each line may be one name with spaces: lines recur, and their words never part company."""
    different = {line.strip() for line in lines}
    wordy = spaced and all(len(word) > 2 and word.isalpha() for line in spaced for word in line.split())
    if wordy and len(lines) > len(different) > 2 and not reuse(different, None):
        raise InputError(
            f"{quoted(spaced[0].strip())} could be one item or several; "
            "give --delimiter comma for one a line, or --input-format fimi for several"
        )
