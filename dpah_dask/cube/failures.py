"""The cells that failed in a cube's latest run, a line each in a file that exists only while there are any."""

import json
from contextlib import suppress
from pathlib import Path

_NAME = ".failures.jsonl"


def clear_failures(cube: Path) -> None:
    (cube / _NAME).unlink(missing_ok=True)


def add_failures(cube: Path, errors: dict[str, str]) -> None:
    with (cube / _NAME).open("a", encoding="utf-8") as file:
        file.writelines(json.dumps([cell, error]) + "\n" for cell, error in errors.items())


def read_failures(cube: Path) -> dict[str, str]:
    errors = {}
    with suppress(FileNotFoundError), (cube / _NAME).open(encoding="utf-8") as file:
        for line in file:
            with suppress(ValueError):  # the last line may be half written
                cell, error = json.loads(line)
                errors[cell] = error
    return errors


def describe_failures(errors: dict[str, str], most: int = 20) -> str:
    lines = [f"  {cell}: {error}" for cell, error in list(errors.items())[:most]]
    if len(errors) > most:
        lines.append(f"  and {len(errors) - most:,} more, listed in {_NAME} in the cube's folder")
    return "\n".join(lines)
