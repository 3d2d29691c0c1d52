"""Item names: how they are cleaned, ordered and shown."""

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from difflib import get_close_matches
from itertools import islice

import numpy as np

# Exports leave these invisible characters at the edges of cells, and `str.strip` keeps them.
_INVISIBLE = "\ufeff\u200b\u200e\u200f\u2060"
_NO_BREAK_SPACE = re.compile("[\u00a0\u202f]")
"""Looks like a space, so it must not make a second item."""
_NUMBER = re.compile(r"[-+]?[0-9]+(\.[0-9]+)?")
"""A name that sorts by its value."""
_DIGITS = re.compile(r"([0-9]+)")
"""The parts of any other name that sort by their value."""
_QUOTED_CHARACTERS = 40
"""Enough to recognise a name, and few enough to keep a message on a line."""
MOST_LISTED = 8
"""A message cites at most this many names, for the same reason."""


def name_of(value: object) -> str:
    """Return the item name that a cell or a Python object stands for; a missing value has the empty name."""
    if isinstance(value, str):
        return _clean(str.__str__(value))
    if isinstance(value, bool | np.bool_):
        return str(value)
    if isinstance(value, float | np.floating):
        # A column of whole numbers turns into floats as soon as one cell is missing.
        return "" if value != value else str(int(value)) if float(value).is_integer() else str(value)
    if isinstance(value, bytes):
        return _clean(value.decode(errors="backslashreplace"))
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return ""
    return _clean(str(value))


def _clean(text: str) -> str:
    if text.isascii():
        return text.strip()
    text = text.encode(errors="backslashreplace").decode()  # a lone surrogate could never be written out
    text = _NO_BREAK_SPACE.sub(" ", text).strip().strip(_INVISIBLE).strip()
    return unicodedata.normalize("NFC", text)


def natural_key(name: str) -> tuple[object, ...]:
    """Order numbers by value and before words, and words so that `item2` precedes `item10`."""
    if _NUMBER.fullmatch(name):
        return 0, Decimal(name), name
    parts = _DIGITS.split(name.casefold())
    return 1, [Decimal(part) if place % 2 else part for place, part in enumerate(parts)], name


def printable(text: str) -> str:
    """Return `text` with control, escape and text-direction characters spelled out, safe for a terminal."""
    if text.isprintable():
        return text
    return "".join(char if _harmless(char) else char.encode("unicode_escape").decode() for char in text)


def _harmless(char: str) -> bool:
    # The two joiners are part of ordinary spelling in Persian, Indic scripts and emoji.
    return char.isprintable() or char in "\u200c\u200d" or unicodedata.category(char) == "Zs"


def quoted(text: str) -> str:
    """Return `text` as a message cites it: in quotes, short and printable."""
    short = text if len(text) <= _QUOTED_CHARACTERS else text[:_QUOTED_CHARACTERS] + "..."
    return f"'{printable(short)}'"


def listed(texts: Iterable[str], most: int = MOST_LISTED) -> str:
    """Cite the first few of `texts`."""
    shown = list(islice(texts, most + 1))
    return ", ".join(map(quoted, shown[:most])) + (", ..." if len(shown) > most else "")


def counted(count: int, noun: str) -> str:
    """Return `1 item` or `1,024 items`."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def suggestion(name: str, known: Iterable[str]) -> str:
    """Return the end of a message that offers the known names closest to `name`, if any are close."""
    folded = {other.casefold(): other for other in known}
    close = get_close_matches(name.casefold(), folded)
    return f"; did you mean {' or '.join(quoted(folded[match]) for match in close)}?" if close else ""
