"""Read the JSON file of a report or of a result."""

import json
import sys
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from qfmc.data.bytes.unpacking import unpack
from qfmc.errors import InputError, LimitError
from qfmc.files import PathLike

_MAX_BYTES = 1 << 30
"""JSON is parsed whole, so it has the size limit of a file of data."""


def read_json(path: PathLike, wanted: str) -> Any:
    """The JSON value in a file, or in standard input for `-`. `wanted` tells the user what belongs there."""
    name = "standard input" if path == "-" else str(path)
    try:
        with nullcontext(sys.stdin.buffer) if path == "-" else Path(path).open("rb") as stream:
            content = stream.read(_MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {name}: {getattr(error, 'strerror', error)}; check the path") from None
    if len(content) > _MAX_BYTES:
        raise LimitError(f"{name} is past the limit of 1 GB; give {wanted}")
    try:
        return json.loads(unpack(content).content)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name} is not JSON ({error}); give {wanted}") from None
