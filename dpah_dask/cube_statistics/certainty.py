"""Say how sure a sweep's means are: `intervals` and `settled`."""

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
    """Return each measured variable's mean over the runs, with its confidence interval.

    The interval is Student's, over the runs that have a value. So the cube need not be finished. A large cube is read
    in parts.

    Parameters
    ----------
    cube
        A sweep's results or a slice of them, as a Dataset or a path. Or one variable, as a DataArray.
    level
        How often such an interval holds the true mean: above 0 and below 1.

    Returns
    -------
    xarray.Dataset or xarray.DataArray
        The measured variables, with the dimension `run` replaced by `bound`: "low", "mean" and "high". With one run,
        low and high are NaN. A DataArray gives a DataArray.

    Raises
    ------
    InputError
        If the cube no longer has its single runs or has a `bound` of its own, or the one variable holds no measured
        numbers.
    """
    level = check_share("level", level, ends=False)
    opened = cube if isinstance(cube, xr.DataArray) else as_cube(cube)
    _check_runs(opened)
    bound_is_a_variable = isinstance(opened, xr.Dataset) and "bound" in opened
    if bound_is_a_variable or "bound" in opened.coords:
        raise InputError('This cube has a "bound" of its own. Give it as cube.rename(bound="my_bound").')
    if isinstance(opened, xr.DataArray):
        if not _is_measured(opened):
            raise InputError(f"The variable {opened.name} holds no measured numbers, so it has no intervals.")
        return _interval(opened, level)
    measured = {name: values for name, values in opened.data_vars.items() if _is_measured(values)}
    return xr.Dataset({name: _interval(values, level) for name, values in measured.items()}, attrs=opened.attrs)


def settled(cube: CubeSource, *, local: bool = False, beta: float = BETA) -> xr.DataArray:
    """Say for each setting whether its runs suffice to call the minority under-, fairly or over-represented.

    Parameters
    ----------
    cube
        A sweep's results or a slice of them, as a Dataset or a path.
    local
        Give one result for each top-k, instead of one for the whole ranking.
    beta
        The half-width of the fair band: ME within this distance of 0 counts as fair.

    Returns
    -------
    xarray.DataArray
        True where the whole 90% interval of mean ME lies on one of those three sides. False with fewer than two runs.

    Raises
    ------
    InputError
        If the cube no longer has its single runs, or has no ME.
    """
    check_share("beta", beta)
    opened = as_cube(cube)
    name = "me_k" if local else "me"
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
    is_numeric = values.dtype.kind in "biuf"
    return has_runs and is_numeric and values.name != "done"


def _interval(values: xr.DataArray, level: float) -> xr.DataArray:
    means = run_means(values, level)
    bounds = xr.concat([means.low, means.mean, means.high], "bound").assign_coords(bound=BOUNDS)
    dims = ["bound" if dim == "run" else dim for dim in values.dims]
    return bounds.transpose(*dims, ...).rename(values.name).assign_attrs(values.attrs)
