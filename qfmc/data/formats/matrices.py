"""NumPy arrays and SciPy sparse matrices."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from qfmc.arrays import Cells, Mask
from qfmc.data.database.amounts import no_probability
from qfmc.data.database.entries import Entries
from qfmc.data.formats.python_collections import cell_of, read_collection
from qfmc.data.layout.coded_rows import Grid
from qfmc.data.layout.interpreting import read_columns
from qfmc.data.layout.to_entries import ONE_HOT
from qfmc.data.limits import check_cells
from qfmc.data.names import name_of, quoted
from qfmc.data.options import ReadOptions
from qfmc.errors import InputError


def may_be_one_hot(options: ReadOptions) -> bool:
    """Tell whether the options let every column be an item."""
    return options.layout in (None, "one-hot") and not options.names_columns and options.weight_column is None


def ones_of(values: Cells, options: ReadOptions) -> Mask | None:
    """Mark the cells that say "present", or return `None` if some cell says neither that nor "absent"."""
    if values.dtype.kind == "b":
        return values
    if options.uncertain or values.dtype.kind not in "iuf" or np.any(values < 0):
        return None
    present: Mask = values > 0  # a missing value is not
    return present if options.layout == "one-hot" or np.all(values[present] == 1) else None


def matrix_entries(present: Mask, labels: Sequence[Hashable], layout: str) -> Entries:
    """Return the entries of a Boolean matrix, scanning it in the order that it lies in memory."""
    check_cells(int(np.count_nonzero(present)))
    if present.flags.f_contiguous:
        codes, rows = np.divmod(np.flatnonzero(present.T), max(1, present.shape[0]))
    else:
        rows, codes = np.divmod(np.flatnonzero(present), max(1, present.shape[1]))
    return Entries(len(present), rows, codes, labels, layout)


def with_probabilities(entries: Entries, values: Cells) -> Entries:
    """Give each entry of a one-hot matrix the probability that its cell holds. NaN is absent."""
    for bad in np.flatnonzero((values < 0) | (values > 1))[:1]:
        column = quoted(name_of(entries.labels[entries.codes[bad]]))
        raise no_probability(f"row {entries.rows[bad] + 1} has {values[bad]!s} in column {column}")
    if values.dtype.kind != "f":
        return entries
    # The float32 0.1 stands for the decimal that it prints as, and not for 0.10000000149.
    written = values.astype(str) if values.dtype.itemsize < 8 else values
    return replace(entries, probabilities=np.nan_to_num(written.astype(np.float64)))


def uncertain_matrix(matrix: Cells, labels: Sequence[Hashable], layout: str) -> Entries:
    """Return the entries of a matrix of numbers that are probabilities."""
    entries = matrix_entries(matrix != 0, labels, layout)
    return with_probabilities(entries, matrix[entries.rows, entries.codes])


def read_array(array: Cells, options: ReadOptions) -> Entries:
    """Read a matrix with a row for each transaction, a record array, or a vector of baskets."""
    array = np.asarray(array.filled(0) if isinstance(array, np.ma.MaskedArray) else array)
    if array.dtype.names and array.ndim == 1:
        return read_columns(grid_of([array[name] for name in array.dtype.names]), array.dtype.names, options)
    if array.ndim == 1 and array.dtype.kind in "OUST":
        return read_collection(array.tolist(), options)
    if array.ndim != 2:
        raise InputError(f"the array has shape {array.shape}; give a matrix with a row for each transaction")
    if options.header:
        return read_collection(array.tolist(), options)
    if may_be_one_hot(options) and options.uncertain and array.dtype.kind == "f":
        return uncertain_matrix(array, range(array.shape[1]), f"{ONE_HOT}, no header")
    if may_be_one_hot(options) and (present := ones_of(array, options)) is not None:
        return matrix_entries(present, range(array.shape[1]), f"{ONE_HOT}, no header")
    entries = read_columns(grid_of(list(array.T)), [], options)
    if entries.layout.startswith(ONE_HOT) and len(entries.labels) == array.shape[1]:
        return replace(entries, labels=range(array.shape[1]))
    return entries


def read_sparse(matrix: Any, options: ReadOptions) -> Entries:
    """Read a SciPy matrix as a one-hot table, without making it dense."""
    if options.weight_column is not None:
        raise InputError("a sparse matrix has no weight column; give the weights to Database.weighted")
    if len(matrix.shape) != 2 or not may_be_one_hot(options):
        raise InputError(
            "a sparse matrix is read as one-hot: a row for each transaction, a column for each item"
        )
    check_cells(max(matrix.shape[0], matrix.nnz))
    cells = matrix.tocoo()
    present = cells.data != 0 if options.uncertain else ones_of(cells.data, options)
    if present is None:
        raise InputError(
            "the sparse matrix has values other than 0 and 1; "
            "if none is negative and any above 0 means present, give --input-format one-hot, "
            "and if they are probabilities, --uncertain"
        )
    columns, codes = np.unique(cells.col[present], return_inverse=True)
    entries = Entries(matrix.shape[0], cells.row[present], codes, columns.tolist(), f"{ONE_HOT}, no header")
    return with_probabilities(entries, cells.data[present]) if options.uncertain else entries


def grid_of(columns: Sequence[Cells]) -> Grid:
    """Return the grid with these columns, all of one length."""
    height = len(columns[0]) if columns else 0
    check_cells(height * len(columns))
    cells = np.empty((height, len(columns)), dtype=np.int32)
    values: list[Hashable] = []
    for place, column in enumerate(columns):
        if column.dtype.kind in "biufmM":
            different, cells[:, place] = np.unique(column, return_inverse=True)
            found = _scalars(different)
        else:
            found, cells[:, place] = _factorize(column.tolist())
        cells[:, place] += len(values)
        values += found
    lines = np.arange(1, height + 1)
    return Grid.coded(cells.reshape(-1), np.full(height, len(columns)), lines, values, "row")


def _scalars(values: Cells) -> list[Any]:
    if values.dtype.kind in "mM":
        texts = np.datetime_as_string(values, unit="auto") if values.dtype.kind == "M" else values.astype(str)
        return list(np.where(np.isnat(values), "", texts).tolist())
    # As a Python float, the float32 0.1 would be named 0.10000000149011612.
    return list(values if values.dtype.kind == "f" and values.dtype.itemsize < 8 else values.tolist())


def _factorize(cells: list[Any]) -> tuple[list[Hashable], list[int]]:
    try:
        different = dict.fromkeys(cells)
    except TypeError:
        cells = [cell_of(cell) for cell in cells]
        different = dict.fromkeys(cells)
    codes = {value: code for code, value in enumerate(different)}
    return [cell_of(value) for value in different], list(map(codes.__getitem__, cells))
