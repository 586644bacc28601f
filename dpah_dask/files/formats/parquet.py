"""A Parquet table."""

import pyarrow as pa
from pyarrow import parquet

from ...errors import InputError, damaged
from ..raw.decoding import check_size
from ..tables.table import RawTable
from .frames import frame_table


def parquet_table(data: bytes, name: str) -> RawTable:
    try:
        file, batches, size = parquet.ParquetFile(pa.BufferReader(data)), [], 0
        check_size(file.metadata.num_rows * file.metadata.num_columns, name)
        for batch in file.iter_batches(16_384):  # its own figures leave out what repeated values expand to
            check_size(size := size + batch.nbytes, name)
            batches.append(batch)
        table = pa.Table.from_batches(batches, file.schema_arrow)
        table.validate(full=True)
        frame = table.to_pandas(integer_object_nulls=True)
        frame.columns = [str(column) for column in frame.columns]
    except InputError:
        raise
    except Exception as error:  # Arrow and pandas raise many kinds for a damaged file
        raise damaged(f"{name} is not a readable Parquet file: {error}") from None
    return frame_table(frame, name, "Parquet")
