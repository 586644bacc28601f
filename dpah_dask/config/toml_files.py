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
    path = Path(source).expanduser()
    if not path.is_file():
        names = {file.stem: file for file in sorted(shipped.glob("*.toml"))}
        if (name := str(source).removeprefix("configs/").removesuffix(".toml")) not in names:
            raise InputError(f"There is no config file {source}. The built-in names are: {listing(names, 30)}.")
        path = names[name]
    try:
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"{path} is too large for a config: the limit is {MAX_BYTES // 10**6} MB.")
        raw = path.read_bytes()
        text = raw.decode("utf-16" if raw[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE) else "utf-8-sig")
        return tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n"))
    except UnicodeDecodeError as error:
        raise InputError(f"{path} is not UTF-8 text (byte {error.start}). Save it as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not valid TOML: {error}") from None
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
