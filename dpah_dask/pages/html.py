"""One HTML page with its images inside it, and the same figures and tables as files beside it."""

import base64
import os
import re
from collections.abc import Sequence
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
from .blocks import Alert, Block, Code, Column, Figure, Heading, Lead, Sentences, Table, Text
from .drawing import Drawing, draw_into, render

if TYPE_CHECKING:
    from ..clusters.on_demand import OnDemand

_KINDS = {Text: "text", Heading: "heading", Lead: "verdict", Alert: "warning", Code: "code"}
FOLD_FROM_ROWS = 25
MAX_ROWS = 500


def check_report_folder(out: str | os.PathLike[str]) -> Path:
    folder = Path(out).expanduser()
    page = folder / "index.html"
    if (blocker := next(path for path in (folder, *folder.absolute().parents) if path.exists())).is_file():
        raise InputError(f"{blocker} is a file. A report needs a folder.")
    if not os.access(blocker, os.W_OK):
        raise InputError(f"Cannot write a report to {out}: no permission.")
    if page.exists() and not is_our_page(page):
        raise InputError(f"{page} is not a dpah report, and was left as it is. Give another folder.")
    return folder


class Page:
    """Without a folder, it is only HTML."""

    def __init__(self, out: str | os.PathLike[str] | None, title: str) -> None:
        self.folder, self.title = None if out is None else check_report_folder(out), title
        self.blocks: list[dict[str, Any]] = []
        self._drawings: dict[str, Drawing] = {}
        self._names: set[str] = set()
        self._explorers: list[dict[str, Any]] = []

    def add(self, kind: str, text: str) -> None:
        """`kind` is section, folded (a section too), heading, verdict, text, warning or code."""
        self.blocks.append({"kind": kind, "text": text, "number": len(self.blocks)})

    def lay_out(self, blocks: Sequence[Block]) -> None:
        columns = [block for block in blocks if isinstance(block, Column)]
        for block in blocks:
            if isinstance(block, Text):
                self.add(_KINDS[type(block)], block.text)
            elif isinstance(block, Sentences):
                self.sentences(list(block.sentences))
            elif isinstance(block, Table):
                self.table(block.name, block.rows, block.caption, folded=block.folded)
            elif isinstance(block, Figure):
                self.figure(block.name, block.drawing, block.caption)
            elif block is columns[0]:
                self.blocks.append({"kind": "board", "columns": columns})

    def explorer(self, data: dict[str, Any]) -> None:
        """`data` is what explorer.js reads."""
        self.blocks.append({"kind": "explorer", "place": len(self._explorers)})
        self._explorers.append(data)

    def sentences(self, sentences: list[str]) -> None:
        if sentences:
            self.blocks.append({"kind": "list", "sentences": sentences})

    def figure(self, name: str, drawing: Drawing, caption: str) -> None:
        name = self._file_name(name)
        self._drawings[name] = drawing
        self.blocks.append({"kind": "figure", "name": name, "text": caption})

    def table(self, name: str, table: pd.DataFrame, caption: str, *, folded: bool | None = None) -> None:
        name = self._file_name(name)
        if self.folder:
            write_csv(table, self.folder / "tables" / f"{name}.csv")
        shown = table.head(MAX_ROWS)
        are_parameters = [name in PARAMETERS and not {"r2", "pools"} & set(table) for name in table]
        self.blocks.append(
            {
                "kind": "table",
                "name": name,
                "text": caption,
                "columns": list(table.columns),
                "numeric": [dtype.kind in "iuf" for dtype in table.dtypes],
                "rows": [list(map(_cell, row, are_parameters)) for row in shown.itertuples(index=False)],
                "folded": len(table) >= FOLD_FROM_ROWS if folded is None else folded,
                "extent": counted(len(shown), "row")
                if len(shown) == len(table)
                else f"the first {len(shown)} of {len(table):,} rows",
            }
        )

    def write(self, cluster: "OnDemand | None" = None) -> Path:
        """With a cluster, its workers draw the figures, and those whose data have not changed are kept."""
        assert self.folder is not None
        figures = self.folder / "figures"
        widths = draw_into(figures, self._drawings, cluster, keep=cluster is not None)
        drawn = {name: ((figures / f"{name}.png").read_bytes(), width) for name, width in widths.items()}
        return replace_text(self.folder / "index.html", self._html(drawn))

    def html(self) -> str:
        rendered = {name: render(drawing) for name, drawing in self._drawings.items()}
        return self._html({name: (images["png"], width) for name, (images, width) in rendered.items()})

    def _html(self, drawn: dict[str, tuple[bytes, float]]) -> str:
        images = {name: (base64.b64encode(png).decode(), round(width * 125)) for name, (png, width) in drawn.items()}
        environment = jinja2.Environment(autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined)
        template = environment.from_string((files(__package__) / "page.html").read_text(encoding="utf-8"))
        return template.render(
            title=self.title,
            blocks=self.blocks,
            images=images,
            version=__version__,
            has_files=self.folder is not None,
            explorers=self._explorers,
            scripts=_scripts() if self._explorers else [],
        )

    def _file_name(self, name: str) -> str:
        """Safe on any disk, and unlike every other even where case is ignored."""
        stem = unique = re.sub(r"[^a-z0-9]+", "_", name.lower()).strip("_")[:80]
        for number in range(2, len(self._names) + 3):
            if unique not in self._names:
                break
            unique = f"{stem}_{number}"
        self._names.add(unique)
        return unique


def _scripts() -> list[str]:
    """Bokeh's own are found without importing it, which is slow."""
    bokeh = Path(str(getattr(find_spec("bokeh"), "origin", ""))).parent / "server/static/js"
    parts = [bokeh / "bokeh.min.js", bokeh / "bokeh-api.min.js", files(__package__) / "explorer.js"]
    return [part.read_text(encoding="utf-8") for part in parts]


def in_frame(page: str, title: str, height: str, with_scripts: bool = False) -> str:
    """For a notebook."""
    sandbox, style = "allow-scripts" if with_scripts else "", f"width: 100%; height: {height}; border: 0"
    return f'<iframe title="{title}" sandbox="{sandbox}" style="{style}" srcdoc="{escape(page)}"></iframe>'


def is_our_page(path: Path) -> bool:
    with path.open("rb") as file:
        return b'content="dpah-dask"' in file.read(500)


def _cell(value: Any, is_parameter: bool) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if pd.isna(value):
        return ""
    if isinstance(value, float):
        return f"{value:g}" if is_parameter else f"{value:z.3f}"
    return str(value)
