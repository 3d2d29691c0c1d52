"""Parquet files, through the `parquet` extra."""

import io

from qfmc.data.database.entries import Entries
from qfmc.data.formats.data_frames import read_arrow
from qfmc.data.limits import check_cells, check_size
from qfmc.data.options import ReadOptions
from qfmc.errors import InputError, QfmcError
from qfmc.extras import require


def read_parquet(content: bytes, options: ReadOptions) -> Entries:
    """Read a Parquet file, once its own record of its size is within the limits."""
    parquet = require("pyarrow.parquet", "parquet")
    try:
        file = parquet.ParquetFile(io.BytesIO(content))
        groups = [file.metadata.row_group(group) for group in range(file.metadata.num_row_groups)]
        check_size(sum(group.total_byte_size for group in groups))
        check_cells(
            sum(group.column(place).num_values for group in groups for place in range(group.num_columns))
        )
        table = file.read(use_threads=False)
        table.validate(full=True)
    except QfmcError:
        raise
    except Exception as error:  # Arrow's errors derive from several built-in kinds
        raise InputError("this is not a readable Parquet file; write it again, or export CSV") from error
    return read_arrow(table, options).noting("Parquet")
