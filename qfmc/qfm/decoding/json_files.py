"""Read the JSON file of a report or of a result."""

import json
import sys
from contextlib import nullcontext
from pathlib import Path
from typing import Any, NamedTuple

from qfmc.data.bytes.unpacking import unpack
from qfmc.errors import InputError, LimitError
from qfmc.files import PathLike


class Expected(NamedTuple):
    """What kind of file is to be read. JSON is parsed whole, into up to twenty times its size, so each has limits."""

    wanted: str
    """Tells the user what belongs there."""
    megabytes: int
    lists: int
    """The most lists and objects, each of which takes about a hundred bytes however short its text is."""
    smaller: str
    """Tells the user how to get below those."""


def read_json(path: PathLike, expected: Expected) -> Any:
    """The JSON value in a file, or in standard input for `-`."""
    name, most = "standard input" if path == "-" else str(path), expected.megabytes << 20

    def check(size: int) -> None:
        if size > most:
            raise LimitError(
                f"{name} is past the limit of {expected.megabytes:,} MB once unpacked; {expected.smaller}"
            )

    try:
        with nullcontext(sys.stdin.buffer) if path == "-" else Path(path).open("rb") as stream:
            content = stream.read(most + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {name}: {getattr(error, 'strerror', error)}; check the path") from None
    check(len(content))
    content = unpack(content, check=check).content
    if content.count(b"[") + content.count(b"{") > expected.lists:
        raise LimitError(f"{name} has more than {expected.lists:,} lists, the limit; {expected.smaller}")
    try:
        return json.loads(content)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name} is not JSON ({error}); give {expected.wanted}") from None
