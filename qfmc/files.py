"""Write files so that a reader sees the old content or the new, never a part."""

import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from qfmc.errors import InputError

PathLike = str | os.PathLike[str]
"""A file's path, as text or as an object."""


@contextmanager
def atomic_write(path: PathLike) -> Iterator[BinaryIO]:
    """Yield a binary stream whose content replaces `path` once the block ends without an error."""
    given = Path(path)
    try:
        if given.exists() and not given.is_file():  # a pipe or a device must not be replaced by a file
            with given.open("wb") as stream:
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


def write_text(path: PathLike, text: str | Iterable[str]) -> None:
    """Write `text`, whole or in pieces, to `path` atomically as UTF-8."""
    with atomic_write(path) as stream:
        for piece in [text] if isinstance(text, str) else text:
            stream.write(piece.encode())
