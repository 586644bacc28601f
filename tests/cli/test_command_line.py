"""The command's help, its messages for mistakes, and its start in awkward installs."""

import os
import shutil
import subprocess
import sys

import pytest
from support import ROOT, command, config

import dpah_dask as dpah
from dpah_dask.science.models.registry import MODELS
from dpah_dask.science.rankings.registry import RANKINGS


def test_help_loads_neither_numba_nor_dask():
    result = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "dpah_dask", "--help"], capture_output=True, text=True
    )
    imported = {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}
    assert "reproduce" in result.stdout
    assert "typer" in imported
    assert not imported & {"numba", "dask", "distributed", "numpy"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("run nothing.toml", "quickstart"),
        ("run quickstart --workers 2 --cluster slurm", "only one of"),
        ("run quickstart --workers 0", "workers = 0"),
        ("status nothing", "no cube"),
        ("generate dpa --h-MM 0.5 --out x", "dpa has no h_MM"),
        ("audit nothing.csv --attribute x", "No such file" if os.name == "posix" else "cannot find the file"),
    ],
)
def test_a_mistake_is_one_message_and_status_2(arguments, message, tmp_path):
    result = command(*arguments.split(), cwd=tmp_path)
    assert (result.returncode, result.stdout) == (2, "")
    assert message in result.stderr
    assert len(result.stderr.splitlines()) == 1
    assert not list(tmp_path.iterdir())


def test_the_example_network_is_what_its_first_line_says(tmp_path):
    for name in ("edges.csv", "nodes.csv"):
        recipe, _, rows = (ROOT / "notebooks/example" / name).read_text(encoding="utf-8").partition("\n")
        command(*recipe.partition("dpah ")[2].split(), "--out", tmp_path / f"for {name}")
        assert (tmp_path / f"for {name}" / name).read_text(encoding="utf-8") == rows


@pytest.mark.slow
@pytest.mark.posix("cache folders that follow HOME")
def test_a_cold_start_of_two_workers_from_an_install_that_cannot_cache(tmp_path):
    """Files stand where the cache folders would go, which stops even root."""
    package = shutil.copytree(ROOT / "dpah_dask", tmp_path / "dpah_dask", ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copytree(ROOT / "configs", package / "configs")
    for module in package.rglob("__init__.py"):
        (module.parent / "__pycache__").touch()
    blocked = str(package / "__pycache__")
    environment = os.environ | {
        "HOME": blocked,
        "XDG_CACHE_HOME": blocked,
        "NUMBA_CACHE_DIR": "",
        "PYTHONPATH": str(tmp_path),
    }
    result = command("run", "quickstart", "--workers", 2, cwd=tmp_path, env=environment)
    assert "pagerank" in result.stdout
    assert "Cube: quickstart.zarr" in result.stdout
    assert dpah.cube_status(tmp_path / "quickstart.zarr").done == 300
    assert not list(tmp_path.rglob("*.nbi"))


@pytest.mark.slow
def test_a_script_without_a_main_guard_is_told_so(tmp_path):
    (tmp_path / "script.py").write_text(f"import dpah_dask\ndpah_dask.run_sweep({config()!r}, 'cube.zarr')\n")
    result = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True, timeout=120)
    assert result.returncode != 0
    assert 'if __name__ == "__main__"' in result.stderr


@pytest.mark.posix("a limit on the size of files")
def test_a_cache_that_cannot_be_written_costs_only_time(tmp_path):
    """The folder can be made, but a limit on file size refuses each kernel, as a full quota does."""
    code = (
        "import resource, signal, dpah_dask\n"
        "signal.signal(signal.SIGXFSZ, signal.SIG_IGN)\n"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000))\n"
        "from dpah_dask.science.rankings.who_to_follow.recommend import fill_circles, np\n"
        "fill_circles(circles := np.full((1, 1, 10), -1, np.int32), 0, np.arange(11, dtype=np.int32)[None])\n"
        "print(circles.sum())"
    )
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    assert subprocess.check_output([sys.executable, "-c", code], env=environment, text=True).strip() == "55"
    assert list(tmp_path.iterdir())
    assert not list(tmp_path.rglob("*.nb?"))


def test_the_help_has_headings_and_the_common_flags_first():
    text = command("audit", "--help").stdout
    parts = ["--attribute", "What to ask:", "--why", "Output:", "How to read the files:", "--encoding", "--workers"]
    assert [text.index(part) for part in parts] == sorted(text.index(part) for part in parts)


def test_the_help_names_every_piece():
    audit, generate = ("".join(command(name, "--help").stdout.split()) for name in ("audit", "generate"))
    assert all(name in audit for name in RANKINGS)
    assert all(name in generate for name in MODELS)
    assert all(f"--{name}" in generate for model in MODELS.values() for name in model.accepted)
