"""Tell what a file holds by its content, since names such as out.moreno or friends.csv.gz say little."""

import hashlib
import os
import re
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path, PurePosixPath
from typing import Any

import pandas as pd

from ...console import working
from ...errors import InputError, listing
from ..options import ReadOptions
from ..raw import archives
from ..raw.decoding import as_utf8, check_size, read_at_most
from ..records import Records
from ..tables.table import RawTable
from . import stata, unread
from .delimited import text_table
from .frames import frame_table
from .gdf import read_gdf
from .gml import read_gml
from .json_ids import IdHints
from .json_tables import json_tables
from .matlab import read_matlab
from .matrix_market import read_matrix_market
from .node_link import is_node_link, load_json, read_node_link
from .numpy_arrays import read_numpy
from .pajek import read_pajek
from .parquet import parquet_table
from .ucinet import read_ucinet
from .workbook import workbook_tables
from .xml_graphs import read_xml_graph

# A reader also says whether it used --relation to pick one of several networks.
Reader = Callable[[bytes, str, ReadOptions], tuple[Records, bool]]
# The graph formats that are text, by a pattern that is searched for in the first `_HEAD_BYTES`.
_GRAPH_FORMATS: dict[bytes, Reader] = {
    rb"\A\s*<(\?xml|!--|!DOCTYPE|(\w+:)?(graphml|gexf))": read_xml_graph,
    rb"(?i)\A\s*%%?MatrixMarket": read_matrix_market,
    rb"(?i)\A\s*nodedef>": read_gdf,
    rb"(?i)\A\s*dl[\s,]+(n[rcm]?\s*(=|\s\d+[\s,])|format\s*=)": read_ucinet,
    rb"(?im)^[ \t]*\*vertices\s": read_pajek,
    rb'(?m)(^|["\d] )[ \t]*graph\s*\[': read_gml,
}
_HEAD_BYTES = 20_000
_JSON = rb'\A\s*(\{\s*"|\[\s*[\[{])'
# How the sheet or file that holds the edges, or the nodes, is usually named.
_MEMBER_NAMES = {
    "edges": r"edge|link|^out\.|\.(graphml|gexf|gml|net|paj|mtx|mat)$",
    "nodes": r"node|vert|^ent\.|attribute|label|\.clu$",
}


@dataclass(frozen=True)
class GraphFile:
    """A file that holds a whole graph, with the reader of its format."""

    name: str
    data: bytes
    reader: Reader

    def read(self, options: ReadOptions) -> tuple[Records, bool]:
        with working(f"Reading {self.name}"):
            return self.reader(self.data, self.name, options)


@dataclass(frozen=True)
class _Bundle:
    """A workbook's sheets, an archive's files, or the tables of a JSON file.

    `part_word` is what messages call one of them. The `documentation`, such as a README, is read only if named.
    """

    name: str
    part_word: str
    parts: dict[str, Callable[[], "Content"]]
    documentation: Sequence[str] = ()

    @classmethod
    def of_tables(cls, name: str, part_word: str, tables: dict[str, RawTable]) -> "_Bundle":
        return cls(name, part_word, {title: partial(tables.__getitem__, title) for title in tables})

    @property
    def titles(self) -> list[str]:
        """Those of the parts that may hold data."""
        return [title for title in self.parts if title not in self.documentation] or list(self.parts)

    def find(self, wanted: str | None, holds: str) -> str | None:
        """Return the title of the `wanted` part, or else of the one named for what it `holds`. None if in doubt."""
        if wanted in self.parts:
            return wanted
        if len(self.titles) == 1:
            return self.titles[0]
        candidates = self.parts if wanted else self.titles
        paths = {title: PurePosixPath(title.strip().casefold()) for title in candidates}
        sought = (wanted or holds).casefold()
        found = [title for title, path in paths.items() if sought in (str(path), path.name, path.stem)]
        if not found and wanted is None:
            found = [title for title, path in paths.items() if re.search(_MEMBER_NAMES[holds], path.name)]
        return found[0] if len(found) == 1 else None


Content = RawTable | GraphFile | _Bundle


@dataclass
class Opener:
    """Opens each file once. `assumed` lists those whose encoding had to be assumed."""

    encoding: str | None
    id_hints: IdHints
    assumed: list[str] = field(default_factory=list)
    _contents: dict[Path, Content] = field(default_factory=dict)
    _digests: dict[str, Future[str]] = field(default_factory=dict)

    def digests(self) -> dict[str, str]:
        """Return each file's SHA-256, by its path as given."""
        return {name: digest.result() for name, digest in self._digests.items()}

    def open(self, source: Any, holds: str, sheet: str | None) -> RawTable | GraphFile:
        """Open the table or graph that `holds` the "edges" or the "nodes". `sheet` names one part of the file."""
        if isinstance(source, pd.DataFrame):
            return frame_table(source, f"the DataFrame of {holds}")
        content = self._file(source)
        for _ in range(archives.MAX_LAYERS):
            if not isinstance(content, _Bundle):
                return content
            title = content.find(sheet, holds)
            if title is None:
                flag = "--sheet" if holds == "edges" else "--nodes-sheet"
                raise InputError(
                    f"Name the {content.part_word} of {content.name} that holds the {holds} with {flag}. "
                    f"It has: {listing(content.parts) or 'none'}."
                )
            content = content.parts[title]()
        raise InputError(f"{source} holds archives inside archives. Unpack it first.")

    def holds_nodes_too(self, source: Any, is_graph: bool, sheet: str | None) -> bool:
        """Tell whether to look for a node table beside the links. A graph file needs none, unless one is named."""
        if isinstance(source, pd.DataFrame):
            return False
        content = self._file(source)
        if not isinstance(content, _Bundle) or len(content.titles) < 2:
            return False
        return not is_graph or sheet is not None

    def _file(self, source: Any) -> Content:
        if not isinstance(source, str | os.PathLike):
            raise InputError(
                f"Cannot read a {type(source).__name__}. Give a path, a networkx graph, a DataFrame or a sparse matrix."
            )
        path = Path(source).expanduser()
        if path not in self._contents:
            data = _read_bytes(path)
            self._digests[str(source)] = _hash_in_background(data)
            self._contents[path] = self._content(str(source), lambda: data)
        return self._contents[path]

    def _content(self, name: str, read: Callable[[], bytes]) -> Content:
        """Tell the format of a file, or of an archive's member. Binary formats come first, then those of text."""
        data = archives.decompressed(read(), name)
        if not data or data.isspace():
            raise InputError(f"{name} is empty. Check that it is the right file.")

        unread.refuse_binary(data, name)
        if archives.is_archive(data):
            return self._bundle(data, name)
        if data.startswith(b"PAR1\x15"):
            return parquet_table(data, name)
        if re.match(stata.MAGIC, data):
            return stata.stata_table(data, name)
        if data.startswith(b"\x93NUMPY"):
            return GraphFile(name, data, read_numpy)
        if data.startswith(b"MATLAB 5"):
            return GraphFile(name, data, read_matlab)

        data, is_assumed = as_utf8(data, name, self.encoding)
        if is_assumed:
            self.assumed.append(name)
        unread.refuse_text(data, name)
        if re.match(_JSON, data):
            return _json_content(data, name, self.id_hints)
        for pattern, reader in _GRAPH_FORMATS.items():
            if re.search(pattern, data[:_HEAD_BYTES]):
                return GraphFile(name, data, reader)
        return text_table(data, name)

    def _bundle(self, data: bytes, name: str) -> _Bundle | GraphFile:
        """Open an archive. Workbooks, OpenDocument files and NumPy's .npz are zip archives too."""
        members = archives.members(data, name)
        if "xl/workbook.xml" in members:
            return _Bundle.of_tables(name, "sheet", workbook_tables(data, name))
        if "content.xml" in members:
            raise InputError(f"{name} is not read: it is an OpenDocument file. Save it as .xlsx or CSV.")
        if data.startswith(b"PK") and members and all(path.endswith(".npy") for path in members):
            return GraphFile(name, data, read_numpy)
        parts = {path: cache(partial(self._content, f"{name} ({path})", read)) for path, read in members.items()}
        documentation = [path for path in members if _is_documentation(path)]
        return _Bundle(name, "file", dict(parts), documentation)


def _json_content(data: bytes, name: str, hints: IdHints) -> Content:
    with working(f"Reading {name}"):
        loaded = load_json(data, name)
        if is_node_link(loaded, hints):
            return GraphFile(name, data, partial(read_node_link, loaded))
        tables = json_tables(loaded, name)
    if not tables:
        raise InputError(
            f'{name} is JSON, but has no list "links" (or "edges") of objects or pairs. '
            "Export it as node-link JSON, GraphML or CSV."
        )
    if len(tables) == 1:
        return next(iter(tables.values()))
    return _Bundle.of_tables(name, "part", tables)


def _is_documentation(path: str) -> bool:
    name = PurePosixPath(path).name.casefold()
    if re.match(r"(readme|licen[cs]e)(\.|$)", name):
        return True
    names_a_part = any(re.search(pattern, name) for pattern in _MEMBER_NAMES.values())
    return bool(re.search(r"readme|licen[cs]e(?![a-z])", name)) and not names_a_part


def _hash_in_background(data: bytes) -> Future[str]:
    pool = ThreadPoolExecutor(1)
    digest = pool.submit(lambda: hashlib.sha256(data).hexdigest())
    pool.shutdown(wait=False)
    return digest


def _read_bytes(path: Path) -> bytes:
    try:
        check_size(path.stat().st_size, str(path))
        with path.open("rb") as file:
            # A pipe does not tell its size beforehand.
            data = file.read() if path.is_file() else read_at_most(file, str(path))
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    return data
