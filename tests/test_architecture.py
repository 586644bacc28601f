"""The package's layers, imports and names keep the rules of docs/code-map.md."""

import ast
import re
from collections import defaultdict

import networkx as nx
from support import ROOT

from dpah_dask.science.rankings.registry import RANKINGS

LAYERS = ["errors", "console", "gc_tuning", "science", "files", "config", "cube", "clusters", "sweep",
          "cube_statistics", "plotting", "pages", "auditing", "figures", "reports", "reproduction",
          "cli", "__main__"]  # fmt: skip
READING_STAGES = ["raw", "formats", "layouts", "links", "nodes", "planning", "assembling", "stages", "read_network"]
BARRED = {
    "science": {"dask", "distributed", "zarr", "pathlib", "matplotlib"},
    "sweep": {"matplotlib"},
    "cube_statistics": {"sweep", "matplotlib"},
    "plotting": {"sweep", "clusters", "zarr"},
    "cli": {"numpy", "xarray", "dask", "distributed"},
}


def imports_of(path):
    """Layers of ours, and top-level packages of others."""
    package = path.relative_to(ROOT / "dpah_dask").parts[:-1]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) + 1 - node.level] if node.level else ()
            yield (*base, *(node.module or node.names[0].name).split("."))[0]


def test_imports_point_one_way():
    for path in (ROOT / "dpah_dask").rglob("*.py"):
        layer = path.relative_to(ROOT / "dpah_dask").parts[0].removesuffix(".py")
        if layer != "__init__":
            barred = {*LAYERS[LAYERS.index(layer) + 1 :], *BARRED.get(layer, ())}
            assert not barred & set(imports_of(path)), path


def test_no_stage_of_reading_imports_a_later_one():
    for place, stage in enumerate(READING_STAGES[:6]):
        for path in (ROOT / "dpah_dask/files" / stage).glob("*.py"):
            imported = re.findall(r"from \.\.(\w+)", path.read_text(encoding="utf-8"))
            assert not set(imported) & set(READING_STAGES[place + 1 :]), path


def test_no_class_name_occurs_twice():
    modules_of = defaultdict(list)
    for path in sorted((ROOT / "dpah_dask").rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ClassDef):
                modules_of[node.name].append(path.relative_to(ROOT).as_posix())
    assert modules_of
    assert {name: modules for name, modules in modules_of.items() if len(modules) > 1} == {}


def test_no_modules_import_each_other_in_a_circle():
    """Imports inside functions and for type checking count too."""
    graph = nx.DiGraph()
    for path in (ROOT / "dpah_dask").rglob("*.py"):
        module = path.relative_to(ROOT).with_suffix("").parts
        tree = ast.parse(path.read_text(encoding="utf-8"))
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom) and node.level:
                base = (*module[: -node.level], *(node.module.split(".") if node.module else ()))
                graph.add_edges_from(
                    (module, target) for target in (base, *((*base, each.name) for each in node.names))
                )
    assert len(graph) > 100
    assert not list(nx.simple_cycles(graph, 8))


def test_the_machinery_names_no_ranking():
    """But for the two that are the default."""
    for folder in ("cube", "sweep", "config", "cli"):
        for path in (ROOT / "dpah_dask" / folder).glob("*.py"):
            tree = ast.parse(path.read_text(encoding="utf-8"))
            texts = {node.value for node in ast.walk(tree) if isinstance(node, ast.Constant)}
            compared = [part for node in ast.walk(tree) if isinstance(node, ast.Compare) for part in ast.walk(node)]
            assert texts & RANKINGS.keys() <= {"pagerank", "wtf"}, path
            assert not {node.value for node in compared if isinstance(node, ast.Constant)} & RANKINGS.keys(), path
