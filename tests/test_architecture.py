import ast
import re

from support import ROOT

import dpah_dask as dpah

LAYERS = ["errors", "console", "garbage", "science", "files", "config", "cube", "clusters", "sweep", "analysis",
          "auditing", "figures", "reports", "audits", "reproduction", "cli", "__main__"]  # fmt: skip
BARRED = {
    "science": {"dask", "distributed", "zarr", "pathlib", "matplotlib"},
    "sweep": {"matplotlib"},
    "analysis": {"sweep", "matplotlib"},
    "figures": {"sweep", "clusters", "zarr"},
    "cli": {"numpy", "xarray", "dask", "distributed"},
}


def imports_of(path):
    """Layers of ours, and top-level packages of others."""
    package = path.relative_to(ROOT / "dpah_dask").parts[:-1]
    for node in ast.walk(ast.parse(path.read_text())):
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


def test_every_public_name_loads_and_is_in_the_reference():
    reference = (ROOT / "docs/api.md").read_text()
    for module in (dpah, dpah.figures):
        for name in module.__all__:
            assert getattr(module, name).__doc__ and re.search(rf"`{name}\b", reference), name
