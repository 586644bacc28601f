"""Does a ranking algorithm treat the minority of a social network fairly, and why?"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

# Names load on first use, so that `dpah --help` and each worker import only what they need.
_HOMES = {
    "InputError": "errors",
    "SweepError": "errors",
    "Network": "science.network",
    "generate": "science.models.growth",
    "rank": "science.rankings.registry",
    "disparity": "science.measures.disparity",
    "region": "science.measures.regions",
    "open_cube": "cube.reading",
    "cube_status": "cube.reading",
    "cell_network": "cube.reading",
    "connect": "clusters.connection",
    "run_sweep": "sweep.running",
    "read_network": "files.reading",
    "write_network": "files.writing",
    "regions": "analysis.summaries",
    "correlations": "analysis.summaries",
    "forests": "analysis.forests",
    "fair_ranges": "analysis.strategies",
    "audit": "auditing.audit",
    "report": "reports.sweep_report",
    "audit_report": "reports.audit_report",
    "reproduce": "reproduction.steps",
}
__all__ = [*_HOMES, "figures"]


def __getattr__(name: str) -> Any:
    if name == "figures":
        return import_module(".figures", __name__)
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return __all__
