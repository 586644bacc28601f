"""Read an Excel workbook."""

import io
import warnings

from ...errors import damaged
from ..tables.table import RawTable, Row


def workbook_tables(data: bytes, name: str) -> dict[str, RawTable]:
    """Return a table for each sheet that holds anything, by its name."""
    import openpyxl

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles, which are not read
            workbook = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheets = {}
            for sheet in workbook.worksheets:
                sheet.reset_dimensions()  # some programs write them wrong
                rows = sheet.iter_rows(values_only=True)
                sheets[sheet.title] = [Row.of(line, cells) for line, cells in enumerate(rows, 1)]
    except Exception as error:  # openpyxl has no error class of its own for a damaged file
        raise damaged(f"{name} is not a readable workbook: {type(error).__name__}: {error}") from None
    return {
        title: RawTable.of_rows(f"{name} (sheet {title})", "a workbook", rows)
        for title, rows in sheets.items()
        if any(row.cells for row in rows)
    }
