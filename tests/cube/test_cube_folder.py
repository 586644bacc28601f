"""A cube on disk: opening it, its lock, and the folder that it is in."""

import errno
import shutil
import warnings

import filelock
import pytest
import xarray as xr
import zarr
from support import SMALL, command, config, files_of

import dpah_dask as dpah
from dpah_dask.cube.folder import CubeFolder


def test_plain_xarray_opens_it_silently(small_cube):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        cube = xr.open_zarr(small_cube).load()
    assert cube.gini_k.dims == ("f_m", "h_majority", "h_minority", "run", "ranking", "k")
    assert cube.done.dtype == bool
    assert cube.done.all()
    assert cube.n.item() == 200
    assert all(variable.attrs["long_name"] for variable in cube.variables.values())
    assert len({path.lower() for path in files_of(small_cube)}) == len(files_of(small_cube))


def test_any_cells_network_can_be_made_again(small_cube):
    cube = dpah.open_cube(small_cube)
    where = {"f_m": 0.5, "h_MM": 0.1, "h_mm": 0.9, "run": 2}
    for network in (dpah.cell_network(small_cube, **where), dpah.cell_network(cube.sel(where))):
        measured = dpah.disparity(dpah.rank(network), network.minority)
        assert measured.gini.item() == cube.gini.sel(where | {"ranking": "pagerank"}).item()
    with pytest.raises(dpah.InputError, match="Say which f_m"):
        dpah.cell_network(cube)


def test_other_files_and_newer_cubes_are_left_alone(small_cube, tmp_path, out):
    (tmp_path / "thesis.txt").write_text("mine")
    for path in (tmp_path, tmp_path / "thesis.txt"):
        with pytest.raises(dpah.InputError, match="not a dpah cube"):
            dpah.run_sweep(SMALL, path)
    assert files_of(tmp_path) == {"thesis.txt": b"mine"}
    shutil.copytree(small_cube, out)
    zarr.open_group(out).attrs["dpah_format_version"] = 99
    with pytest.raises(dpah.InputError, match="Upgrade"):
        dpah.open_cube(out)


def test_a_cube_in_use_is_refused(small_cube):
    with CubeFolder(small_cube).held():
        assert "A run is writing" in command("status", small_cube).stdout
        with pytest.raises(dpah.InputError, match="in use"):
            dpah.run_sweep(SMALL, small_cube)
    assert not dpah.cube_status(small_cube).running


def test_a_folder_that_exists_stays_the_same_folder(client, tmp_path, monkeypatch):
    folder = tmp_path / "private"
    folder.mkdir(mode=0o700)
    (folder / "lost+found").mkdir()  # as at the top of a mounted disk
    monkeypatch.chdir(folder)
    before = folder.stat()
    for runs in (1, 2):
        assert dpah.run_sweep(config(runs=runs), ".", client).done.sum() == runs
    assert (folder.stat().st_ino, folder.stat().st_mode) == (before.st_ino, before.st_mode)
    assert list(tmp_path.iterdir()) == [folder]


NOT_ON_WINDOWS = pytest.mark.posix("a name that Windows forbids")


@pytest.mark.parametrize(
    "name",
    [pytest.param("a::b.zarr", marks=NOT_ON_WINDOWS), pytest.param("a[1]*?.zarr", marks=NOT_ON_WINDOWS), "50% #1.zarr"],
)
def test_any_name_of_a_folder_will_do(name, client, tmp_path):
    for runs in (1, 2):
        assert dpah.run_sweep(config(runs=runs), tmp_path / name, client).gini.count() == 2 * runs


@pytest.mark.parametrize("error", [NotImplementedError(), OSError(errno.ENOLCK, "No locks available")])
def test_a_file_system_without_locks_is_used_with_a_notice(error, client, out, monkeypatch, capsys):
    def unsupported(*arguments, **options):
        raise error

    monkeypatch.setattr(filelock.FileLock, "acquire", unsupported)
    assert dpah.run_sweep(config(), out, client).done.all()
    (out / ".dpah.lock").touch()
    assert "has no locks" in capsys.readouterr().err
    assert not dpah.cube_status(out).running
