"""Cells that hold a whole basket: `milk,bread`, `['milk', 'bread']` or `{milk,bread}`."""

import ast
import csv
import json
import re
import warnings
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from contextlib import suppress

from qfmc.data.layout.measurements import MOST
from qfmc.data.names import quoted
from qfmc.errors import InputError

_BRACKETED = re.compile(r"\[.*\]|\{.*\}|\(.*\)", re.DOTALL)
"""A cell in any kind of brackets."""
_QUOTED = re.compile(r"""'[^']*'|"[^"]*\"""")
"""A name in either kind of quotes."""
_WITHIN_NAME = re.compile(r", |[0-9],[0-9]")
"""A comma as names and numbers have it."""
_SAMPLED = 2000
"""The separator is chosen on about this many different cells, spread over the column."""
OFTEN_MARKED = 0.3
"""A mark in this share of the cells may separate items; baskets of one item have none."""
REUSED = 0.5
"""Pieces are items if this share of them recurs in other cells, as the words of names do not."""
_SOMEWHAT_REUSED = 0.2
"""The same for pieces between marks, which need less proof than pieces between spaces."""


def are_bracketed(texts: Sequence[str]) -> bool:
    """Tell whether all of `texts` are written as lists, sets or tuples."""
    return (
        bool(texts)
        and all(map(_BRACKETED.fullmatch, texts))
        and any("," in text or "'" in text for text in texts)
    )


def reuse(texts: Iterable[str], separator: str | None) -> float:
    """Return the share of the pieces of these different texts that are found in more than one of them."""
    pieces = Counter(piece for text in texts for piece in set(map(str.strip, text.split(separator))) if piece)
    return sum(count > 1 for count in pieces.values()) / max(1, len(pieces))


def find_separator(texts: Sequence[str], plural: bool) -> str | None:
    """Return what separates the items in these different cells, or `None` if each is one item.

    `plural` says that the column is known to hold baskets.
    """
    texts = texts[:: 1 + len(texts) // _SAMPLED]
    shares = {mark: sum(mark in text for text in texts) / max(1, len(texts)) for mark in "|;\n,"}
    mark = max(shares, key=shares.__getitem__)
    # Within a name, a comma stands before a space or between digits.
    tight = not any(_WITHIN_NAME.search(text) for text in texts)
    if shares[mark] and (
        plural
        or (
            shares[mark] >= OFTEN_MARKED
            and (reuse(texts, mark) >= _SOMEWHAT_REUSED or (tight and mark == ","))
        )
    ):
        return mark
    if shares[mark] >= MOST:
        example = next(text for text in texts if mark in text)
        raise InputError(
            f"{quoted(example)} could be one item or several; "
            f"give --item-separator {quoted(mark)} or --item-separator none"
        )
    spaced = [text for text in texts if " " in text]
    if 2 * len(spaced) >= len(texts) > 0:
        if reuse(texts, None) >= REUSED or all(text.replace(" ", "").isdigit() for text in texts):
            return " "
        if plural:
            raise InputError(
                f"{quoted(spaced[0])} could be one item or several; "
                "give --item-separator space or --item-separator none"
            )
    return None


def unbracket(text: str) -> list[Hashable]:
    """Return the items of a list as JSON, Python, NumPy, R or SQL prints it."""
    inner = text[1:-1]
    if "," not in _QUOTED.sub("", inner) and (inner[:1] in "'\"" or inner.replace(" ", "").isdigit()):
        inner = ",".join(_QUOTED.findall(inner) or inner.split())  # NumPy prints no commas
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Python's own, on odd escapes
        for parse in (json.loads, ast.literal_eval):
            with suppress(ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
                items = parse(f"[{inner}]")
                if isinstance(items, list) and all(isinstance(item, str | int | None) for item in items):
                    return items
    with suppress(csv.Error):  # a carriage return, or a name past the module's limit
        return [*next(csv.reader([inner.replace("\n", " ")], skipinitialspace=True), [])]
    return [*inner.split(",")]
