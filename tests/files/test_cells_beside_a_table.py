"""Notes and helper cells to the right of a table, in a sheet and in the text that a spreadsheet saves."""

import pandas as pd
import pytest
from reading_support import content, read_files, written

LINKS = [(node, node % 9 + 1) for node in range(1, 10)] + [(1, 5), (2, 7)]
EDGES = [["from", "to"], *map(list, LINKS)]
NODES = [["id", "gender"], *([node, "fmm"[node % 3]] for node in range(1, 10))]
WHOLE = (sorted((str(a), str(b)) for a, b in LINKS), {"3", "6", "9"}, 9)


def with_cells_beside(rows, gap, lines):
    rows = [[*row, *[None] * (len(rows[0]) - len(row))] for row in rows + [[]] * (max(lines) + 1 - len(rows))]
    return [[*row, *[None] * gap, at % 2, "check"] if at in lines else row for at, row in enumerate(rows)]


def saved(rows, way):
    width = max(map(len, rows))
    frame = pd.DataFrame([row + [None] * (width - len(row)) for row in rows], dtype=object)
    return written(frame.to_excel if way == "sheet" else frame.to_csv, header=False, index=False)


@pytest.mark.parametrize("way", ["sheet", "text"])
@pytest.mark.parametrize("gap", [0, 2])
@pytest.mark.parametrize("lines", [range(2, 5), range(1, 12), range(8, 16)], ids=["a few", "all", "further down"])
def test_untitled_cells_are_no_ties_links_or_nodes(way, gap, lines, tmp_path):
    edges, nodes = (saved(with_cells_beside(rows, gap, lines), way) for rows in (EDGES, NODES))
    network = read_files(tmp_path, edges, nodes, keep_isolates=True)
    assert content(network) == WHOLE
    assert "cells with no title" in " ".join(network.notes)


def test_an_untitled_column_still_marks_the_linked_among_all_pairs(tmp_path):
    pairs = [[a, b, int((a, b) in LINKS)] for a in range(1, 10) for b in range(1, 10) if a != b]
    assert content(read_files(tmp_path, saved([["from", "to"], *pairs], "sheet"), saved(NODES, "text"))) == WHOLE


@pytest.mark.parametrize("gap", [0, 1])
def test_a_surveys_facts_stay_facts_beside_untitled_cells(gap, tmp_path):
    survey = [["id", "gender", "friend1", "friend2"]]
    survey += [[node, gender, *(b for a, b in LINKS if a == node)] for node, gender in NODES[1:]]
    rows = [[*row, *[None] * (4 - len(row) + gap), "absent" if at == 3 else None] for at, row in enumerate(survey)]
    assert content(read_files(tmp_path, saved(rows, "sheet"), None)) == WHOLE
