"""A cube's folder: who holds it, and replacing it so that a crash at any moment leaves a whole cube."""

import json
import os
import re
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from zarr.storage import LocalStore

from ..errors import InputError
from .layout import FORMAT_VERSION
from .locking import is_locked, locked
from .stages import STAGES

_LOCK, _DRAFT, _NEXT, _TRIED = ".dpah.lock", ".dpah.draft", ".dpah.next", ".dpah.tried"
_NO_CONTENT = {_LOCK, _DRAFT, _TRIED, "lost+found"}


def store_at(path: Path, read_only: bool = False) -> LocalStore:
    """Given a plain path, Zarr would take one with :: in it for a chain of URLs."""
    return LocalStore(path, read_only=read_only)


class CubeFolder:
    """A folder that exists is never renamed or removed: it may be a mount point or someone's working directory."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.given = os.fspath(path)
        if "://" in self.given:
            raise InputError(f"{self.given} is a URL. A cube must be a folder on a mounted disk.")
        self.path = Path(path).expanduser().resolve()
        # Beside the folder, for the time before it exists. Release 0.1 also set a cube aside while growing it.
        self._first_draft, self._first_lock, self._set_aside = (
            self.path.parent / f".{self.path.name}.{suffix}" for suffix in ("draft", "lock", "previous")
        )
        self._locks = ExitStack()

    @property
    def current(self) -> Path:
        """Where the whole cube is now: not in the folder itself, if a replacement stopped halfway."""
        if self._set_aside.is_dir() and not self.path.exists():
            return self._set_aside
        return self.path / _NEXT if (self.path / _NEXT).is_dir() else self.path

    @property
    def is_free(self) -> bool:
        folder = self.current
        return not folder.exists() or (folder.is_dir() and {entry.name for entry in folder.iterdir()} <= _NO_CONTENT)

    @property
    def failed_trials(self) -> Path:
        """Where the cells are noted whose trial kept a sweep from starting."""
        return self.path / _TRIED if self.path.is_dir() else self.path.with_name(f".{self.path.name}.tried")

    def attributes(self) -> dict[str, Any]:
        if self.is_free:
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
        """Be the only writer."""
        with self._locks:
            if not self.path.exists() or (self._first_lock.exists() and os.access(self._first_lock, os.W_OK)):
                self._locks.enter_context(locked(self._first_lock, self.given))
            if self.current == self._set_aside:
                self._set_aside.rename(self.path)
            if self.path.exists():
                self._locks.enter_context(locked(self.path / _LOCK, self.given))
            self._tidy()
            yield

    def is_held(self) -> bool:
        return is_locked(self.path / _LOCK) or is_locked(self._first_lock)

    @contextmanager
    def replacing(self) -> Iterator[Path]:
        """A folder to build in, which becomes the cube if the block ends well. One rename decides it."""
        try:
            if self.path.exists():
                yield self.path / _DRAFT
                self._check_room_for(self.path / _DRAFT)
                (self.path / _DRAFT).rename(self.path / _NEXT)
            else:
                yield self._first_draft
                self._first_draft.rename(self.path)
                self._locks.enter_context(locked(self.path / _LOCK, self.given))
        finally:
            self._tidy()

    def _check_room_for(self, draft: Path) -> None:
        for array in filter(Path.is_dir, draft.iterdir()):
            if (taken := self.path / array.name).exists() and not (taken / ".zarray").exists():
                raise InputError(f"The cube needs the name {array.name}, which {taken} has. Move that away first.")

    def _tidy(self) -> None:
        for draft in (self._first_draft, self.path / _DRAFT):
            shutil.rmtree(draft, ignore_errors=True)
        if (self.path / _NEXT).is_dir():
            self._move_in(self.path / _NEXT)
        if self._set_aside.is_dir():
            for entry in self._set_aside.iterdir():  # the user's own files in the cube's folder
                if not (self.path / entry.name).exists():
                    entry.rename(self.path / entry.name)
            shutil.rmtree(self._set_aside)
        for torn in self.path.glob("*/[0-9]*.partial"):  # chunks that Zarr was writing when a run died
            torn.unlink()

    def _move_in(self, whole: Path) -> None:
        """`whole` stays whole until the folder holds all of it, so this can be begun again at any point."""
        for dropped in _arrays_of(self.path) - _arrays_of(whole):
            shutil.rmtree(self.path / dropped, ignore_errors=True)
        (self.path / STAGES).unlink(missing_ok=True)
        for entry in whole.iterdir():
            target = self.path / entry.name
            if entry.is_dir():
                shutil.rmtree(target, ignore_errors=True)
                shutil.copytree(entry, target, copy_function=_link_or_copy)
            else:
                target.unlink(missing_ok=True)
                _link_or_copy(entry, target)
        shutil.rmtree(whole.rename(self.path / _DRAFT))


def _arrays_of(cube: Path) -> set[str]:
    """By the cube's own list, as the folder may hold arrays of the user's too."""
    try:
        keys = json.loads((cube / ".zmetadata").read_bytes())["metadata"]
    except (OSError, ValueError, KeyError):
        return set()
    return {found[1] for key in keys if (found := re.fullmatch(r"(\w+)/\.zarray", key))}


def _link_or_copy(source: str | Path, target: str | Path) -> None:
    try:
        os.link(source, target)
    except OSError:
        shutil.copyfile(source, target)
