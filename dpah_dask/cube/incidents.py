"""What befell a cube's cells: failures in the latest run, and lasting warnings. Each file exists only if needed."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from ..errors import counted

_FAILURES, _WARNINGS = ".failures.jsonl", ".warnings.jsonl"
# A cell in words, and what befell it.
Incident = tuple[str, str]


def _append(path: Path, incidents: Iterable[Incident]) -> None:
    if lines := [json.dumps(incident) + "\n" for incident in incidents]:
        with path.open("a", encoding="utf-8") as file:
            file.writelines(lines)


def _read(path: Path) -> Iterator[Incident]:
    with suppress(FileNotFoundError), path.open(encoding="utf-8") as file:
        for line in file:
            with suppress(ValueError):  # the last line may be half written
                cell, text = json.loads(line)
                yield cell, text


def clear_failures(cube: Path) -> None:
    (cube / _FAILURES).unlink(missing_ok=True)


def add_failures(cube: Path, errors: dict[str, str]) -> None:
    _append(cube / _FAILURES, errors.items())


def read_failures(cube: Path) -> dict[str, str]:
    return dict(_read(cube / _FAILURES))


def add_warnings(cube: Path, warnings: Iterable[Incident]) -> None:
    _append(cube / _WARNINGS, warnings)


def read_warnings(cube: Path) -> list[str]:
    """A sentence for each kind."""
    cells = defaultdict(set)
    for cell, warning in _read(cube / _WARNINGS):
        cells[warning].add(cell)
    return [f"In {counted(len(where), 'cell')}, such as {min(where)}: {warning}" for warning, where in cells.items()]


def describe_failures(errors: dict[str, str], most: int = 20) -> str:
    lines = [f"  {cell}: {error}" for cell, error in list(errors.items())[:most]]
    if len(errors) > most:
        lines.append(f"  and {len(errors) - most:,} more, listed in {_FAILURES} in the cube's folder")
    return "\n".join(lines)
