"""The one way in: from whatever holds the data to a `Database`."""

import os
from collections.abc import Iterable
from dataclasses import fields, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from qfmc.data.bytes.folders import load_folder
from qfmc.data.bytes.unpacking import Source, load_path, load_standard_input, load_stream
from qfmc.data.database.entries import Entries, assemble
from qfmc.data.database.transactions import Database
from qfmc.data.examples import find_example
from qfmc.data.formats.data_frames import read_arrow, read_pandas, read_polars
from qfmc.data.formats.matrices import read_array, read_sparse
from qfmc.data.formats.parquet import read_parquet
from qfmc.data.formats.python_collections import read_collection
from qfmc.data.formats.text_kinds import read_text
from qfmc.data.formats.xlsx import read_workbook
from qfmc.data.names import printable, quoted, suggestion
from qfmc.data.options import ReadOptions
from qfmc.data.second_look import look_again
from qfmc.errors import InputError, LimitError

_LONGEST_SHOWN_PATH = 300
"""Anything longer is likely data that was passed in place of a path, and would flood the message."""
_NO_COLUMNS = (
    "this data has no columns for --weight-column to name; use a table, or Database.weighted in Python"
)
"""An option that would be ignored is refused, since every support would be wrong."""
_NO_PROBABILITIES = (
    "the data has no probabilities; write them as in tea(0.5), as the cells of a one-hot table or in a column "
    "called probability, or drop --uncertain"
)
"""Likewise: supports would pass for expected supports."""


def read(data: Any, options: ReadOptions | None = None, **overrides: Any) -> Database:
    """Return the transactions in `data`.

    `data` is the path of a file or of a folder of parts, `-` for standard input, `example:NAME`, an open file, an
    iterable of transactions or of records, a pandas, Polars or Arrow table, a NumPy or SciPy matrix, or a `Database`,
    returned as it is.
    Keywords are the fields of `ReadOptions`, and take precedence over `options`.

    What the data leaves ambiguous raises an `InputError` that names the option to give.
    """
    return read_to_mine(data, None, options, **overrides)


def read_to_mine(
    data: Any, min_support: Any, /, options: ReadOptions | None = None, **overrides: Any
) -> Database:
    """As `read`, with a warning if nothing in a file reaches `min_support` and in another layout something would."""
    known = [field.name for field in fields(ReadOptions)]
    for name in overrides.keys() - known:
        raise TypeError(f"there is no option {quoted(name)}{suggestion(name, known)}")
    options = replace(options or ReadOptions(), **overrides)
    example = None if isinstance(data, Database) else find_example(data)
    if options.weight_column is not None and (example is not None or isinstance(data, Database)):
        raise InputError(_NO_COLUMNS)
    if example is not None:
        data = example.build()
    if isinstance(data, Database):
        if options.uncertain and not data.is_uncertain:
            raise InputError(_NO_PROBABILITIES)
        return data
    if isinstance(data, str | os.PathLike):
        return _read_path(data, options, min_support)
    if hasattr(data, "read") and hasattr(data, "readline") and not hasattr(data, "shape"):
        return _read_source(load_stream(data, str(getattr(data, "name", ""))), options, min_support)
    try:
        return _assembled(_read_object(data, options), options)
    except RecursionError:
        raise LimitError("the data is nested too deeply; give each transaction as a flat list") from None


def _read_path(given: str | os.PathLike[str], options: ReadOptions, min_support: Any) -> Database:
    path = os.fsdecode(given)
    try:
        if given == "-":
            path = "standard input"
            return _read_source(load_standard_input(), options, min_support)
        if "://" in path:
            raise InputError("addresses are not fetched; download the file and give its path")
        if not path or ("\n" in path and not os.path.exists(path)):  # noqa: PTH110 (Path.exists can raise)
            raise InputError("this is not a path; to read text from Python, pass io.StringIO(text)")
        folder = os.path.expanduser(path)  # noqa: PTH111 (as above)
        source = load_folder(Path(folder)) if os.path.isdir(folder) else load_path(Path(path))  # noqa: PTH112
        return _read_source(source, options, min_support)
    except InputError as error:
        error.args = (f"{printable(path[:_LONGEST_SHOWN_PATH]) or quoted('')}: {error}",)
        raise


def _read_source(source: Source, options: ReadOptions, min_support: Any) -> Database:
    database = _parse(source, options)
    look_again(database, options, min_support, partial(_parse, source))
    return database


def _parse(source: Source, options: ReadOptions) -> Database:
    try:
        if source.is_workbook or options.input_format == "xlsx":
            options.warn_unused("on a workbook", "delimiter", "encoding")
            entries = read_workbook(source.content, options)
        elif options.sheet is not None:
            raise InputError("--sheet is for xlsx workbooks, and this is not one")
        elif source.is_parquet or options.input_format == "parquet":
            options.warn_unused("on Parquet", "delimiter", "encoding", "skip_rows")
            entries = read_parquet(source, options)
        else:
            entries = read_text(source, options)
    except RecursionError:
        raise LimitError("the data is nested too deeply; give each transaction as a flat list") from None
    database = _assembled(entries, options)
    return replace(database, labels=database.names)


def _assembled(entries: Entries, options: ReadOptions) -> Database:
    if options.weight_column is not None and entries.weights is None:
        raise InputError(_NO_COLUMNS)
    if options.uncertain and entries.probabilities is None:
        raise InputError(_NO_PROBABILITIES)
    return assemble(entries, options.merge_case)


def _read_object(data: Any, options: ReadOptions) -> Entries:
    # Classes are told by name, since importing pandas to ask would take longer than most reading.
    classes = {f"{kind.__module__.partition('.')[0]}.{kind.__name__}" for kind in type(data).__mro__}
    if "pandas.DataFrame" in classes:
        return read_pandas(data, options)
    if classes & {"polars.DataFrame", "polars.LazyFrame"}:
        return read_polars(data, options)
    if classes & {"pyarrow.Table", "pyarrow.RecordBatch"}:
        return read_arrow(data, options)
    if classes & {"pandas.Series", "polars.Series"}:
        return read_collection(data.to_list(), options)
    if isinstance(data, np.ndarray):
        return read_array(data, options)
    if hasattr(data, "tocoo"):
        return read_sparse(data, options)
    if isinstance(data, Iterable) and not isinstance(data, bytes | bytearray):
        return read_collection(data, options)
    raise InputError(
        f"cannot read data of type {type(data).__name__}; give a path, an open file, a list of transactions, "
        "a data frame or an array"
    )
