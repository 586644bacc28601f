"""JSON whose links are pairs, and whose groups are maps or lists."""

import json

import pytest
from reading_support import asked, content, offers_in, read_files
from test_deciding import CASE, LINKS, MINORITY, WHOLE

GROUP_OF = dict(zip(CASE.ids, CASE.groups, strict=True))
VALUES_OF = {node: {"gender": group} for node, group in GROUP_OF.items()}
PAIRS = [[int(a), int(b)] for a, b in LINKS]


@pytest.mark.parametrize(
    ("edges", "nodes"),
    [({"edges": PAIRS, "gender": GROUP_OF}, None),
     ({"links": [[*pair, 0.5] for pair in PAIRS], "nodes": VALUES_OF}, None),
     ({"edges": [[*pair, {"weight": 2}] for pair in PAIRS], "nodes": CASE.ids, "gender": CASE.groups}, None),
     ({"edges": LINKS, "nodes": [{"id": node, "gender": GROUP_OF[node]} for node in CASE.ids]}, None),
     ({"edges": PAIRS, "nodes": [[int(node), {"gender": GROUP_OF[node]}] for node in CASE.ids]}, None),
     ({"edges": [{"from": a, "to": b} for a, b in LINKS], "gender": GROUP_OF}, None),
     ([[1000 + at, *pair] for at, pair in enumerate(PAIRS)], {"gender": GROUP_OF}),
     ({"edges": PAIRS}, VALUES_OF),
     (PAIRS, [{"id": node, "gender": GROUP_OF[node]} for node in CASE.ids])],
    ids=range(9),
)  # fmt: skip
def test_json_of_pairs_and_maps(edges, nodes, tmp_path):
    assert content(read_files(tmp_path, json.dumps(edges), nodes and json.dumps(nodes))) == WHOLE


def test_json_of_pairs_keeps_its_direction_and_does_not_shift_a_list_of_groups(tmp_path):
    graph = {"directed": False, "edges": PAIRS, "gender": CASE.groups}
    assert offers_in(asked(tmp_path, json.dumps(graph), None))[0] == {"id_column": "row1"}
    network = read_files(tmp_path, json.dumps(graph), None, id_column="row1")
    assert not network.directed
    assert content(network)[1] == MINORITY
