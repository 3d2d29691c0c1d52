"""Cells that hold a whole basket: `milk,bread`, `['milk', 'bread']` or `{milk,bread}`."""

import ast
import csv
import json
import re
import warnings
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from contextlib import suppress

from qfmc.data.layout.carried_amounts import Carrier, split_amount
from qfmc.data.layout.conventions import MISSING
from qfmc.data.layout.measurements import MOST
from qfmc.data.names import quoted
from qfmc.errors import InputError

_BRACKETED = re.compile(r"\[.*\]|\{.*\}|\(.*\)", re.DOTALL)
"""A cell in any kind of brackets."""
_WRAPPED = re.compile(r"""([A-Za-z_][\w.]*)(?!.[^()\[\]{}'"]*[)\]}].)(\(.*\)|\[.*\]|\{.*\})""", re.DOTALL)
"""A name before brackets that close only at the end: `frozenset({'tea'})` or `ARRAY[7]`, but not `a(1),b(2)`."""
_INNER_LIST = re.compile(r"(?:\w+=)?(\[.*\]|\{.*\}|[A-Za-z_][\w.]*\([\[{].*\))(?:,\s*\w+=.*)?", re.DOTALL)
"""The list within such a wrapper, without keywords such as `dtype=object`."""
COLLECTION = r"(?i:[\w.]*(?:array|list|set|seq|vector|tuple|buffer)|c)"
"""A pattern for the names that languages give to collections."""
_MOST_WRAPPERS = 2
"""As in `Row(items=array([1]))`. Each costs a pass over the cell."""
_NUMPY_SCALAR = re.compile(r"""\bnp\.\w+\(('[^']*'|"[^"]*"|[^()]*)\)""")
"""An item as NumPy prints it within a list: `np.str_('tea')`."""
_EMPTY = MISSING | {"character(0)", "integer(0)", "Nil"}
"""A list that is missing, or one of nothing as R and Scala print it."""
_QUOTED = re.compile(r"""'[^']*'|"[^"]*\"""")
"""A name in either kind of quotes."""
_PAIR = re.compile(
    rf"""(?:({_QUOTED.pattern}|[0-9]+): ?|[(\[]({_QUOTED.pattern}|[^,()\[\]]++), ?)([-+0-9.eE]++)[)\]]?"""
)
"""An item and its number, as `'tea': 0.5` or `('tea', 0.5)`."""
_PAIRS = re.compile(rf"(?:{_PAIR.pattern}(?:, ?|$))++")
"""A list of nothing else."""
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
    """Tell whether all of `texts` are written as lists, sets or tuples: in brackets, perhaps after a name.

    Several names must all be known as those of collections. So must one that stands before the same count of numbers
    each time, which leaves `rgb(0,0,9)` an item.
    """
    names, lists = set(), []
    for text in texts:
        if text not in _EMPTY:
            wrapped = _WRAPPED.fullmatch(text)
            if not wrapped and not _BRACKETED.fullmatch(text):
                return False
            names.update([wrapped[1]] if wrapped else [])
            lists.append(wrapped[2] if wrapped else text)
    if not any("," in text or "'" in text or text.startswith(('("', "([", "({")) for text in lists):
        return False
    are_points = len({text.count(",") for text in lists}) == 1 and not any(map(str.isalpha, "".join(lists)))
    return all(re.fullmatch(COLLECTION, name) for name in names) or (len(names) == 1 and not are_points)


def reuse(texts: Iterable[str], separator: str | None) -> float:
    """Return the share of the pieces of these different texts that are found in more than one of them."""
    pieces = Counter(piece for text in texts for piece in set(map(str.strip, text.split(separator))) if piece)
    return sum(count > 1 for count in pieces.values()) / max(1, len(pieces))


def find_separator(texts: Sequence[str], plural: bool) -> str | None:
    """Return what separates the items in these different cells, or `None` if each is one item.

    `plural` says that the column is known to hold baskets.
    """
    texts = texts[:: 1 + len(texts) // _SAMPLED]
    for mark in "|;, ":  # amounts make the pieces differ, but also show where each ends
        if any(mark in text for text in texts) and all(
            split_amount(piece.strip()) for text in texts for piece in text.split(mark)
        ):
            return mark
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
    """Return the items of a list as JSON, Python, NumPy, Scala, R or SQL prints it.

    The members of a dict, and pairs of an item and a number, become `Carrier`s.
    """
    inner = _inside(_NUMPY_SCALAR.sub(r"\1", text))
    if _PAIRS.fullmatch(inner):
        return [Carrier((item or other).strip("'\""), amount) for item, other, amount in _PAIR.findall(inner)]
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


def _inside(text: str) -> str:
    """Return what stands between the innermost brackets around a whole list."""
    if text in _EMPTY:
        return ""
    for _ in range(_MOST_WRAPPERS):
        if not (wrapped := _WRAPPED.fullmatch(text)):
            break
        text = wrapped[2]
        if text[0] == "(" and (inner := _INNER_LIST.fullmatch(text[1:-1])):
            text = inner[1]
    return text[1:-1]
