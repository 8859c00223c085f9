"""Tables whose cells have types: data frames and Parquet files."""

from typing import IO, Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from scenarios.errors import InputError
from scenarios.logs.formats.packing import check_size
from scenarios.logs.formats.table import Table, check_rows


def read_parquet(file: IO[bytes]) -> Table:
    try:
        parquet = pq.ParquetFile(file)
        groups = map(parquet.metadata.row_group, range(parquet.num_row_groups))
        check_rows(parquet.metadata.num_rows)
        check_size(sum(group.total_byte_size for group in groups))
        return table_from_frame(parquet.read().to_pandas(integer_object_nulls=True))
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"is a damaged Parquet file ({error}). Export it again.") from None


def table_from_frame(frame: pd.DataFrame) -> Table:
    """`frame` as text, with its rows numbered from 1. A named index counts as columns."""
    check_rows(len(frame))
    if frame.columns.empty:
        raise InputError("has no columns. Give a table with named columns.")
    levels = [name for name in frame.index.names if name is not None and name not in frame]
    frame = frame.reset_index(levels) if levels else frame
    frame = frame.set_axis(pd.RangeIndex(1, len(frame) + 1))
    cells = {at: _column_text(frame.iloc[:, at]) for at in range(frame.shape[1])}
    return Table([str(name).strip() for name in frame.columns], pd.DataFrame(cells))


def cell_text(value: Any) -> str:
    """A typed cell as it would stand in a CSV file."""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, str) and not value.isascii():
        value = value.encode(errors="backslashreplace")  # Arrow cannot hold a lone surrogate
    if isinstance(value, bytes):
        return value.decode(errors="backslashreplace")
    return "" if value is None else str(value)


def _column_text(column: pd.Series) -> pd.Series:
    if pd.api.types.is_datetime64_any_dtype(column):
        text = pa.array(column).cast(pa.string()).to_pandas().set_axis(column.index)
    elif isinstance(column.dtype, pd.StringDtype):
        text = column
    else:
        text = column.astype(object).map(cell_text, na_action="ignore")
    return pd.Series(text, dtype="str").fillna("")
