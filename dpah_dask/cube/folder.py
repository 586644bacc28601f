"""Guard a cube's folder: let one run write at a time, and replace the cube so that a crash leaves a whole one.

A new cube is built beside its folder, and renamed. In a folder that exists, it is built in `.dpah.draft`, which is
renamed to `.dpah.next` once it is whole. From then on that is the cube, until all of it has been moved into the folder.
"""

import errno
import json
import os
import re
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import filelock
from zarr.storage import LocalStore

from ..console import notice
from ..errors import InputError
from .layout import FORMAT_VERSION
from .stages import STAGES

_LOCK = ".dpah.lock"
_DRAFT = ".dpah.draft"
_NEXT = ".dpah.next"
_TRIED = ".dpah.tried"
# A folder with only these in it counts as empty.
_NO_CONTENT = {_LOCK, _DRAFT, _TRIED, "lost+found"}
# The errors of a file system that has no locks.
_LOCKS_UNSUPPORTED = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP)


def store_at(path: Path, read_only: bool = False) -> LocalStore:
    """Return a Zarr store for a folder. Given a plain path, Zarr would take one with :: in it for a chain of URLs."""
    return LocalStore(path, read_only=read_only)


class CubeFolder:
    """The folder of a cube, which need not exist yet. `given` is its path as the user wrote it, for messages.

    A folder that exists is never renamed or removed: it may be a mount point or someone's working directory.
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.given = os.fspath(path)
        if "://" in self.given:
            raise InputError(f"{self.given} is a URL. A cube must be a folder on a mounted disk.")
        self.path = Path(path).expanduser().resolve()
        # These two serve for the time before the folder exists.
        self._first_draft = self._beside("draft")
        self._first_lock = self._beside("lock")
        # Release 0.1 moved a cube here while growing it, and a crash may have left it there.
        self._set_aside = self._beside("previous")
        self._locks = ExitStack()

    def _beside(self, suffix: str) -> Path:
        return self.path.parent / f".{self.path.name}.{suffix}"

    @property
    def current(self) -> Path:
        """Where the whole cube is now: not in the folder itself, if a replacement stopped halfway."""
        if self._set_aside.is_dir() and not self.path.exists():
            return self._set_aside
        if (self.path / _NEXT).is_dir():
            return self.path / _NEXT
        return self.path

    @property
    def is_free(self) -> bool:
        """Whether a new cube may go here, as the folder is missing or empty."""
        folder = self.current
        if not folder.exists():
            return True
        return folder.is_dir() and {entry.name for entry in folder.iterdir()} <= _NO_CONTENT

    @property
    def failed_trials(self) -> Path:
        """The file that lists the cells whose trial kept a sweep from starting."""
        if self.path.is_dir():
            return self.path / _TRIED
        return self._beside("tried")

    def attributes(self) -> dict[str, Any]:
        """Read the cube's attributes. Refuse a folder that holds no cube, or one of a later format."""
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
        """Be the cube's only writer within the block, and first clear up after any run that crashed."""
        with self._locks:
            if self._needs_first_lock():
                self._locks.enter_context(_locked(self._first_lock, self.given))
            if self.current == self._set_aside:
                self._set_aside.rename(self.path)
            if self.path.exists():
                self._locks.enter_context(_locked(self.path / _LOCK, self.given))
            self._tidy()
            yield

    def _needs_first_lock(self) -> bool:
        if not self.path.exists():
            return True
        # The run that has just made the folder may hold only this lock so far.
        return self._first_lock.exists() and os.access(self._first_lock, os.W_OK)

    def is_held(self) -> bool:
        """Tell whether a run is writing to the cube."""
        return _is_locked(self.path / _LOCK) or _is_locked(self._first_lock)

    @contextmanager
    def replacing(self) -> Iterator[Path]:
        """Yield a folder to build in, which becomes the cube if the block ends well. One rename decides it."""
        try:
            if self.path.exists():
                yield self.path / _DRAFT
                self._check_room_for(self.path / _DRAFT)
                (self.path / _DRAFT).rename(self.path / _NEXT)
            else:
                yield self._first_draft
                self._first_draft.rename(self.path)
                self._locks.enter_context(_locked(self.path / _LOCK, self.given))
        finally:
            self._tidy()

    def _check_room_for(self, draft: Path) -> None:
        """Refuse a draft with an array that would replace a file or folder of the user's."""
        for array in filter(Path.is_dir, draft.iterdir()):
            taken = self.path / array.name
            if taken.exists() and not (taken / ".zarray").exists():
                raise InputError(f"The cube needs the name {array.name}, which {taken} has. Move that away first.")

    def _tidy(self) -> None:
        """Drop unfinished drafts, and finish a replacement that has been decided."""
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
        """Make the folder hold the cube that is in `whole`.

        `whole` stays whole until the folder holds all of it, so this can be begun again at any point.
        """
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
        # Rename it first, so that what a crash leaves of it is not taken for the cube.
        discarded = whole.rename(self.path / _DRAFT)
        shutil.rmtree(discarded)


def _arrays_of(cube: Path) -> set[str]:
    """Return the names of a cube's arrays, by its own list: the folder may hold arrays of the user's too."""
    try:
        keys = json.loads((cube / ".zmetadata").read_bytes())["metadata"]
    except (OSError, ValueError, KeyError):
        return set()
    matches = [re.fullmatch(r"(\w+)/\.zarray", key) for key in keys]
    return {match[1] for match in matches if match}


def _link_or_copy(source: str | Path, target: str | Path) -> None:
    try:
        os.link(source, target)
    except OSError:
        shutil.copyfile(source, target)


@contextmanager
def _locked(path: Path, cube: str) -> Iterator[None]:
    """Hold a lock file, where the file system has locks. The system drops the lock of a process that dies."""
    lock = filelock.FileLock(path)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        lock.acquire(timeout=1)  # long enough to outwait a glance from `dpah status`
    except filelock.Timeout:
        raise InputError(f"{cube} is in use by another run. Wait for it, or stop it first.") from None
    except (NotImplementedError, OSError) as error:
        if isinstance(error, OSError) and error.errno not in _LOCKS_UNSUPPORTED:
            raise InputError(f"Cannot write {cube}: {error.strerror}.") from None
        notice(f"This file system has no locks, so take care that only one run writes to {cube}.")
    try:
        yield
    finally:
        lock.release()


def _is_locked(path: Path) -> bool:
    if not path.exists():
        return False
    try:
        with filelock.FileLock(path, timeout=0):
            return False
    except filelock.Timeout:
        return True
    except (NotImplementedError, OSError):  # no locks here, or someone else's cube
        return False
