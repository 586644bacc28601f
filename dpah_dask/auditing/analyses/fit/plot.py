"""The network among the fitted models."""

from matplotlib.figure import Figure

from ....plotting.model_plots import plot_models_and_points
from ....science.rankings.registry import ranking_title
from ...findings import Findings
from ..papers_view import PAPERS_VIEW
from .result import Fit


def draw_models(findings: Findings, fit: Fit) -> Figure:
    """Draw the network among the fitted models, in the plane of ME and Gini (Figures 7 and S9)."""
    models = {ranking_title(name): rows for name, rows in fit.models.groupby("ranking", sort=False)}
    points = {
        ranking_title(name): {"the network": (result.gini, result.me)}
        for name, result in PAPERS_VIEW.of(findings).items()
    }
    return plot_models_and_points(
        models, points, "The network and its fitted models (mean ± sd)", findings.standard.beta
    )
