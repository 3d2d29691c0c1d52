"""A data set that Spark, Hive, Dask or Arrow wrote as a folder of parts."""

import re
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import unquote

from qfmc.data.bytes.unpacking import Part, Source, load_path
from qfmc.data.doubts import warn
from qfmc.data.limits import check_size
from qfmc.data.names import listed, natural_key, printable
from qfmc.errors import InputError

_PART_NAME = re.compile(r"part[-._]([mr]-)?[0-9].*|[0-9]{6}_[0-9].*|[0-9]+\.part|.*\.(parquet|parq|pq)")
"""What these tools call a part. Text files of other names may have nothing to do with each other."""
_NO_VALUE = "__HIVE_DEFAULT_PARTITION__"
"""What stands in a folder's name for a missing value."""


def load_folder(folder: Path) -> Source:
    """Read the parts of a data set in the order of their names. Parts of text are joined into one text."""
    if (folder / "_delta_log").exists():
        raise InputError(
            "this is a Delta table, whose folder also keeps deleted rows; export it as Parquet or CSV"
        )
    try:
        paths = list(_files(folder))
    except OSError as error:
        raise InputError(f"cannot read the folder: {error.strerror}") from error
    if not paths or not (
        (folder / "_SUCCESS").exists() or all(_PART_NAME.fullmatch(path.name) for path in paths)
    ):
        raise InputError("this is a folder, and holds no parts of one data set; name a file in it")
    parts, size = [], 0
    for path in paths:
        name = path.relative_to(folder)
        try:
            source = load_path(path)
        except InputError as error:
            error.args = (f"{printable(str(name))}: {error}",)
            raise
        size += len(source.content)
        check_size(size)
        pairs = (map(unquote, level.split("=", 1)) for level in name.parent.parts)
        if source.content:
            parts.append(
                Part(str(name), source, {key: None if value == _NO_VALUE else value for key, value in pairs})
            )
    if any(part.source.is_parquet for part in parts):
        return Source(b"", ".parquet", tuple(parts))
    if columns := dict.fromkeys(key for part in parts for key in part.columns):
        warn(
            f"only the names of the folders hold {listed(columns)}, which is left out; Parquet would keep it"
        )
    texts = (part.source.content.rstrip(b"\r\n") + b"\n" for part in parts)
    return Source(b"".join(texts), parts[0].source.suffix if parts else "")


def _files(folder: Path) -> Iterator[Path]:
    """Yield the files of a folder and of its partitions, such as `day=1`, without markers and checksums."""
    for path in sorted(folder.iterdir(), key=lambda path: natural_key(path.name)):
        if "=" in path.name and path.is_dir() and not path.is_symlink():
            yield from _files(path)
        elif not path.name.startswith(("_", ".")):
            yield path
