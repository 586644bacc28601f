"""Read a Stata table, with its value labels."""

import io
import warnings

import pandas as pd

from ...errors import damaged
from ..tables.table import RawTable
from .frames import frame_table

# Up to Stata 12, a file starts with its version, its byte order and its kind.
MAGIC = rb"<stata_dta>|[\x66-\x73][\x00-\x02]\x01"


def stata_table(data: bytes, name: str) -> RawTable:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about an older encoding, which it then uses
            try:
                frame = pd.read_stata(io.BytesIO(data), convert_dates=False)
            except ValueError:  # two values share a label
                frame = pd.read_stata(io.BytesIO(data), convert_dates=False, convert_categoricals=False)
    except Exception as error:  # pandas raises many kinds for a damaged file
        raise damaged(f"{name} is not a readable Stata file: {error}") from None
    if frame.shape[1] > 2 and _has_pandas_row_numbers(frame):
        # pandas writes its row numbers first, so move them behind the table's own columns.
        frame = frame[[*frame.columns.drop("index"), "index"]]
    return frame_table(frame, name, "Stata's format")


def _has_pandas_row_numbers(frame: pd.DataFrame) -> bool:
    return "index" in frame and frame["index"].tolist() == list(range(len(frame)))
