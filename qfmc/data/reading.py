"""The one way in: from whatever holds the data to a `Database`."""

from pathlib import Path
from typing import Any

from qfmc.data.database import Database
from qfmc.data.entries import assemble
from qfmc.data.examples import EXAMPLES
from qfmc.data.grid import Grid
from qfmc.data.options import ReadOptions
from qfmc.data.source import load_path, load_standard_input


def read(data: Any, options: ReadOptions | None = None, **overrides: Any) -> Database:
    """Return the database in `data`."""
    options = options or ReadOptions(**overrides)
    if isinstance(data, Database):
        return data
    if isinstance(data, str) and data.startswith("example:"):
        return EXAMPLES[data.removeprefix("example:")].build()
    if isinstance(data, str | Path):
        source = load_standard_input() if data == "-" else load_path(Path(data))
        rows = filter(None, map(str.split, source.content.decode().splitlines()))
        return assemble(Grid.of(enumerate(rows, 1)).entries("FIMI, no header"), options.merge_case)
    return assemble(Grid.of(enumerate(data, 1), "row").entries("baskets"), options.merge_case)
