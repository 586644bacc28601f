"""A cube's folder: who holds it, and replacing it so that a crash at any moment leaves a whole cube."""

import json
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import filelock

from ..config.sweep_config import SweepConfig, parse_config
from ..errors import InputError
from .layout import FORMAT_VERSION


class CubeFolder:
    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.given = os.fspath(path)
        if "://" in self.given:
            raise InputError(f"{self.given} is a URL. A cube must be a folder on a mounted disk.")
        self.path = Path(path).expanduser().resolve()
        self.draft, self.previous, self.lock = (
            self.path.parent / f".{self.path.name}.{suffix}" for suffix in ("draft", "previous", "lock")
        )

    @property
    def current(self) -> Path:
        """Where the cube is now: set aside, if a replacement stopped between its two renames."""
        return self.previous if self.previous.is_dir() and not self.path.exists() else self.path

    @property
    def is_free(self) -> bool:
        folder = self.current
        return not folder.exists() or (folder.is_dir() and not any(folder.iterdir()))

    def attributes(self) -> dict[str, Any]:
        if not self.current.exists():
            raise InputError(f"There is no cube at {self.given}.")
        try:
            attributes = json.loads((self.current / ".zattrs").read_bytes())
            version = int(attributes["dpah_format_version"])
        except (OSError, ValueError, KeyError, TypeError):
            raise InputError(
                f"{self.given} holds something that is not a dpah cube, and was left as it is. "
                "Give the path of a cube or, for a new one, a new or empty folder."
            ) from None
        if version > FORMAT_VERSION:
            raise InputError(
                f"{self.given} has cube format {version}, and this release reads up to {FORMAT_VERSION}. "
                "Upgrade dpah-dask."
            )
        return attributes

    @contextmanager
    def held(self) -> Iterator[None]:
        """Be the only writer. The system drops the lock of a process that dies."""
        lock = filelock.FileLock(self.lock)
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            lock.acquire(timeout=1)  # long enough to outwait a glance from `dpah status`
        except filelock.Timeout:
            raise InputError(f"{self.given} is in use by another run. Wait for it, or stop it first.") from None
        except OSError as error:
            raise InputError(f"Cannot write {self.given}: {error.strerror}.") from None
        try:
            self._tidy()
            yield
        finally:
            lock.release()

    def is_held(self) -> bool:
        if not self.lock.exists():
            return False
        try:
            with filelock.FileLock(self.lock, timeout=0):
                return False
        except filelock.Timeout:
            return True
        except OSError:  # someone else's cube, whose lock we may not open
            return False

    @contextmanager
    def replacing(self) -> Iterator[Path]:
        """A folder to build in, which becomes the cube if the block ends well."""
        try:
            yield self.draft
            if self.path.exists():
                self.path.rename(self.previous)
            self.draft.rename(self.path)
        finally:
            self._tidy()

    def _tidy(self) -> None:
        shutil.rmtree(self.draft, ignore_errors=True)
        if self.current == self.previous:
            self.previous.rename(self.path)
        elif self.previous.is_dir():
            for entry in self.previous.iterdir():  # whatever the user kept in the cube's folder moves along
                if not (self.path / entry.name).exists():
                    entry.rename(self.path / entry.name)
            shutil.rmtree(self.previous)
        for torn in self.path.glob("*/[0-9]*.partial"):  # chunks that Zarr was writing when a run died
            torn.unlink()


def stored_config(attributes: dict[str, Any]) -> SweepConfig:
    """The config in a cube's attributes. Its rankings are only names: nothing is imported."""
    if "config" not in attributes:
        raise InputError("This Dataset has no config among its attributes. Open the cube with open_cube.")
    table = json.loads(attributes["config"])
    return parse_config(table, {name: name for name in table["rankings"]})
