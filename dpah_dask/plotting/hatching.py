"""Draw stripes over the cells of a map that noise could have coloured."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

_STRIPES = "//////"
_DARK = "#222222"
_LIGHT = "white"
_CORNERS = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
_LIGHTNESS_OF_RGB = (0.3, 0.59, 0.11)


def hatch_cells(axes: Axes, mesh: QuadMesh, is_marked: np.ndarray) -> None:
    """Hatch the marked cells of a mesh: light stripes on dark cells, and dark ones on light cells."""
    colours = mesh.to_rgba(np.ma.asarray(mesh.get_array()))
    is_dark = colours[..., :3] @ _LIGHTNESS_OF_RGB < 0.5
    for ink, cells in ((_LIGHT, is_marked & is_dark), (_DARK, is_marked & ~is_dark)):
        if cells.any():
            lower_left = np.argwhere(cells)[:, np.newaxis, ::-1]  # from (row, column) to (x, y)
            squares = Path.make_compound_path_from_polys(lower_left + _CORNERS)
            # Not add_patch, which measures every square for the axes' limits.
            axes.add_artist(PathPatch(squares, fill=False, hatch=_STRIPES, edgecolor=ink, linewidth=0))


def hatch_key(label: str) -> Patch:
    """Return a legend's entry for the stripes."""
    return Patch(facecolor="white", hatch=_STRIPES, edgecolor=_DARK, linewidth=0.4, label=label)
