"""Refuse the formats that are known but not read, each with a way to export it."""

import re

from ...errors import InputError

_HEAD_BYTES = 2000
# By the pattern that a file starts with: the end of the sentence "It is not read: it is ...".
_BINARY = {
    rb"\xd0\xcf\x11\xe0": "an old .xls or a locked workbook. Save it as .xlsx or CSV",
    rb"\x80[\x02-\x05]": "a pickle, which could run code and is never read. Save the network as GraphML or CSV",
    rb"\xe2\x9b\xbe gt": "graph-tool's .gt format. In graph-tool, export it with g.save('network.graphml')",
    rb"[XB]\n\x00\x00\x00[\x02\x03]|RD[XAB][23]\n": (
        "R's .rds or .RData format. In R, export it with igraph::write_graph(g, 'network.graphml', 'graphml') "
        "or with write.csv"
    ),
    rb"MATLAB 7\.3|\x89HDF": "an HDF5 or MATLAB 7.3 file. In MATLAB use save(..., '-v7'), or export CSV",
    rb"SQLite format": "an SQLite database. Export its tables as CSV",
    rb"ARROW1|FEA1": "an Arrow or Feather file. Save it as Parquet or CSV",
    rb"\$FL[23]@|(?s:.{0,200})SPSS PORT FILE": "an SPSS file. In SPSS, export it as CSV, with value labels",
    rb"\x00{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}LIB": "a SAS file. In SAS, write it as CSV with PROC EXPORT",
    rb"7z\xbc\xaf|Rar!\x1a": "a 7z or RAR archive. Unpack it first",
    rb"%PDF-|\x89PNG|\xff\xd8\xff": "a document or a picture. Export the network as GraphML or CSV",
}
_TEXT = {
    rb"(?is)(\s|//[^\n]*\n|/\*.*?\*/)*(strict\s+)?(di)?graph\b[^\n,\[]*\s*\{": (
        "in Graphviz's DOT format. Convert it with gv2gml, or open it in Gephi and export it as GraphML"
    ),
    rb"(?i)\s*\*node (data|properties)": "in NetDraw's VNA format. Open it in Gephi, and export it as GraphML",
    rb"\s*(LEDA\.GRAPH|\(tlp )": "in LEDA's or Tulip's format. Export it as GML",
}


def _refuse(patterns: dict[bytes, str], data: bytes, name: str) -> None:
    for pattern, what in patterns.items():
        if re.match(pattern, data[:_HEAD_BYTES]):
            raise InputError(f"{name} is not read: it is {what}.")


def refuse_binary(data: bytes, name: str) -> None:
    _refuse(_BINARY, data, name)


def refuse_text(data: bytes, name: str) -> None:
    _refuse(_TEXT, data, name)
