"""Find the config that `dpah run` is asked for: a file, a built-in one or a cube's own, perhaps with other runs."""

from pathlib import Path
from typing import Any

from ..config.parsing import read_config
from ..config.toml_files import SHIPPED, shipped_name
from ..cube.attributes import stored_config
from ..cube.folder import CubeFolder
from ..errors import InputError, listing


def names_a_cube(source: str) -> bool:
    """Tell whether the argument is a cube's folder. A built-in name means that config, even if a folder has it too."""
    is_built_in = shipped_name(source) in {file.stem for file in SHIPPED.iterdir()}
    return Path(source).expanduser().is_dir() and not is_built_in


def table_asked_for(source: str, runs: int | None) -> dict[str, Any]:
    """Return the unchecked config, with `runs` in place of its own if that is given."""
    table = _table_of_cube(source) if names_a_cube(source) else read_config(source)
    return table if runs is None else table | {"runs": runs}


def _table_of_cube(path: str) -> dict[str, Any]:
    """Return a cube's own config, unless that needs code of the user's or a network that came from no file."""
    config = stored_config(CubeFolder(path).attributes())
    if config.own_names:
        raise InputError(
            f"{path} was computed with code of yours ({listing(config.own_names)}), and only a config may run "
            f"code. Give its config, with --out {path}."
        )
    if config.given is None:
        return config.to_dict()
    if not config.given.table:
        raise InputError(f"The network of {path} was given in Python, so only run_sweep can go on with it.")
    return config.to_dict() | {"network": config.given.table}
