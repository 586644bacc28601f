"""How sure a sweep is: `intervals` and `settled`."""

from typing import overload

import xarray as xr

from ..cube.reading import CubeSource, as_cube
from ..errors import InputError, check_share
from ..science.measures.regions import BETA
from .run_means import LEVEL, run_means

BOUNDS = ["low", "mean", "high"]


@overload
def intervals(cube: xr.DataArray, level: float = LEVEL) -> xr.DataArray: ...
@overload
def intervals(cube: CubeSource, level: float = LEVEL) -> xr.Dataset: ...
def intervals(cube: CubeSource | xr.DataArray, level: float = LEVEL) -> xr.Dataset | xr.DataArray:
    """Each mean over the runs that have a value, with Student's interval.

    Parameters
    ----------
    cube : Dataset, DataArray or path
        A sweep's results, a slice of them, or one variable.
    level : float
        How often such an interval holds the true mean.

    Returns
    -------
    Dataset or DataArray
        The measured variables, with `run` replaced by `bound`: "low", "mean" and "high". With one run, low and high
        are NaN.
    """
    level = check_share("level", level, ends=False)
    opened = cube if isinstance(cube, xr.DataArray) else as_cube(cube)
    _check_runs(opened)
    if "bound" in opened.coords or (isinstance(opened, xr.Dataset) and "bound" in opened):
        raise InputError('This cube has a "bound" of its own. Give it as cube.rename(bound="my_bound").')
    if isinstance(opened, xr.DataArray):
        if not _is_measured(opened):
            raise InputError(f"The variable {opened.name} holds no measured numbers, so it has no intervals.")
        return _interval(opened, level)
    measured = {name: values for name, values in opened.data_vars.items() if _is_measured(values)}
    return xr.Dataset({name: _interval(values, level) for name, values in measured.items()}, attrs=opened.attrs)


def settled(cube: CubeSource, *, local: bool = False, beta: float = BETA) -> xr.DataArray:
    """Whether a setting's runs suffice to call the minority under-represented, fairly represented or over-represented.

    Parameters
    ----------
    cube : Dataset or path
        A sweep's results, or a slice of them.
    local : bool
        One result for each top-k, instead of one for the whole ranking.
    beta : float
        ME within this distance of 0 counts as fair.

    Returns
    -------
    DataArray
        True where the whole 90% interval of mean ME lies on one of those three sides. False with fewer than two runs.
    """
    check_share("beta", beta)
    opened, name = as_cube(cube), "me_k" if local else "me"
    _check_runs(opened)
    if name not in opened:
        raise InputError(f"This needs the cube's variable {name}.")
    is_settled = run_means(opened[name]).is_settled(beta)
    return is_settled.rename("settled").assign_attrs(long_name="whether the interval of ME lies on one side")


def _check_runs(cube: xr.Dataset | xr.DataArray) -> None:
    if "run" not in cube.coords and "run" not in cube.dims:
        raise InputError("This needs a cube with its single runs, as open_cube gives it.")


def _is_measured(values: xr.DataArray) -> bool:
    has_runs = "run" in values.dims or "run" in values.coords
    return has_runs and values.name != "done" and values.dtype.kind in "biuf"


def _interval(values: xr.DataArray, level: float) -> xr.DataArray:
    means = run_means(values, level)
    bounds = xr.concat([means.low, means.mean, means.high], "bound").assign_coords(bound=BOUNDS)
    in_order = bounds.transpose(*("bound" if dim == "run" else dim for dim in values.dims), ...)
    return in_order.rename(values.name).assign_attrs(values.attrs)
