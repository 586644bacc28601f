"""Each function returns a matplotlib Figure. `save` writes one as PNG and PDF."""

from .audit_plots import plot_audit_curves, plot_degrees, plot_fitted_models
from .loop_plots import plot_loops
from .measure_plots import plot_measure, plot_theory
from .region_maps import plot_global_regions, plot_local_regions, plot_region_key
from .small_networks import plot_small_networks, plot_top_k_table
from .strategy_plots import plot_fair_ranges
from .style import save
from .trends import plot_density, plot_disparity, plot_effects, plot_importances
from .verdict_plots import plot_groups, plot_share_down_ranking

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
