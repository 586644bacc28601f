"""Create a cube, or grow one into a larger grid."""

import json
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import zarr

from .. import __version__
from ..config.grid import values_of
from ..config.merging import merge
from ..config.sweep_config import SweepConfig
from ..errors import InputError
from ..science.rankings.registry import FROM_CIRCLES
from .folder import CubeFolder, store_at, stored_config
from .layout import DISK_NAMES, FORMAT_VERSION, LONG_NAMES, Layout
from .writing import CubeWriter, saving

_LIBRARIES = ("numpy", "scipy", "numba", "fast-pagerank", "dask", "xarray", "zarr")


def planned_config(folder: CubeFolder, asked: SweepConfig, ranking_code: dict[str, str]) -> SweepConfig:
    """The config that the cube will have. Nothing is written."""
    if folder.is_free:
        return asked
    attributes = folder.attributes()
    for name, digest in json.loads(attributes["ranking_code"]).items():
        if ranking_code.get(name, digest) != digest:
            raise InputError(
                f"The code of the ranking {name} has changed since {folder.given} was made, which would "
                "change the meaning of the stored cells. Write to another cube."
            )
    return merge(stored_config(attributes), asked)


def prepare_cube(folder: CubeFolder, config: SweepConfig, ranking_code: dict[str, str]) -> None:
    """Make the cube hold every cell of a planned config, keeping those it has."""
    attributes = {} if folder.is_free else folder.attributes()
    stored = stored_config(attributes) if attributes else None
    if stored and (stored.grid, stored.runs) == (config.grid, config.runs):
        return
    with saving(folder.given), folder.replacing() as draft:
        _create(draft, config, attributes | _attributes(config, ranking_code))
        if stored:
            _copy_cells(folder.path, stored, CubeWriter(draft, config))


def _attributes(config: SweepConfig, ranking_code: dict[str, str]) -> dict[str, Any]:
    attributes = {
        "dpah_format_version": FORMAT_VERSION,
        "config": json.dumps(config.to_dict()),
        "ranking_code": json.dumps(ranking_code),
        "versions": json.dumps({"dpah-dask": __version__} | {name: version(name) for name in _LIBRARIES}),
    }
    if set(FROM_CIRCLES) & set(config.rankings):
        methods = {int(n): config.options.circle_method(int(n)) for n in values_of(config.grid["n"])}
        attributes["circles_by_n"] = json.dumps(methods)
    return attributes


def _create(path: Path, config: SweepConfig, attributes: dict[str, Any]) -> None:
    layout = Layout(config)
    # Format 2 has settled strings and consolidated metadata, so every reader opens it without a warning.
    group = zarr.open_group(store_at(path), mode="w", zarr_format=2, attributes=attributes)
    scalars = " ".join(DISK_NAMES.get(name, name) for name in config.grid if name not in config.axes)

    def add(name: str, dims: tuple[str, ...], more: dict[str, str], **storage: Any) -> None:
        described = {"_ARRAY_DIMENSIONS": [DISK_NAMES.get(dim, dim) for dim in dims], "long_name": LONG_NAMES[name]}
        group.create_array(DISK_NAMES.get(name, name), attributes={**described, **more}, **storage)

    # Without a fill value xarray masks nothing; Zarr must then be told to store chunks of zeros.
    unmasked = {"fill_value": None, "config": {"write_empty_chunks": True}}
    for name, labels in (config.grid | {"run": range(config.runs)} | layout.labels).items():
        values = np.asarray(labels)
        add(name, (name,) * values.ndim, {}, data=values, chunks=values.shape, **unmasked)
    coordinates = {"coordinates": scalars} if scalars else {}
    for name, dims in layout.variables.items():
        tail = layout.record[name].shape
        add(
            name,
            config.dims + dims,
            coordinates,
            shape=config.shape + tail,
            chunks=layout.chunk_shape + tail,
            dtype="<f8",
            fill_value=np.nan,
        )
    add("done", config.dims, coordinates, data=np.zeros(config.shape, bool), chunks=layout.chunk_shape, **unmasked)
    zarr.consolidate_metadata(store_at(path), zarr_format=2)


def _copy_cells(source: Path, stored: SweepConfig, target: CubeWriter) -> None:
    old, grown = CubeWriter(source, stored), target.layout.config
    for region in old.layout.chunks():
        done = old.read("done", region)
        if not done.any():
            continue
        records = np.empty(done.sum(), old.layout.record)
        for name in old.layout.variables:
            records[name] = old.read(name, region)[done]
        at = {dim: found + span.start for dim, found, span in zip(stored.dims, done.nonzero(), region, strict=True)}
        moved = [
            np.searchsorted(values, values_of(stored.grid[name]))[at.get(name, 0)]
            for name, values in grown.axes.items()
        ]
        target.write(np.ravel_multi_index((*moved, at["run"]), grown.shape), records)
