"""Find and read TOML configs, the user's own or those that ship with the package."""

import codecs
import os
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..errors import InputError, listing

ConfigSource = str | os.PathLike[str] | Mapping[str, Any]
_PACKAGE = Path(__file__).resolve().parents[1]
# Inside the package in a wheel, beside it in a checkout.
SHIPPED = _PACKAGE / "configs" if (_PACKAGE / "configs").is_dir() else _PACKAGE.parent / "configs"
MAX_BYTES = 10_000_000


def read_toml(source: str | os.PathLike[str], shipped: Path = SHIPPED) -> dict[str, Any]:
    """Read the TOML file at this path or, if there is none, the one of this name in the folder `shipped`."""
    path = Path(source).expanduser()
    if not path.is_file():
        path = _find_shipped(source, shipped)
    try:
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"{path} is too large for a config: the limit is {MAX_BYTES // 10**6} MB.")
        return tomllib.loads(_decode(path.read_bytes()))
    except UnicodeDecodeError as error:
        raise InputError(f"{path} is not UTF-8 text (byte {error.start}). Save it as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not valid TOML: {error}") from None
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None


def shipped_name(source: str | os.PathLike[str]) -> str:
    """Return the built-in name that a source would stand for: `paper` may also be written `configs/paper.toml`."""
    return str(source).removeprefix("configs/").removesuffix(".toml")


def _find_shipped(source: str | os.PathLike[str], shipped: Path) -> Path:
    files = {file.stem: file for file in sorted(shipped.glob("*.toml"))}
    name = shipped_name(source)
    if name not in files:
        raise InputError(f"There is no config file {source}. The built-in names are: {listing(files, 30)}.")
    return files[name]


def _decode(raw: bytes) -> str:
    """Decode UTF-8, or UTF-16 with a byte order mark, and make every line end with a plain newline."""
    is_utf_16 = raw[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
    text = raw.decode("utf-16" if is_utf_16 else "utf-8-sig")
    return text.replace("\r\n", "\n").replace("\r", "\n")
