"""Plots of cubes and audits.

Each plot returns a matplotlib Figure, which shows itself in a notebook. `save` writes one as PNG and PDF.
"""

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
    """Plot the minority's share of the best nodes, for lists of every length, in its band of chance.

    This is the picture of the audit's verdict.

    Parameters
    ----------
    audit
        What `dpah_dask.audit` returned.
    """
    return draw_shares(audit.findings, VERDICT.of(audit.findings))


def plot_groups(audit: Audit) -> Figure:
    """Plot each group's share of the top divided by its share of the nodes, the largest groups first.

    Parameters
    ----------
    audit
        What `dpah_dask.audit` returned.

    Raises
    ------
    InputError
        If the audit did not judge each group, as it does with `each_group=True`.
    """
    if not GROUPS.has_run(audit.findings):
        raise InputError("This figure needs an audit with each_group=True.")
    return draw_groups(audit.findings, GROUPS.of(audit.findings))


def plot_audit_curves(audit: Audit) -> Figure:
    """Plot Gini and the minority's share within each top-k of an audited network.

    Each convention for the top-k gets a column. Bands span the seeds.

    Parameters
    ----------
    audit
        What `dpah_dask.audit` returned.
    """
    return draw_curves(audit.findings, PAPERS_VIEW.of(audit.findings))


def plot_fitted_models(audit: Audit) -> Figure:
    """Plot an audited network among its fitted models, in the plane of ME and Gini (the paper's Figures 7 and S9).

    Parameters
    ----------
    audit
        What `dpah_dask.audit` returned.

    Raises
    ------
    InputError
        If the audit was made without `fit=True`.
    """
    if not FIT.has_run(audit.findings):
        raise InputError("This figure needs an audit with fit=True.")
    return draw_models(audit.findings, FIT.of(audit.findings))


def plot_degrees(audit: Audit) -> Figure:
    """Plot each group's in- and out-degrees and, after a fit, those of one network of the fitted model.

    Parameters
    ----------
    audit
        What `dpah_dask.audit` returned.
    """
    return draw_degrees(audit.findings)
