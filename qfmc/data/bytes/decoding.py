"""From bytes in any usual encoding to lines of text."""

import codecs
import io
import re
from collections.abc import Iterator

from qfmc.data import limits
from qfmc.data.doubts import warn
from qfmc.data.names import quoted
from qfmc.errors import InputError, LimitError

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_OTHER_FILES = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file; save it as xlsx or CSV",
    b"%PDF-": "a PDF file; export the data as CSV",
    b"SQLite format 3": "an SQLite database; export a table as CSV",
    b"\x93NUMPY": "a NumPy file; load it in Python and pass the array",
    b"\x28\xb5\x2f\xfd": "compressed with Zstandard; unpack it first",
    b"version https://git-lfs": "a Git LFS pointer; fetch the data with git lfs pull",
    b"<!DOCTYPE": "an HTML page; download the raw file, or export the data as CSV",
    b"<!doctype": "an HTML page; download the raw file, or export the data as CSV",
    b"<html": "an HTML page; download the raw file, or export the data as CSV",
    b"<?xml": "an XML file; export the data as CSV or JSON",
}
"""Files that are often given by mistake, by their first bytes, each with what to do."""
_SNIFFED_BYTES = 4096
"""Enough of the start to tell text from binary and one encoding from another."""
_FIRST_BYTES = 2**16
"""Enough lines to tell how all are written."""
_UNDECODED = re.compile("[\udc80-\udcff]")
"""What `surrogateescape` makes of a byte that is not UTF-8."""
_LOPSIDED = 8
"""In UTF-16 the zeros keep to one side of each pair, by at least this factor; in a binary file they do not."""
_BYTES_PER_ZERO = 16
"""Even in another script, delimiters and digits give UTF-16 one zero in this many bytes."""
_CITED_BYTES = 15
"""On each side of a bad byte, so that the message shows its word."""


def to_utf8(content: bytes, encoding: str | None) -> bytes:
    """Return text as valid UTF-8 without a byte-order mark. It stays bytes, which take the least memory."""
    start = content[:_SNIFFED_BYTES].lstrip()
    for magic, kind in _OTHER_FILES.items():
        if start.startswith(magic):
            raise InputError(f"this is {kind}")
    for mark, marked in _MARKS:
        if content.startswith(mark):
            content, encoding = content[len(mark) :], marked
            break
    encoding = encoding or _wide_encoding(content[:_SNIFFED_BYTES])
    if encoding is not None:
        content = _transcode(content, encoding)
    if b"\0" in content:
        raise InputError(
            "this is not text, as it holds zero bytes; export the data as CSV, or give --encoding"
        )
    if encoding is None and not content.isascii():
        try:
            content.decode()
        except UnicodeDecodeError as error:
            content = _from_code_page(content, error.start)
    return content.removesuffix(b"\x1a")  # the end-of-file mark of DOS tools


def lines_of(text: bytes) -> Iterator[str]:
    """Return the lines of UTF-8 text, each ending in a new line whatever the file used."""
    start = 0
    while len(text) - start > limits.MAX_LINE_BYTES:
        stop = start + limits.MAX_LINE_BYTES + 1
        end = max(text.rfind(b"\n", start, stop), text.rfind(b"\r", start, stop))
        if end < 0:
            raise LimitError(
                f"line {_line_at(text, start)} is longer than {limits.MAX_LINE_BYTES:,} bytes, the limit; "
                "put each transaction on a line of its own"
            )
        start = end + 1
    return io.TextIOWrapper(io.BytesIO(text), encoding="utf-8")


def first_lines(text: bytes) -> list[str]:
    """Return the whole lines at the start of UTF-8 text that are not blank, however long the next one is."""
    lines = text[:_FIRST_BYTES].splitlines()[: -1 if len(text) > _FIRST_BYTES else None]
    return [line.decode() for line in lines if line.strip()]


def _wide_encoding(start: bytes) -> str | None:
    """Recognise unmarked UTF-16 by the zero half of its delimiters, digits and Latin letters."""
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > _LOPSIDED * min(even, odd) and max(even, odd) > max(1, len(start) // _BYTES_PER_ZERO):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _transcode(content: bytes, encoding: str) -> bytes:
    try:
        return content.decode(encoding).encode()
    except UnicodeError as error:
        line = _line_at(content, getattr(error, "start", 0))
        raise InputError(f"line {line} is not valid {encoding}; name the right one with --encoding") from None


def _from_code_page(content: bytes, first: int) -> bytes:
    """Read as Windows-1252 the lines that are not UTF-8, so that files joined from both kinds agree."""
    lines = content.splitlines(keepends=True)
    for number, line in enumerate(lines):
        text = line.decode(errors="surrogateescape")
        if not (bad := len(_UNDECODED.findall(text))):
            continue
        try:
            if sum(not char.isascii() for char in text) > 2 * bad:  # UTF-8 with a stray byte
                text = _UNDECODED.sub(lambda byte: bytes([ord(byte[0]) & 0xFF]).decode("cp1252"), text)
            else:
                text = line.decode("cp1252")
        except UnicodeDecodeError:
            raise InputError(
                f"line {number + 1} is neither UTF-8 nor Windows-1252; name the encoding with --encoding"
            ) from None
        lines[number] = text.encode()
    near = (
        content[max(0, first - _CITED_BYTES) : first + _CITED_BYTES]
        .decode("cp1252", errors="replace")
        .splitlines()
    )
    warn(
        f"line {_line_at(content, first)} is not UTF-8 and was read as Windows-1252 "
        f"({quoted(next(part for part in near if not part.isascii()))}); "
        "if that looks wrong, give --encoding, such as cp1250 or cp1251"
    )
    return b"".join(lines)


def _line_at(content: bytes, position: int) -> int:
    return 1 + max(content.count(b"\n", 0, position), content.count(b"\r", 0, position))
