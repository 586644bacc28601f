"""One HTML page with its images inside it, and the same figures and tables as files beside it."""

import base64
import os
import re
from collections.abc import Iterable
from html import escape
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

import jinja2
import pandas as pd

from .. import __version__
from ..errors import InputError, counted
from ..files.write_network import replace_text, write_csv
from ..science.catalogue import PARAMETERS
from .blocks import Alert, Block, Code, Column, CubeView, Figure, Heading, Lead, Section, Sentences, Table, Text
from .drawing import Drawing, draw_into, render

if TYPE_CHECKING:
    from ..clusters.on_demand import OnDemand

# What page.html calls each kind of paragraph.
_KINDS = {Text: "text", Heading: "heading", Lead: "verdict", Alert: "warning", Code: "code"}
FOLD_FROM_ROWS = 25
# Of a table on the page. Its CSV file has all.
MAX_ROWS = 500
_PIXELS_PER_INCH = 125


def check_report_folder(out: str | os.PathLike[str]) -> Path:
    """Return `out` as a path, or refuse it if a report cannot go there or would replace someone else's page."""
    folder = Path(out).expanduser()
    nearest_existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if nearest_existing.is_file():
        raise InputError(f"{nearest_existing} is a file. A report needs a folder.")
    if not os.access(nearest_existing, os.W_OK):
        raise InputError(f"Cannot write a report to {out}: no permission.")
    page = folder / "index.html"
    if page.exists() and not is_our_page(page):
        raise InputError(f"{page} is not a dpah report, and was left as it is. Give another folder.")
    return folder


class Page:
    """Blocks laid out as a page, to be had as `html()` or to `write` into a folder."""

    def __init__(self, title: str, blocks: Iterable[Block]) -> None:
        self._title = title
        # The blocks as page.html reads them.
        self._items: list[dict[str, Any]] = []
        # By the names of their files.
        self._drawings: dict[str, Drawing] = {}
        self._tables: dict[str, pd.DataFrame] = {}
        self._explorers: list[dict[str, Any]] = []
        self._columns_of_section: list[Column] = []
        for block in blocks:
            self._lay_out(block)

    def html(self) -> str:
        """Return the page by itself, with no links to files."""
        drawn = {}
        for name, drawing in self._drawings.items():
            images, width = render(drawing)
            drawn[name] = (images["png"], width)
        return self._fill_template(drawn, has_files=False)

    def write(self, folder: Path, cluster: "OnDemand | None" = None) -> Path:
        """Write index.html, figures/ and tables/ into a folder that has passed `check_report_folder`.

        With a cluster, its workers draw the figures, and those whose data have not changed are kept.
        """
        for name, rows in self._tables.items():
            write_csv(rows, folder / "tables" / f"{name}.csv")
        figures = folder / "figures"
        widths = draw_into(figures, self._drawings, cluster, keep=cluster is not None)
        drawn = {name: ((figures / f"{name}.png").read_bytes(), width) for name, width in widths.items()}
        return replace_text(folder / "index.html", self._fill_template(drawn, has_files=True))

    def _lay_out(self, block: Block) -> None:
        match block:
            case Section():
                kind = "folded" if block.folded else "section"
                self._items.append({"kind": kind, "text": block.title, "number": len(self._items)})
                self._columns_of_section = []
            case Text():
                self._items.append({"kind": _KINDS[type(block)], "text": block.text})
            case Sentences() if block.sentences:
                self._items.append({"kind": "list", "sentences": block.sentences})
            case Table():
                name = self._file_name(block.name)
                self._tables[name] = block.rows
                self._items.append(_table_item(name, block))
            case Figure():
                name = self._file_name(block.name)
                self._drawings[name] = block.drawing
                self._items.append({"kind": "figure", "name": name, "text": block.caption})
            case Column():
                # The section's later columns join the first one's table through this list.
                if not self._columns_of_section:
                    self._items.append({"kind": "board", "columns": self._columns_of_section})
                self._columns_of_section.append(block)
            case CubeView():
                self._items.append({"kind": "explorer", "place": len(self._explorers)})
                self._explorers.append(block.data)

    def _fill_template(self, drawn: dict[str, tuple[bytes, float]], has_files: bool) -> str:
        """Return the HTML, given each figure's PNG and its width in inches."""
        images = {}
        for name, (png, inches) in drawn.items():
            images[name] = (base64.b64encode(png).decode(), round(inches * _PIXELS_PER_INCH))
        environment = jinja2.Environment(autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined)
        template = environment.from_string((files(__package__) / "page.html").read_text(encoding="utf-8"))
        return template.render(
            title=self._title,
            blocks=self._items,
            images=images,
            version=__version__,
            has_files=has_files,
            explorers=self._explorers,
            scripts=_explorer_scripts() if self._explorers else [],
        )

    def _file_name(self, name: str) -> str:
        """Return a name that is safe on any disk, and unlike every other even where case is ignored."""
        stem = re.sub(r"[^a-z0-9]+", "_", name.lower()).strip("_")[:80]
        unique = stem
        number = 1
        while unique in self._drawings or unique in self._tables:
            number += 1
            unique = f"{stem}_{number}"
        return unique


def _table_item(name: str, table: Table) -> dict[str, Any]:
    rows = table.rows
    shown = rows.head(MAX_ROWS)
    # In the tables of forests and of fitted models, a column named after a parameter holds no values of a grid.
    holds_grid_values = not {"r2", "pools"} & set(rows)
    are_parameters = [holds_grid_values and column in PARAMETERS for column in rows]
    extent = counted(len(shown), "row")
    if len(shown) < len(rows):
        extent = f"the first {len(shown)} of {len(rows):,} rows"
    return {
        "kind": "table",
        "name": name,
        "text": table.caption,
        "columns": list(rows.columns),
        "numeric": [dtype.kind in "iuf" for dtype in rows.dtypes],
        "rows": [list(map(_cell_text, row, are_parameters)) for row in shown.itertuples(index=False)],
        "folded": len(rows) >= FOLD_FROM_ROWS if table.folded is None else table.folded,
        "extent": extent,
    }


def _cell_text(value: Any, is_parameter: bool) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if pd.isna(value):
        return ""
    if isinstance(value, float):
        return f"{value:g}" if is_parameter else f"{value:z.3f}"
    return str(value)


def _explorer_scripts() -> list[str]:
    """Return Bokeh's scripts and ours. Bokeh's are found without importing it, which is slow."""
    bokeh_package = Path(str(getattr(find_spec("bokeh"), "origin", ""))).parent
    bokeh = bokeh_package / "server/static/js"
    scripts = [bokeh / "bokeh.min.js", bokeh / "bokeh-api.min.js", files(__package__) / "explorer.js"]
    return [script.read_text(encoding="utf-8") for script in scripts]


def in_frame(page: str, title: str, height: str, with_scripts: bool = False) -> str:
    """Wrap a page in an iframe, which keeps its styles and scripts apart from a notebook's."""
    sandbox = "allow-scripts" if with_scripts else ""
    style = f"width: 100%; height: {height}; border: 0"
    return f'<iframe title="{title}" sandbox="{sandbox}" style="{style}" srcdoc="{escape(page)}"></iframe>'


def is_our_page(path: Path) -> bool:
    """Tell whether a file is a page that we wrote, by the generator's tag in its head."""
    with path.open("rb") as file:
        return b'content="dpah-dask"' in file.read(500)
