"""The figures and the table of the measures that a config lists, whatever their dimensions."""

from functools import partial

import xarray as xr

from ..cube.attributes import stored_config
from ..cube.layout import Layout
from ..cube_statistics.precision import is_of_loops
from ..cube_statistics.summaries import label_dims, measure_ranges, measures_of, varying
from ..pages.html import Page
from ..plotting.measure_plots import has_theory, plot_measure, plot_theory


def add_measures(page: Page, cube: xr.Dataset, prefix: str) -> None:
    if cube["done"].any():
        draw_measures(page, cube, prefix)
        list_measures(page, cube, prefix)


def draw_measures(page: Page, cube: xr.Dataset, prefix: str) -> None:
    if has_theory(cube):
        caption = "Points are means and standard deviations over the runs."
        page.figure(f"{prefix}theory", partial(plot_theory, cube), caption)
    layout = Layout(stored_config(cube.attrs))
    for name, measure in measures_of(cube).items():
        if varying(cube) or label_dims(cube[name]):
            parity = "" if measure.parity is None else f" At {measure.parity:g}, the groups fare alike."
            caption = f"{name}: the mean over each setting's runs. Bands and bars are standard deviations.{parity}"
            # As on disk, since ego_M.png and ego_m.png can be one file.
            page.figure(f"{prefix}measure_{layout.on_disk(name)}", partial(plot_measure, cube, name), caption)


def list_measures(page: Page, cube: xr.Dataset, prefix: str) -> None:
    if len(ranges := measure_ranges(cube)):
        when = " at the last step" if is_of_loops(cube) else ""
        page.table(f"{prefix}measures", ranges, f"The listed measures{when}, over the settings' means.")
