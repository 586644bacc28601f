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
_GRAPH_FORMATS: dict[bytes, Reader] = {
    rb"\A\s*<(\?xml|!--|!DOCTYPE|(\w+:)?(graphml|gexf))": read_xml_graph,
    rb"(?i)\A\s*%%?MatrixMarket": read_matrix_market,
    rb"(?i)\A\s*nodedef>": read_gdf,
    rb"(?i)\A\s*dl[\s,]+(n[rcm]?\s*(=|\s\d+[\s,])|format\s*=)": read_ucinet,
    rb"(?im)^[ \t]*\*vertices\s": read_pajek,
    rb'(?m)(^|["\d] )[ \t]*graph\s*\[': read_gml,
}
_JSON = rb'\A\s*(\{\s*"|\[\s*[\[{])'
_MEMBER_NAMES = {
    "edges": r"edge|link|^out\.|\.(graphml|gexf|gml|net|paj|mtx|mat)$",
    "nodes": r"node|vert|^ent\.|attribute|label|\.clu$",
}


@dataclass(frozen=True)
class GraphFile:
    name: str
    data: bytes
    reader: Reader

    def read(self, options: ReadOptions) -> tuple[Records, bool]:
        with working(f"Reading {self.name}"):
            return self.reader(self.data, self.name, options)


@dataclass(frozen=True)
class _Bundle:
    """A workbook's sheets, or an archive's files. The `papers`, such as a README, are read only if named."""

    name: str
    part_word: str
    parts: dict[str, Callable[[], "Content"]]

    papers: Sequence[str] = ()

    @property
    def titles(self) -> list[str]:
        return [title for title in self.parts if title not in self.papers] or list(self.parts)

    def find(self, wanted: str | None, holds: str) -> str | None:
        if wanted in self.parts:
            return wanted
        if len(self.titles) == 1:
            return self.titles[0]
        names = {title: PurePosixPath(title.strip().casefold()) for title in (self.parts if wanted else self.titles)}
        sought = (wanted or holds).casefold()
        found = [title for title, path in names.items() if sought in (str(path), path.name, path.stem)]
        if not found and wanted is None:
            found = [title for title, path in names.items() if re.search(_MEMBER_NAMES[holds], path.name)]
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
        """Each file's SHA-256, by its path as given."""
        return {name: digest.result() for name, digest in self._digests.items()}

    def open(self, source: Any, holds: str, sheet: str | None) -> RawTable | GraphFile:
        """`holds` is edges or nodes."""
        if isinstance(source, pd.DataFrame):
            return frame_table(source, f"the DataFrame of {holds}")
        content = self._file(source)
        for _ in range(archives.MAX_LAYERS):
            if not isinstance(content, _Bundle):
                return content
            if (title := content.find(sheet, holds)) is None:
                raise InputError(
                    f"Name the {content.part_word} of {content.name} that holds the {holds} with "
                    f"{'--sheet' if holds == 'edges' else '--nodes-sheet'}. It has: {listing(content.parts) or 'none'}."
                )
            content = content.parts[title]()
        raise InputError(f"{source} holds archives inside archives. Unpack it first.")

    def holds_nodes_too(self, source: Any, is_graph: bool, sheet: str | None) -> bool:
        content = None if isinstance(source, pd.DataFrame) else self._file(source)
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
            self._digests[str(source)] = _hash_meanwhile(data)
            self._contents[path] = self._content(str(source), lambda: data)
        return self._contents[path]

    def _content(self, name: str, read: Callable[[], bytes]) -> Content:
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
        data, assumed = as_utf8(data, name, self.encoding)
        if assumed:
            self.assumed.append(name)
        unread.refuse_text(data, name)
        if re.match(_JSON, data):
            return _json_content(data, name, self.id_hints)
        for pattern, reader in _GRAPH_FORMATS.items():
            if re.search(pattern, data[:20_000]):
                return GraphFile(name, data, reader)
        return text_table(data, name)

    def _bundle(self, data: bytes, name: str) -> _Bundle | GraphFile:
        members = archives.members(data, name)
        if "xl/workbook.xml" in members:
            sheets = workbook_tables(data, name)
            return _Bundle(name, "sheet", {title: partial(sheets.__getitem__, title) for title in sheets})
        if "content.xml" in members:
            raise InputError(f"{name} is not read: it is an OpenDocument file. Save it as .xlsx or CSV.")
        if data.startswith(b"PK") and members and all(path.endswith(".npy") for path in members):
            return GraphFile(name, data, read_numpy)
        parts = {path: cache(partial(self._content, f"{name} ({path})", read)) for path, read in members.items()}
        return _Bundle(name, "file", dict(parts), [path for path in members if _is_about_the_data(path)])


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
    return _Bundle(name, "part", {title: partial(tables.__getitem__, title) for title in tables})


def _is_about_the_data(path: str) -> bool:
    name = PurePosixPath(path).name.casefold()
    if re.match(r"(readme|licen[cs]e)(\.|$)", name):
        return True
    names_a_part = any(re.search(pattern, name) for pattern in _MEMBER_NAMES.values())
    return bool(re.search(r"readme|licen[cs]e(?![a-z])", name)) and not names_a_part


def _hash_meanwhile(data: bytes) -> Future[str]:
    pool = ThreadPoolExecutor(1)
    digest = pool.submit(lambda: hashlib.sha256(data).hexdigest())
    pool.shutdown(wait=False)
    return digest


def _read_bytes(path: Path) -> bytes:
    try:
        check_size(path.stat().st_size, str(path))
        with path.open("rb") as file:
            data = file.read() if path.is_file() else read_at_most(file, str(path))
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    return data
