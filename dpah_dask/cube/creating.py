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
from .layout import Layout, Region
from .stages import Stages
from .writing import CubeWriter, saving


def planned_config(folder: CubeFolder, asked: SweepConfig) -> SweepConfig:
    """Return the config that the cube will have, or refuse one that does not fit the cube. Nothing is written."""
    Layout(asked).check_names()
    contents = None if folder.is_free else Contents.read(folder)
    if contents is None or contents.filled is None:  # a cube without values takes any config
        return _with_measures_of_new_loops(asked)
    planned = merge(contents.filled, asked)
    Layout(planned).check_names()
    _check_code_is_unchanged(contents.filled, planned, folder)
    for stage in contents.stages_to_finish(planned):
        _check_code_is_given(planned, stage, folder)
    return planned


def _with_measures_of_new_loops(config: SweepConfig) -> SweepConfig:
    taken = {*config.grid, *(measure.name for measure in config.measure_pieces.values())}
    added = {}
    if config.feedback:
        added = {name: name for name in MEASURES_OF_NEW_LOOPS if name not in taken}
    return replace(config, measures=config.measures | added)


def _check_code_is_unchanged(stored: SweepConfig, planned: SweepConfig, folder: CubeFolder) -> None:
    for kind, name, source in stored.each_source():
        if isinstance(source, Absent) and not has_digest(planned.sources()[kind][name], source.digest):
            raise InputError(
                f"The code of the {kind} {name} has changed since {folder.given} got its values, or a helper or "
                "value that it uses has. That would change the meaning of the stored cells. Write to another cube."
            )


def _check_code_is_given(planned: SweepConfig, held: Stage, folder: CubeFolder) -> None:
    """Refuse a config that leaves out a function of the user's which the cells at this stage still need.

    A function that only the cube names is never imported.
    """
    lacking = Layout(planned).lacking(held)
    for kind, name, source in planned.each_source():
        if kind == "ranking":
            is_needed = name in lacking
        elif kind == "measure":
            is_needed = any(name in measures for measures in lacking.values())
        else:
            is_needed = True  # networks are not stored, so all that makes them runs again
        if is_needed and isinstance(source, Absent):
            raise InputError(f"{folder.given} needs your {kind} {name} for what it lacks. List it in the config.")


def prepare_cube(folder: CubeFolder, config: SweepConfig) -> None:
    """Make the cube hold every cell of a planned config, keeping all the values that it has."""
    contents = None if folder.is_free else Contents.read(folder)
    if contents and _is_up_to_date(contents, config):
        return
    attributes = folder.attributes() if contents else {}
    with saving(folder.given), folder.replacing() as draft:
        _create(draft, config, attributes | attributes_of(config))
        if contents and contents.filled:
            _CellCopier(folder.path, contents, draft, config).copy()


def _is_up_to_date(contents: Contents, config: SweepConfig) -> bool:
    # Cells that are still to come must stand under the digests of the code that computes them.
    if not contents.done.all() and digests_of(contents.config) != digests_of(config):
        return False
    return _what_is_stored(contents.config) == _what_is_stored(config)


def _what_is_stored(config: SweepConfig) -> tuple[Any, ...]:
    network = config.given.stored if config.given else None
    return config.to_dict(), network, config.calls, Layout(config).variables


def digests_of(config: SweepConfig) -> dict[tuple[str, str], str]:
    """Return the digest of each function of the user's, by kind and name."""
    return {(kind, name): digest_of(source) for kind, name, source in config.each_source() if is_own(source)}


def _create(path: Path, config: SweepConfig, attributes: dict[str, Any]) -> None:
    """Write a cube in which no cell is done."""
    layout = Layout(config)
    # Zarr's format 2 has settled strings and consolidated metadata, so every reader opens it without a warning.
    group = zarr.open_group(store_at(path), mode="w", zarr_format=2, attributes=attributes)

    def add_array(name: str, dims: tuple[str, ...], more_attributes: dict[str, str], **storage: Any) -> None:
        for_xarray = {"_ARRAY_DIMENSIONS": [layout.on_disk(dim) for dim in dims], "long_name": layout.about(name)}
        group.create_array(layout.on_disk(name), attributes={**for_xarray, **more_attributes}, **storage)

    # Without a fill value xarray masks nothing; Zarr must then be told to store chunks of zeros.
    unmasked = {"fill_value": None, "config": {"write_empty_chunks": True}}
    coordinates = config.coordinates | {"run": range(config.runs)} | layout.labels
    for name, labels in coordinates.items():
        values = np.asarray(labels)
        own_dim = (name,) if values.ndim else ()
        add_array(name, own_dim, {}, data=values, chunks=values.shape, **unmasked)

    # xarray takes a single value for a coordinate only if the variables name it in this attribute.
    scalars = " ".join(layout.on_disk(name) for name in config.grid if name not in config.axes)
    scalar_coordinates = {"coordinates": scalars} if scalars else {}
    for name, dims in layout.variables.items():
        shape_in_cell = layout.record[name].shape
        add_array(
            name,
            config.dims + dims,
            scalar_coordinates,
            shape=config.shape + shape_in_cell,
            chunks=layout.chunk_shape + shape_in_cell,
            dtype="<f8",
            fill_value=np.nan,
        )
    done = np.zeros(config.shape, bool)
    add_array("done", config.dims, scalar_coordinates, data=done, chunks=layout.chunk_shape, **unmasked)
    zarr.consolidate_metadata(store_at(path), zarr_format=2)


class _CellCopier:
    """Copies the values of a stored cube into a grown one that is still empty, chunk by chunk."""

    def __init__(self, source: Path, contents: Contents, target: Path, grown: SweepConfig) -> None:
        self.contents = contents
        self.target = target
        self.grown = grown
        self.old = CubeWriter(source, contents.config)
        self.new = CubeWriter(target, grown)
        # What is copied: the old layout without the pieces that no cell has values of.
        self.filled = Layout(contents.filled or contents.config)
        # Along each axis of the grown cube, the new place of each stored value.
        earlier = contents.earlier_values(grown)
        self.new_places = {name: _places(values_of(earlier[name]), values) for name, values in grown.axes.items()}
        # A measure's variable is renamed if the grid has gained a parameter of its name.
        self.new_names = {
            variable: self.new.layout.variable_of[measure] for measure, variable in self.filled.variable_of.items()
        }

    def copy(self) -> None:
        stages = Stages(self.contents.stages.known, Stages.none(self.grown).of_cell)
        is_stage_complete = np.array([not self.new.layout.lacking(stage) for stage in stages.known])
        for region in self.old.layout.chunks():
            stage_of_cell = self.contents.stages.of_cell[region]
            has_values = stage_of_cell > 0
            if not has_values.any():
                continue
            records = self._records(region, has_values)
            numbers = self._new_numbers(region, has_values)
            held = stage_of_cell[has_values]
            is_done = is_stage_complete[held]
            self.new.write(numbers, records, is_done)
            stages.of_cell.flat[numbers] = np.where(is_done, 0, held)  # a cell that is done needs no entry
        if stages.of_cell.any():
            stages.write(self.target)

    def _records(self, region: Region, has_values: np.ndarray) -> np.ndarray:
        """Read these cells of a chunk as records of the new layout."""
        records = self.new.layout.blank(has_values.sum())
        for name, dims in self.filled.variables.items():
            old_index = self._index_of_filled(self.old.layout, dims, len(records))
            new_index = self._index_of_filled(self.new.layout, dims, len(records))
            stored = self.old.read(name, region)[has_values]
            records[self.new_names.get(name, name)][new_index] = stored[old_index]
        return records

    def _index_of_filled(self, layout: Layout, dims: tuple[str, ...], cells: int) -> tuple[np.ndarray, ...]:
        """Return the index that picks the labels that have values from a variable of so many cells in this layout."""
        places = [_places(self.filled.labels[dim], layout.labels[dim]) for dim in dims]
        return np.ix_(np.arange(cells), *places)

    def _new_numbers(self, region: Region, has_values: np.ndarray) -> np.ndarray:
        """Return the numbers that these cells of a chunk have in the grown cube."""
        old_places = {}
        for dim, in_chunk, span in zip(self.contents.config.dims, has_values.nonzero(), region, strict=True):
            old_places[dim] = in_chunk + span.start
        # Along an axis that the stored cube lacks, all of its cells have the same one value.
        places = [new_places[old_places.get(name, 0)] for name, new_places in self.new_places.items()]
        return np.ravel_multi_index((*places, old_places["run"]), self.grown.shape)


def _places(old: Any, new: Any) -> np.ndarray:
    """Return the place of each old label among the new ones, or -1 for one that is dropped."""
    place_of = {label: place for place, label in enumerate(new)}
    return np.array([place_of.get(label, -1) for label in old])
