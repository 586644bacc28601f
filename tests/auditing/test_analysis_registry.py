"""An analysis is a piece: it can be added without touching another file."""

import re

from support import CELL, ROOT

import dpah_dask as dpah
from dpah_dask.auditing.analyses.registry import ANALYSES


def test_the_code_maps_toy_analysis_appears_in_the_terminal_the_json_and_the_page(tmp_path):
    code_map = (ROOT / "docs/code-map.md").read_text(encoding="utf-8")
    text = re.search(r'```python\n("""auditing/analyses.*?)```', code_map, re.DOTALL)[1]
    toy = {"__name__": "dpah_dask.auditing.analyses.toy", "__package__": "dpah_dask.auditing.analyses"}
    exec(text, toy)
    network = dpah.generate(seed=0, **CELL)
    ANALYSES.append(toy["SINKS"])
    try:
        audit = dpah.audit(network, "indegree")
        terminal = str(audit)
        json = audit.to_dict()
        page = dpah.audit_report(audit, tmp_path).read_text(encoding="utf-8")
    finally:
        ANALYSES.pop()
    sinks = (network.out_degree == 0).sum()
    assert json["sinks"] == sinks > 0
    assert f"{sinks} nodes link to no one." in terminal
    assert f"{sinks} nodes link to no one." in page
    assert page.rindex("What would help</") < page.rindex("Dead ends</")
