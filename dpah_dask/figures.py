"""Each function returns a matplotlib Figure. `save` writes one as PNG and PDF."""

from matplotlib.figure import Figure

from .auditing.analyses.fit import FIT
from .auditing.analyses.fit.plot import draw_models
from .auditing.analyses.groups import GROUPS
from .auditing.analyses.groups.plot import draw_groups
from .auditing.analyses.network.plot import draw_degrees
from .auditing.analyses.papers_view import PAPERS_VIEW
from .auditing.analyses.papers_view.plot import draw_curves
from .auditing.analyses.verdict import VERDICT
from .auditing.analyses.verdict.plot import draw_shares
from .auditing.results import Audit
from .errors import InputError
from .plotting.loop_plots import plot_loops
from .plotting.measure_plots import plot_measure, plot_theory
from .plotting.region_maps import plot_global_regions, plot_local_regions, plot_region_key
from .plotting.small_networks import plot_small_networks, plot_top_k_table
from .plotting.strategy_plots import plot_fair_ranges
from .plotting.style import save
from .plotting.trends import plot_density, plot_disparity, plot_effects, plot_importances

__all__ = [
    "plot_audit_curves",
    "plot_degrees",
    "plot_density",
    "plot_disparity",
    "plot_effects",
    "plot_fair_ranges",
    "plot_fitted_models",
    "plot_global_regions",
    "plot_groups",
    "plot_importances",
    "plot_local_regions",
    "plot_loops",
    "plot_measure",
    "plot_region_key",
    "plot_share_down_ranking",
    "plot_small_networks",
    "plot_theory",
    "plot_top_k_table",
    "save",
]


def plot_share_down_ranking(audit: Audit) -> Figure:
    """The minority's share of the best nodes, for lists of every length, in its band of chance.

    Parameters
    ----------
    audit : Audit
        What `dpah_dask.audit` returned.
    """
    return draw_shares(audit.findings, VERDICT.of(audit.findings))


def plot_groups(audit: Audit) -> Figure:
    """Each group's share of the top over its share of the nodes, the largest groups first.

    Parameters
    ----------
    audit : Audit
        What `dpah_dask.audit` returned.
    """
    if not GROUPS.has_run(audit.findings):
        raise InputError("This figure needs an audit with each_group=True.")
    return draw_groups(audit.findings, GROUPS.of(audit.findings))


def plot_audit_curves(audit: Audit) -> Figure:
    """Gini and the minority's share within each top-k, under both conventions. Bands span the seeds.

    Parameters
    ----------
    audit : Audit
        What `dpah_dask.audit` returned.
    """
    return draw_curves(audit.findings, PAPERS_VIEW.of(audit.findings))


def plot_fitted_models(audit: Audit) -> Figure:
    """The network among the fitted models, in the plane of ME and Gini (Figures 7 and S9).

    Parameters
    ----------
    audit : Audit
        What `dpah_dask.audit` returned.
    """
    if not FIT.has_run(audit.findings):
        raise InputError("This figure needs an audit with fit=True.")
    return draw_models(audit.findings, FIT.of(audit.findings))


def plot_degrees(audit: Audit) -> Figure:
    """Each group's in- and out-degrees and, after a fit, those of one network of the fitted model.

    Parameters
    ----------
    audit : Audit
        What `dpah_dask.audit` returned.
    """
    return draw_degrees(audit.findings)
