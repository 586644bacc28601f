"""Create a cube, or grow one: by cells, rankings, measures or steps."""

from pathlib import Path
from typing import Any

import numpy as np
import zarr

from ..config.grid import values_of
from ..config.merging import merge
from ..config.sweep_config import Stage, SweepConfig
from ..errors import InputError
from ..science.own_code import Absent, digest_of
from .attributes import attributes_of, stored_config
from .folder import CubeFolder, store_at
from .layout import DISK_NAMES, Layout
from .stages import Stages
from .writing import CubeWriter, saving


def planned_config(folder: CubeFolder, asked: SweepConfig) -> SweepConfig:
    """The config that the cube will have. Nothing is written."""
    Layout(asked).check_names()
    if folder.is_free:
        return asked
    stored = stored_config(folder.attributes())
    planned = merge(stored, asked)
    Layout(planned).check_names()
    for kind, named in stored.sources().items():
        for name, then in named.items():
            now = digest_of(planned.sources()[kind][name])
            if isinstance(then, Absent) and then.digest and now and now != then.digest:
                raise InputError(
                    f"The code of the {kind} {name} has changed since {folder.given} was made, which would "
                    "change the meaning of the stored cells. Write to another cube."
                )
    for stage in _stages_to_finish(folder, stored, planned):
        _check_code_is_given(planned, stage, folder)
    return planned


def _stages_to_finish(folder: CubeFolder, stored: SweepConfig, planned: SweepConfig) -> list[Stage]:
    done = np.asarray(zarr.open_array(store_at(folder.current / "done", read_only=True), mode="r", zarr_format=2)[...])
    stages = [stage for stage, _ in Stages.read(folder.current, stored).missing(done)]
    if planned.cells > stored.cells:
        stages.append(Stage())
    if planned.stage != stored.stage:
        stages.append(stored.stage)
    return stages


def _check_code_is_given(planned: SweepConfig, held: Stage, folder: CubeFolder) -> None:
    """A stored piece of the user's that the config leaves out is never imported, so it must not be needed."""
    wanted = Layout(planned).lacking(held)
    needed = {"ranking": wanted, "measure": {name for names in wanted.values() for name in names}}
    for kind, named in planned.sources().items():
        for name, source in named.items():
            if isinstance(source, Absent) and name in needed.get(kind, named):
                raise InputError(f"{folder.given} needs your {kind} {name} for what it lacks. List it in the config.")


def prepare_cube(folder: CubeFolder, config: SweepConfig) -> None:
    """Make the cube hold every cell of a planned config, keeping all that it has."""
    attributes = {} if folder.is_free else folder.attributes()
    stored = stored_config(attributes) if attributes else None
    if stored and stored.to_dict() == config.to_dict():
        return
    with saving(folder.given), folder.replacing() as draft:
        _create(draft, config, attributes | attributes_of(config))
        if stored:
            _copy_cells(folder.path, stored, draft, config)


def _create(path: Path, config: SweepConfig, attributes: dict[str, Any]) -> None:
    layout = Layout(config)
    # Format 2 has settled strings and consolidated metadata, so every reader opens it without a warning.
    group = zarr.open_group(store_at(path), mode="w", zarr_format=2, attributes=attributes)
    scalars = " ".join(DISK_NAMES.get(name, name) for name in config.grid if name not in config.axes)

    def add(name: str, dims: tuple[str, ...], more: dict[str, str], **storage: Any) -> None:
        described = {"_ARRAY_DIMENSIONS": [DISK_NAMES.get(dim, dim) for dim in dims], "long_name": layout.about(name)}
        group.create_array(DISK_NAMES.get(name, name), attributes={**described, **more}, **storage)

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
    place_of = {label: place for place, label in enumerate(new)}
    return np.array([place_of[label] for label in old])


def _copy_cells(source: Path, stored: SweepConfig, target: Path, grown: SweepConfig) -> None:
    old, new = CubeWriter(source, stored), CubeWriter(target, grown)
    old_stages, has_gained = Stages.read(source, stored), stored.stage != grown.stage
    stages = Stages(old_stages.known + ([stored.stage] if has_gained else []), Stages.none(grown).of_cell)
    was = stored.defaults | stored.coordinates
    along = {name: _places(values_of(was[name]), values) for name, values in grown.axes.items()}
    renamed = {name: new.layout.variable_of[measure] for measure, name in old.layout.variable_of.items()}
    for region in old.layout.chunks():
        done, held = old.read("done", region), old_stages.of_cell[region]
        if not (kept := done | (held > 0)).any():
            continue
        records = new.layout.blank(kept.sum())
        for name, dims in old.layout.variables.items():
            within = np.ix_(
                np.arange(len(records)), *(_places(old.layout.labels[dim], new.layout.labels[dim]) for dim in dims)
            )
            records[renamed.get(name, name)][within] = old.read(name, region)[kept]
        at = {dim: found + span.start for dim, found, span in zip(stored.dims, kept.nonzero(), region, strict=True)}
        moved = [places[at.get(name, 0)] for name, places in along.items()]
        numbers = np.ravel_multi_index((*moved, at["run"]), grown.shape)
        new.write(numbers, records, done[kept] & (not has_gained))
        stages.of_cell.flat[numbers] = np.where(done[kept], len(stages.known) - 1, held[kept])
    if len(stages.known) > 1:
        stages.write(target)
