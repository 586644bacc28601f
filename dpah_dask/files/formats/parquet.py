"""Read a Parquet table."""

import pyarrow as pa
from pyarrow import parquet

from ...errors import InputError, damaged
from ..raw.decoding import check_size
from ..tables.table import RawTable
from .frames import frame_table

_BATCH_ROWS = 16_384


def parquet_table(data: bytes, name: str) -> RawTable:
    try:
        frame = _read_within_limit(data, name).to_pandas(integer_object_nulls=True)
        frame.columns = [str(column) for column in frame.columns]
    except InputError:
        raise
    except Exception as error:  # Arrow and pandas raise many kinds for a damaged file
        raise damaged(f"{name} is not a readable Parquet file: {error}") from None
    return frame_table(frame, name, "Parquet")


def _read_within_limit(data: bytes, name: str) -> pa.Table:
    file = parquet.ParquetFile(pa.BufferReader(data))
    check_size(file.metadata.num_rows * file.metadata.num_columns, name)
    # The file's own figures leave out what repeated values expand to, so the batches are measured as they come.
    batches = []
    size = 0
    for batch in file.iter_batches(_BATCH_ROWS):
        size += batch.nbytes
        check_size(size, name)
        batches.append(batch)
    table = pa.Table.from_batches(batches, file.schema_arrow)
    table.validate(full=True)
    return table
