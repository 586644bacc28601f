"""A pandas DataFrame."""

import itertools

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ...errors import InputError
from ..tables.table import HEAD_ROWS, WIDEST_EDGE_LIST, Body, RawTable, Row
from ..values.arrow_columns import Texts, array_of, numbers_as_texts, texts_of
from ..values.spelling import INVISIBLE, guard_again

ROWS_A_PART = 1_000_000


def frame_table(frame: pd.DataFrame, name: str, kind: str = "a DataFrame") -> RawTable:
    """The index counts as a column if it has a name, holds text, or is all that the one column has for ids."""
    if frame.shape[0] == frame.shape[1] > WIDEST_EDGE_LIST:
        frame = _with_labels_as_names(frame, name)
    if any(frame.index.names) or frame.index.dtype.kind not in "iu" or frame.shape[1] == 1:
        frame = frame.reset_index(allow_duplicates=True)
    has_header = not all(isinstance(column, int) for column in frame.columns)
    first_line, top = 1 + has_header, frame.head(HEAD_ROWS)
    cells = top.astype(object).where(top.notna(), None).itertuples(index=False, name=None)
    header = [Row.of(1, frame.columns)] if has_header else []
    head = itertools.chain(header, (Row.of(line, row) for line, row in enumerate(cells, first_line)))

    def read_body() -> Body:
        parts = [_as_rows(frame.iloc[at : at + ROWS_A_PART]) for at in range(0, max(len(frame), 1), ROWS_A_PART)]
        return Body(parts, np.arange(first_line, first_line + len(frame)))

    only_counts = frame.index.equals(pd.RangeIndex(len(frame)))
    return RawTable(
        name, kind, head, read_body, has_header, unnamed_index=None if only_counts else frame.index.to_numpy()
    )


def _with_labels_as_names(square: pd.DataFrame, name: str) -> pd.DataFrame:
    """Labels that are numbers become text if they name a matrix's nodes, and stay if they only count places."""
    rows, columns = (list(map(str, labels)) for labels in (square.index, square.columns))
    from_0, from_1 = (list(map(str, range(first, first + len(square)))) for first in (0, 1))
    do_rows_count = rows == from_0
    # Columns count from 1 once the first has become the index.
    do_columns_count = square.columns.dtype.kind in "iu" and columns in (from_0, from_1)
    if do_rows_count and not do_columns_count and set(square.columns) == set(square.index):
        raise InputError(
            f"The rows of {name} are numbered in order, and its columns have those numbers in another. If the rows are "
            "in the columns' order, set frame.index = frame.columns. If they are ids, use frame.sort_index(axis=1)."
        )
    if do_rows_count:
        return square if do_columns_count else square.set_axis(columns, axis=1)
    if rows == columns or (set(rows) == set(columns) and not do_columns_count):
        return square.set_axis(rows).set_axis(columns, axis=1)
    if set(rows) == set(columns):
        raise InputError(
            f"The columns of {name} are numbered in order, and its rows have those numbers in another. If the columns "
            "are in the rows' order, set frame.columns = frame.index. If they are ids, use frame.sort_index()."
        )
    return square


def _as_texts(column: pd.Series) -> Texts:
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "iu":
        return numbers_as_texts(column.to_numpy())
    if pd.api.types.infer_dtype(column) == "string":
        return pc.utf8_trim(
            pa.array(column.astype(object), pa.large_string(), from_pandas=True).fill_null(""), INVISIBLE
        )
    if column.dtype == object:  # where True and 1 are different values, and some cannot be hashed
        codes, values = np.where(column.isna(), -1, np.arange(len(column))), column
    else:
        codes, values = pd.factorize(column)
    distinct = [guard_again(Row.of(0, [value]).cell(0)) for value in values.tolist()]
    return texts_of([*distinct, ""]).take(np.where(codes < 0, len(distinct), codes))


def _as_rows(frame: pd.DataFrame) -> pa.Array:
    count, columns = len(frame), [_as_texts(frame.iloc[:, at]) for at in range(frame.shape[1])]
    widths = np.zeros(count, np.int32)
    for width, column in enumerate(columns, 1):
        widths[array_of(pc.binary_length(column)) > 0] = width
    rows, places = np.nonzero(np.arange(len(columns)) < widths[:, None])
    cells = pa.concat_arrays(columns).take(places * count + rows).cast(pa.string())
    return pa.ListArray.from_arrays(np.r_[0, widths.cumsum()].astype(np.int32), cells)
