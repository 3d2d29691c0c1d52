"""The bytes of a file or of standard input, unpacked and within the size limit."""

import bz2
import gzip
import io
import lzma
import re
import sys
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path, PurePath
from typing import IO, Any

from qfmc.data.limits import check_size
from qfmc.data.names import listed, suggestion
from qfmc.errors import InputError

SizeCheck = Callable[[int], None]
"""Raises a `LimitError` if it is given more bytes than the reader at hand takes."""
_CHUNK = 2**20
"""Input is read a megabyte at a time, so that the size limit stops it early."""
_STREAMS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]1AY&SY": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
"""How to open each compressed stream, by a pattern for its first bytes."""
# zipfile raises RuntimeError for a password or an unknown method, and ValueError for a bad offset.
_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, RuntimeError, ValueError)


@dataclass(frozen=True)
class Source:
    """Unpacked content, and the lower-case extension that hints at its type."""

    content: bytes
    suffix: str = ""
    parts: tuple["Part", ...] = ()
    """In place of the content, the files of a folder of Parquet."""

    @property
    def is_workbook(self) -> bool:
        """Whether this is an xlsx file, the only zip archive that is left packed."""
        return self.content.startswith(b"PK\x03\x04")

    @property
    def is_parquet(self) -> bool:
        """Whether this is a Parquet file, or a folder of them."""
        return bool(self.parts) or self.content.startswith(b"PAR1\x15")


@dataclass(frozen=True)
class Part:
    """One file of a data set that fills a folder."""

    name: str
    source: Source
    columns: dict[str, str | None]
    """The values that all its rows share, which a path such as `day=1/part-0` gives in place of columns."""


def load_path(path: Path) -> Source:
    """Read a file."""
    try:
        with suppress(RuntimeError):  # a name such as ~draft.csv, which is no user's home
            path = path.expanduser()
        check_size(path.stat().st_size)
        with path.open("rb") as stream:
            return load_stream(stream, path.name)
    except InputError:
        raise
    except ValueError:
        raise InputError("this is not a valid path") from None
    except FileNotFoundError:
        hint = ""
        with suppress(OSError):
            hint = suggestion(path.name, (other.name for other in path.parent.iterdir()))
        raise InputError(f"there is no such file{hint or '; check the path'}") from None
    except IsADirectoryError:
        raise InputError("this is a folder; name a file in it") from None
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror}") from error


def load_standard_input() -> Source:
    """Read what is piped in."""
    if sys.stdin is None or sys.stdin.isatty():
        raise InputError("nothing is piped in; pipe the data in, or give the path of a file")
    return load_stream(getattr(sys.stdin, "buffer", sys.stdin))


def load_stream(stream: IO[Any], name: str = "") -> Source:
    """Read an open file, binary or text."""
    return unpack(b"".join(_chunks(stream)), name)


def first_bytes(stream: IO[bytes], count: int) -> bytes:
    """How an open file starts once unpacked, without reading it all. Nothing if it is damaged."""
    with suppress(*_DAMAGE):
        start = stream.read(count)
        stream.seek(0)
        if start.startswith(b"PK\x03\x04"):
            with zipfile.ZipFile(stream) as archive:
                return archive.open(archive.infolist()[0]).read(count)
        openers = (opener for magic, opener in _STREAMS.items() if re.match(magic, start))
        return next((opener(stream).read(count) for opener in openers), start)
    return b""


def unpack(content: bytes, name: str = "", check: SizeCheck = check_size) -> Source:
    """`content` as it was before any compression. `check` can refuse its size before any of it is kept."""
    try:
        return _unpack(content, PurePath(name.lower()), check)
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(
            "the compressed file is damaged, cut short or locked; unpack it or get it again"
        ) from error


def _chunks(stream: IO[Any], check: SizeCheck = check_size) -> Iterator[bytes]:
    size = 0
    while chunk := stream.read(_CHUNK):
        size += len(chunk)
        check(size)
        yield chunk.encode(errors="backslashreplace") if isinstance(chunk, str) else chunk


def _unpack(content: bytes, name: PurePath, check: SizeCheck) -> Source:
    for magic, opener in _STREAMS.items():
        if re.match(magic, content):
            # Measuring first keeps nothing, so a small file that expands past the limit costs no memory.
            size = sum(map(len, _chunks(opener(io.BytesIO(content)), check)))
            packed = name.suffix in (".gz", ".bz2", ".xz")
            return Source(
                opener(io.BytesIO(content)).read(size), (PurePath(name.stem) if packed else name).suffix
            )
    if content.startswith(b"PK\x03\x04"):
        return _unzip(content, check)
    check(len(content))
    return Source(content, name.suffix)


def _unzip(content: bytes, check: SizeCheck) -> Source:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        check(sum(member.file_size for member in archive.infolist()))
        names = [name for name in archive.namelist() if not name.endswith("/") and "__MACOSX" not in name]
        if "[Content_Types].xml" in names:
            return Source(content, ".xlsx")
        if "content.xml" in names:
            raise InputError("this is an OpenDocument file; save it as xlsx or CSV")
        if len(names) == 1:
            with archive.open(names[0]) as member:
                source = Source(b"".join(_chunks(member, check)), PurePath(names[0].lower()).suffix)
            if not source.is_workbook:
                return source
        raise InputError(f"the zip archive holds {listed(names) or 'nothing'}; unpack the file to read")
