"""Parquet files, through the `parquet` extra."""

import io
from typing import Any

from qfmc.data.bytes.unpacking import Part, Source
from qfmc.data.database.entries import Entries
from qfmc.data.formats.data_frames import read_arrow
from qfmc.data.limits import check_cells, check_size
from qfmc.data.names import counted, quoted
from qfmc.data.options import ReadOptions
from qfmc.errors import InputError, QfmcError
from qfmc.extras import require


def read_parquet(source: Source, options: ReadOptions) -> Entries:
    """Read a Parquet file or the parts of a folder, while their own records of their sizes are within the limits."""
    parquet = require("pyarrow.parquet", "parquet")
    tables, size, cells = [], 0, 0
    for part in source.parts or [Part("", source, {})]:
        try:
            file = parquet.ParquetFile(io.BytesIO(part.source.content))
            groups = [file.metadata.row_group(group) for group in range(file.metadata.num_row_groups)]
            size += sum(group.total_byte_size for group in groups)
            cells += sum(
                group.column(place).num_values for group in groups for place in range(group.num_columns)
            )
            check_size(size)
            check_cells(cells)
            table = file.read(use_threads=False)
            table.validate(full=True)
        except QfmcError:
            raise
        except Exception as error:  # Arrow's errors derive from several built-in kinds
            what = quoted(part.name) if part.name else "this"
            raise InputError(
                f"{what} is not a readable Parquet file; write it again, or export CSV"
            ) from error
        tables.append(table)
    if not source.parts:
        return read_arrow(tables[0], options).noting("Parquet")
    return read_arrow(_joined(tables, source.parts), options).noting(
        f"Parquet in {counted(len(tables), 'part')}"
    )


def _joined(tables: list[Any], parts: tuple[Part, ...]) -> Any:
    """Return the rows of all parts as one table, with the columns that their paths give."""
    arrow = require("pyarrow", "parquet")
    whole = []
    for table, part in zip(tables, parts, strict=True):
        if set(table.column_names) != set(tables[0].column_names):
            raise InputError(
                f"{quoted(parts[0].name)} and {quoted(part.name)} have different columns; name one file"
            )
        for name, value in part.columns.items():
            if name not in table.column_names:
                table = table.append_column(name, arrow.array([value] * len(table), arrow.string()))
        whole.append(table)
    try:
        return arrow.concat_tables(whole, promote_options="permissive")
    except arrow.ArrowException as error:
        raise InputError(
            "a column has different types in different parts; write them again as one file"
        ) from error
