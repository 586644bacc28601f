"""A table's sample holds its own rows, from all over it, whatever the source."""

import pandas as pd
import pytest

from dpah_dask.files.formats import delimited
from dpah_dask.files.formats.frames import frame_table
from dpah_dask.files.tables.table import DRAWN_ROWS, HEAD_ROWS


def table_of(source, count):
    if source == "frame":
        return frame_table(pd.DataFrame([(at, -at) for at in range(1, count + 1)]), "frame")
    remark = ',"two\nlines"' if source == "text with cells of two lines" else ""
    return delimited.text_table("".join(f"{at},{-at}{remark}\n" for at in range(1, count + 1)).encode(), "file")


@pytest.mark.parametrize("source", ["text", "text with cells of two lines", "frame"])
@pytest.mark.parametrize("count", [HEAD_ROWS - 1, HEAD_ROWS + 1, DRAWN_ROWS, 4 * DRAWN_ROWS])
def test_a_sample_is_a_small_table_whole_and_covers_a_large_one(source, count, monkeypatch):
    monkeypatch.setattr(delimited, "LINES_PER_PART", 3_000)
    table = table_of(source, count)
    numbers = [int(row.cells[0]) for row in table.sample]
    line_of = dict(enumerate(table.body.lines.tolist(), 1))
    assert [(row.line, row.cells[1]) for row in table.sample] == [(line_of[at], str(-at)) for at in numbers]
    assert numbers == sorted(set(numbers))
    assert numbers[: HEAD_ROWS - 1] == list(range(1, HEAD_ROWS))
    if count <= DRAWN_ROWS:
        assert len(numbers) == count
    else:
        tenths = pd.cut(pd.Series(numbers), 10).value_counts()
        assert tenths.min() > DRAWN_ROWS / 20
        assert max(numbers) > 0.99 * count
        assert len(numbers) <= HEAD_ROWS + DRAWN_ROWS


def test_the_separator_is_told_from_the_whole_file():
    sinks = "".join(f"n{at}\n" for at in range(2 * HEAD_ROWS))
    lists = "".join(f"m{at};n1;n2\n" for at in range(4 * HEAD_ROWS))
    assert "semicolons" in delimited.text_table((sinks + lists).encode(), "file").kind
