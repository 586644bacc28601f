"""Record the cells that failed in a cube's latest run, and the warnings of all its runs.

Each kind has a file in the cube's folder, which exists only if it is needed.
"""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from ..errors import counted

_FAILURES = ".failures.jsonl"
_WARNINGS = ".warnings.jsonl"
# A cell in words, and its error or warning.
Incident = tuple[str, str]


def _append(path: Path, incidents: Iterable[Incident]) -> None:
    lines = [json.dumps(incident) + "\n" for incident in incidents]
    if lines:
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
    """Return a sentence for each distinct warning, with the number of cells that gave it."""
    cells = defaultdict(set)
    for cell, warning in _read(cube / _WARNINGS):
        cells[warning].add(cell)
    return [f"In {counted(len(where), 'cell')}, such as {min(where)}: {warning}" for warning, where in cells.items()]


def describe_failures(errors: dict[str, str], limit: int = 20) -> str:
    """List the first failed cells with their errors, one a line."""
    lines = [f"  {cell}: {error}" for cell, error in list(errors.items())[:limit]]
    if len(errors) > limit:
        lines.append(f"  and {len(errors) - limit:,} more, listed in {_FAILURES} in the cube's folder")
    return "\n".join(lines)
