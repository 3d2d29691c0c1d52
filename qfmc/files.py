"""Write files so that a reader sees the old content or the new, never a part, and the name tells the truth."""

import os
import re
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from qfmc.errors import InputError

PathLike = str | os.PathLike[str]
"""A file's path, as text or as an object."""

_PACKED = (".gz", ".bz2", ".xz", ".zip")
"""The suffixes that ask for compression."""
_NOT_TEXT = re.compile(
    r"\.(xls[xmb]?|od[st]|docx?|pptx|pdf|png|jpe?g|gif|parquet|feather|arrow|h5|hdf5|pkl|pickle|np[yz]|sqlite|db"
    r"|zst|lz4|lzma|7z|rar|tar|tgz)"
)
"""The suffixes of binary formats, whose programs would refuse a file of text."""
_MOST_LINKS = 40
"""Linux follows no more symbolic links than this, so a longer chain is a loop."""


@contextmanager
def atomic_write(path: PathLike) -> Iterator[BinaryIO]:
    """Yield a binary stream whose content replaces `path` once the block ends without an error.

    A pipe, a device or a name for an open stream, such as /dev/stdout, is written to and not replaced.
    """
    given = Path(path)
    try:
        descriptor = descriptor_of(given)
        if descriptor is not None or (given.exists() and not given.is_file()):
            # Opening /dev/stdout anew would empty a file that the shell opened to append to.
            with given.open("wb") if descriptor is None else os.fdopen(os.dup(descriptor), "wb") as stream:
                yield stream
            return
        final = given.resolve()
        draft = final.with_name(f".qfmc-{secrets.token_hex(6)}.part")
        try:
            with draft.open("xb") as stream:
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            if final.exists():
                shutil.copymode(final, draft)
            draft.replace(final)
        finally:
            draft.unlink(missing_ok=True)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot write {given}: {error.strerror}; choose another path") from error


def descriptor_of(path: Path) -> int | None:
    """The open file descriptor that `path` names, as /dev/stdout names 1, or None for any other path."""
    folders = {Path("/dev/fd").resolve(), Path("/proc/self/fd").resolve()}
    for _ in range(_MOST_LINKS):
        if path.name.isdecimal() and path.parent.resolve() in folders:
            return int(path.name)
        if not path.is_symlink():
            break
        path = path.parent / path.readlink()
    return None


def unpacked_name(path: PathLike) -> Path:
    """`path` without a suffix of compression, so that its own suffix names the format: out.csv for out.csv.gz."""
    given = Path(path)
    return given.with_suffix("") if given.suffix.lower() in _PACKED else given


@contextmanager
def packed_write(path: PathLike) -> Iterator[Any]:
    """As `atomic_write`, but compressed if the name ends in .gz, .bz2, .xz or .zip.

    No time is stored, so the same content gives the same bytes.
    """
    import bz2
    import gzip
    import lzma
    import zipfile

    with atomic_write(path) as stream:
        match Path(path).suffix.lower():
            case ".gz":
                with gzip.GzipFile("", "wb", fileobj=stream, mtime=0) as packed:
                    yield packed
            case ".bz2" | ".xz" as suffix:
                with (bz2 if suffix == ".bz2" else lzma).open(stream, "wb") as packed:
                    yield packed
            case ".zip":
                entry = zipfile.ZipInfo(unpacked_name(path).name)
                entry.compress_type = zipfile.ZIP_DEFLATED
                with (
                    zipfile.ZipFile(stream, "w") as archive,
                    archive.open(entry, "w", force_zip64=True) as member,
                ):
                    yield member
            case _:
                yield stream


def require_text_name(path: PathLike) -> None:
    """Refuse a name that promises a binary format, such as out.xlsx."""
    suffix = unpacked_name(path).suffix.lower()
    if _NOT_TEXT.fullmatch(suffix):
        raise InputError(
            f"cannot write {path}: this result is text, and not {suffix}; choose another ending, such as .txt, "
            "or .csv for a table that a spreadsheet opens; .gz after it compresses"
        )


def write_text(path: PathLike, text: str | Iterable[str]) -> None:
    """Write `text`, whole or in pieces, to `path` atomically as UTF-8, compressed if the name says so."""
    require_text_name(path)
    with packed_write(path) as stream:
        for piece in [text] if isinstance(text, str) else text:
            stream.write(piece.encode())
