"""Read a pandas DataFrame as a table."""

import itertools

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ...errors import InputError
from ..tables.table import HEAD_ROWS, WIDEST_EDGE_LIST, Body, RawTable, Row
from ..values.arrow_columns import Texts, array_of, numbers_as_texts, texts_of
from ..values.spelling import INVISIBLE, guard_again

ROWS_PER_PART = 1_000_000


def frame_table(frame: pd.DataFrame, name: str, kind: str = "a DataFrame") -> RawTable:
    """Make a table of a DataFrame.

    The index counts as a column if it has a name, holds text, or is all that the one column has for ids.
    """
    may_be_matrix = frame.shape[0] == frame.shape[1] > WIDEST_EDGE_LIST
    if may_be_matrix:
        frame = _with_labels_as_names(frame, name)
    is_index_a_column = any(frame.index.names) or frame.index.dtype.kind not in "iu" or frame.shape[1] == 1
    if is_index_a_column:
        frame = frame.reset_index(allow_duplicates=True)

    has_header = not all(isinstance(column, int) for column in frame.columns)
    first_line = 2 if has_header else 1
    top = frame.head(HEAD_ROWS)
    top_values = top.astype(object).where(top.notna(), None).itertuples(index=False, name=None)
    top_rows = (Row.of(line, values) for line, values in enumerate(top_values, first_line))
    header = [Row.of(1, frame.columns)] if has_header else []

    def read_body() -> Body:
        starts = range(0, max(len(frame), 1), ROWS_PER_PART)  # an empty frame has one part too
        parts = [_as_rows(frame.iloc[start : start + ROWS_PER_PART]) for start in starts]
        return Body(parts, np.arange(first_line, first_line + len(frame)))

    has_default_index = frame.index.equals(pd.RangeIndex(len(frame)))
    unnamed_index = None if has_default_index else frame.index.to_numpy()
    return RawTable(name, kind, itertools.chain(header, top_rows), read_body, has_header, unnamed_index=unnamed_index)


def _with_labels_as_names(square: pd.DataFrame, name: str) -> pd.DataFrame:
    """Turn labels that are numbers into text if they name a matrix's nodes. They stay if they only count places."""
    rows = [str(label) for label in square.index]
    columns = [str(label) for label in square.columns]
    from_0 = [str(place) for place in range(len(square))]
    from_1 = [str(place + 1) for place in range(len(square))]
    do_rows_count = rows == from_0
    # Columns count from 1 once the first has become the index.
    do_columns_count = square.columns.dtype.kind in "iu" and columns in (from_0, from_1)

    if do_rows_count and do_columns_count:
        return square
    if do_rows_count:
        if set(square.columns) == set(square.index):
            raise InputError(
                f"The rows of {name} are numbered in order, and its columns have those numbers in another. "
                "If the rows are in the columns' order, set frame.index = frame.columns. "
                "If they are ids, use frame.sort_index(axis=1)."
            )
        return square.set_axis(columns, axis=1)
    if set(rows) != set(columns):
        return square
    if do_columns_count and rows != columns:
        raise InputError(
            f"The columns of {name} are numbered in order, and its rows have those numbers in another. If the columns "
            "are in the rows' order, set frame.columns = frame.index. If they are ids, use frame.sort_index()."
        )
    return square.set_axis(rows).set_axis(columns, axis=1)


def _as_texts(column: pd.Series) -> Texts:
    """Write a column as texts, with "" for no value. Only integers and strings can do without Python."""
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "iu":
        return numbers_as_texts(column.to_numpy())
    if pd.api.types.infer_dtype(column) == "string":
        texts = pa.array(column.astype(object), pa.large_string(), from_pandas=True).fill_null("")
        return pc.utf8_trim(texts, INVISIBLE)
    if column.dtype == object:  # where True and 1 are different values, and some cannot be hashed
        codes = np.where(column.isna(), -1, np.arange(len(column)))
        values = column
    else:
        codes, values = pd.factorize(column)
    distinct = [guard_again(Row.of(0, [value]).cell(0)) for value in values.tolist()]
    code_of_blank = len(distinct)
    return texts_of([*distinct, ""]).take(np.where(codes < 0, code_of_blank, codes))


def _as_rows(frame: pd.DataFrame) -> pa.Array:
    """Make an Arrow list of cells for each row, without its trailing empty ones."""
    count = len(frame)
    columns = [_as_texts(frame.iloc[:, at]) for at in range(frame.shape[1])]
    widths = np.zeros(count, np.int32)
    for width, column in enumerate(columns, 1):
        is_filled = array_of(pc.binary_length(column)) > 0
        widths[is_filled] = width
    row_of_cell, column_of_cell = np.nonzero(np.arange(len(columns)) < widths[:, None])
    cells = pa.concat_arrays(columns).take(column_of_cell * count + row_of_cell).cast(pa.string())
    offsets = np.r_[0, widths.cumsum()].astype(np.int32)
    return pa.ListArray.from_arrays(offsets, cells)
