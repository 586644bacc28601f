"""One writer at a time. The system drops the lock of a process that dies."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import filelock

from ..console import notice
from ..errors import InputError

_UNSUPPORTED = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP)


@contextmanager
def locked(path: Path, cube: str) -> Iterator[None]:
    lock = filelock.FileLock(path)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        lock.acquire(timeout=1)  # long enough to outwait a glance from `dpah status`
    except filelock.Timeout:
        raise InputError(f"{cube} is in use by another run. Wait for it, or stop it first.") from None
    except (NotImplementedError, OSError) as error:
        if isinstance(error, OSError) and error.errno not in _UNSUPPORTED:
            raise InputError(f"Cannot write {cube}: {error.strerror}.") from None
        notice(f"This file system has no locks, so take care that only one run writes to {cube}.")
    try:
        yield
    finally:
        lock.release()


def is_locked(path: Path) -> bool:
    if not path.exists():
        return False
    try:
        with filelock.FileLock(path, timeout=0):
            return False
    except filelock.Timeout:
        return True
    except (NotImplementedError, OSError):  # no locks here, or someone else's cube
        return False
