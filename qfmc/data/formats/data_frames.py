"""pandas, Polars and Arrow tables, read through their own methods so that none of them is imported."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from qfmc.arrays import Cells, Indices
from qfmc.data.database.entries import Entries
from qfmc.data.formats.matrices import grid_of, matrix_entries, may_be_one_hot, ones_of, uncertain_matrix
from qfmc.data.formats.python_collections import carriers_in
from qfmc.data.layout.conventions import Role, role
from qfmc.data.layout.interpreting import read_columns
from qfmc.data.layout.to_entries import ONE_HOT
from qfmc.data.limits import check_cells
from qfmc.data.names import name_of
from qfmc.data.options import ReadOptions

_HEADED_ONE_HOT = f"{ONE_HOT}, with a header"
"""How a frame of flags is described, in the same words as its file."""


def read_pandas(frame: Any, options: ReadOptions) -> Entries:
    """Read a pandas frame. Its index is data only where it names transactions."""
    labels = frame.columns.tolist()
    if may_be_one_hot(options) and (entries := _pandas_one_hot(frame, labels, options)):
        return entries
    columns = [_pandas_values(column) for _, column in frame.items()]
    unnamed = labels == list(range(len(labels))) and not options.names_columns and options.layout != "one-hot"
    if unnamed and not _is_uncertain_matrix(columns, labels, options):
        return _read_cells(columns, [], options)  # the labels that pandas gives in want of any
    for level, name in enumerate(frame.index.names):
        wanted = options.names_columns or role(name_of(name)) in (Role.TRANSACTION, Role.ITEM)
        if name is not None and name not in labels and wanted:
            labels.insert(0, name)
            columns.insert(0, _pandas_values(frame.index.get_level_values(level)))
    return _read_cells(columns, labels, options)


def read_polars(frame: Any, options: ReadOptions) -> Entries:
    """Read a Polars frame, eager or lazy."""
    frame = frame.collect() if type(frame).__name__ == "LazyFrame" else frame
    columns = [
        column.to_numpy()
        if (column.dtype.is_integer() or column.dtype.is_float() or str(column.dtype) == "Boolean")
        and not column.null_count()
        else _objects(column.to_list())
        for column in frame.get_columns()
    ]
    return _read(columns, frame.columns, options)


def read_arrow(table: Any, options: ReadOptions) -> Entries:
    """Read an Arrow table, without the nameless index that pandas stores in one."""
    kept = [place for place, name in enumerate(table.column_names) if not name.startswith("__index_level_")]
    columns = [
        np.asarray(column)
        if str(column.type).startswith(("bool", "int", "uint", "float", "double")) and not column.null_count
        else _objects(column.to_pylist())
        for column in map(table.column, kept)
    ]
    return _read(columns, [table.column_names[place] for place in kept], options)


def _read(columns: list[Cells], labels: Sequence[Hashable], options: ReadOptions) -> Entries:
    if columns and may_be_one_hot(options) and not _has_ids(labels):
        members = []
        for column in columns:
            if (present := ones_of(column, options)) is None:
                break
            members.append(np.flatnonzero(present))
        else:
            return _by_column(len(columns[0]), members, labels)
    return _read_cells(columns, labels, options)


def _read_cells(columns: list[Cells], labels: Sequence[Hashable], options: ReadOptions) -> Entries:
    """Read columns that are not plainly flags."""
    if labels and _is_uncertain_matrix(columns, labels, options):
        return uncertain_matrix(np.column_stack(columns), labels, _HEADED_ONE_HOT)
    if options.uncertain:
        columns = [
            _objects([carriers_in(cell) for cell in column]) if column.dtype.kind == "O" else column
            for column in columns
        ]
    return read_columns(grid_of(columns), labels, options)


def _is_uncertain_matrix(columns: list[Cells], labels: Sequence[Hashable], options: ReadOptions) -> bool:
    """Tell whether all columns are probabilities of one type of float, and need no look at each cell."""
    if not options.uncertain or not may_be_one_hot(options) or len({column.dtype for column in columns}) != 1:
        return False
    return columns[0].dtype.kind == "f" and not any(role(name_of(label)) for label in labels)


def _pandas_one_hot(frame: Any, labels: list[Hashable], options: ReadOptions) -> Entries | None:
    types = set(frame.dtypes)
    if not types or (_has_ids(labels) and any(kind.kind != "b" for kind in types)):
        return None
    if len(types) == 1 and isinstance(types.pop(), np.dtype):
        present = ones_of(frame.to_numpy(), options)
        return None if present is None else matrix_entries(present, labels, _HEADED_ONE_HOT)
    members = []
    for _, column in frame.items():
        values = column.array
        sparse = hasattr(values, "sp_values") and name_of(values.fill_value) in ("", "0", "False")
        present = ones_of(values.sp_values if sparse else _pandas_values(column), options)
        if present is None:
            return None
        members.append(values.sp_index.to_int_index().indices[present] if sparse else np.flatnonzero(present))
    return _by_column(len(frame), members, labels)


def _has_ids(labels: Sequence[Hashable]) -> bool:
    """Tell whether a first column of numbers could be ids, which must not pass for quantities."""
    return role(name_of(labels[0])) in (Role.TRANSACTION, Role.OWNER)


def _by_column(height: int, members: Sequence[Indices], labels: Sequence[Hashable]) -> Entries:
    sizes = [len(rows) for rows in members]
    check_cells(sum(sizes))
    codes = np.repeat(np.arange(len(members), dtype=np.int32), sizes)
    return Entries(height, np.concatenate(members), codes, labels, _HEADED_ONE_HOT)


def _pandas_values(column: Any) -> Cells:
    values: Cells
    if isinstance(column.dtype, np.dtype) or (column.dtype.kind in "biuf" and not column.hasnans):
        values = column.to_numpy()
    else:  # as floats, long ids with a gap among them would lose digits
        values = column.to_numpy(dtype=object)
    return values


def _objects(values: list[Any]) -> Cells:
    return np.fromiter(values, dtype=object, count=len(values))
