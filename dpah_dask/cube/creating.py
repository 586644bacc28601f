"""Create a cube, or grow one: by cells, rankings, measures or steps."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import zarr

from ..config.feedback import MEASURES_OF_NEW_LOOPS
from ..config.grid import values_of
from ..config.merging import merge
from ..config.sweep_config import Stage, SweepConfig
from ..errors import InputError
from ..science.own_code.digests import digest_of, has_digest
from ..science.own_code.sources import Absent, is_own
from .attributes import attributes_of
from .contents import Contents
from .folder import CubeFolder, store_at
from .layout import Layout
from .stages import Stages
from .writing import CubeWriter, saving


def planned_config(folder: CubeFolder, asked: SweepConfig) -> SweepConfig:
    """The config that the cube will have. Nothing is written."""
    Layout(asked).check_names()
    if folder.is_free or (contents := Contents.read(folder)).filled is None:
        return _with_measures_of_new_loops(asked)
    planned = merge(contents.filled, asked)
    Layout(planned).check_names()
    for kind, named in contents.filled.sources().items():
        for name, then in named.items():
            if isinstance(then, Absent) and not has_digest(planned.sources()[kind][name], then.digest):
                raise InputError(
                    f"The code of the {kind} {name} has changed since {folder.given} got its values, or a helper or "
                    "value that it uses has. That would change the meaning of the stored cells. Write to another cube."
                )
    for stage in contents.stages_to_finish(planned):
        _check_code_is_given(planned, stage, folder)
    return planned


def _with_measures_of_new_loops(config: SweepConfig) -> SweepConfig:
    taken = {*config.grid, *(measure.name for measure in config.measure_pieces.values())}
    added = {name: name for name in MEASURES_OF_NEW_LOOPS if config.feedback and name not in taken}
    return replace(config, measures=config.measures | added)


def _check_code_is_given(planned: SweepConfig, held: Stage, folder: CubeFolder) -> None:
    """A stored piece of the user's that the config leaves out is never imported, so it must not be needed."""
    wanted = Layout(planned).lacking(held)
    needed = {"ranking": wanted, "measure": {name for names in wanted.values() for name in names}}
    for kind, named in planned.sources().items():
        for name, source in named.items():
            if isinstance(source, Absent) and name in needed.get(kind, named):
                raise InputError(f"{folder.given} needs your {kind} {name} for what it lacks. List it in the config.")


def prepare_cube(folder: CubeFolder, config: SweepConfig) -> None:
    """Make the cube hold every cell of a planned config, keeping all the values that it has."""
    contents = None if folder.is_free else Contents.read(folder)
    # Cells that are still to come must stand under the digests of the code that computes them.
    is_stamped = contents and (contents.done.all() or digests_of(contents.config) == digests_of(config))
    if contents and is_stamped and _described(contents.config) == _described(config):
        return
    attributes = folder.attributes() if contents else {}
    with saving(folder.given), folder.replacing() as draft:
        _create(draft, config, attributes | attributes_of(config))
        if contents and contents.filled:
            _copy_cells(folder.path, contents, draft, config)


def _described(config: SweepConfig) -> tuple[Any, ...]:
    return config.to_dict(), config.given and config.given.stored, config.calls, Layout(config).variables


def digests_of(config: SweepConfig) -> dict[tuple[str, str], str]:
    sources = {(kind, name): source for kind, named in config.sources().items() for name, source in named.items()}
    return {key: digest_of(source) for key, source in sources.items() if is_own(source)}


def _create(path: Path, config: SweepConfig, attributes: dict[str, Any]) -> None:
    layout = Layout(config)
    # Format 2 has settled strings and consolidated metadata, so every reader opens it without a warning.
    group = zarr.open_group(store_at(path), mode="w", zarr_format=2, attributes=attributes)
    scalars = " ".join(layout.on_disk(name) for name in config.grid if name not in config.axes)

    def add(name: str, dims: tuple[str, ...], more: dict[str, str], **storage: Any) -> None:
        described = {"_ARRAY_DIMENSIONS": [layout.on_disk(dim) for dim in dims], "long_name": layout.about(name)}
        group.create_array(layout.on_disk(name), attributes={**described, **more}, **storage)

    # Without a fill value xarray masks nothing; Zarr must then be told to store chunks of zeros.
    unmasked = {"fill_value": None, "config": {"write_empty_chunks": True}}
    for name, labels in (config.coordinates | {"run": range(config.runs)} | layout.labels).items():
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


def _places(old: Any, new: Any) -> np.ndarray:
    """-1 for a label that is dropped."""
    place_of = {label: place for place, label in enumerate(new)}
    return np.array([place_of.get(label, -1) for label in old])


def _copy_cells(source: Path, contents: Contents, target: Path, grown: SweepConfig) -> None:
    stored, filled = contents.config, Layout(contents.filled or contents.config)
    old, new = CubeWriter(source, stored), CubeWriter(target, grown)
    stages = Stages(contents.stages.known, Stages.none(grown).of_cell)
    is_whole = np.array([not new.layout.lacking(stage) for stage in stages.known])
    was = contents.earlier_values(grown)
    along = {name: _places(values_of(was[name]), values) for name, values in grown.axes.items()}
    renamed = {name: new.layout.variable_of[measure] for measure, name in filled.variable_of.items()}

    def places(layout: Layout, dims: tuple[str, ...], cells: int) -> tuple[np.ndarray, ...]:
        return np.ix_(np.arange(cells), *(_places(filled.labels[dim], layout.labels[dim]) for dim in dims))

    for region in old.layout.chunks():
        held = contents.stages.of_cell[region]
        if not (kept := held > 0).any():
            continue
        records = new.layout.blank(kept.sum())
        for name, dims in filled.variables.items():
            values = old.read(name, region)[kept][places(old.layout, dims, len(records))]
            records[renamed.get(name, name)][places(new.layout, dims, len(records))] = values
        at = {dim: found + span.start for dim, found, span in zip(stored.dims, kept.nonzero(), region, strict=True)}
        moved = [new_places[at.get(name, 0)] for name, new_places in along.items()]
        numbers = np.ravel_multi_index((*moved, at["run"]), grown.shape)
        new.write(numbers, records, is_whole[held[kept]])
        stages.of_cell.flat[numbers] = np.where(is_whole[held[kept]], 0, held[kept])
    if stages.of_cell.any():
        stages.write(target)
