"""Long names, many groups and other scripts, in figures and in the terminal."""

import dataclasses
import io
import re
import warnings
import zlib

import numpy as np
import pytest
from fontTools import subset
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from fontTools.ttLib import TTFont
from matplotlib.text import Text
from support import CELL, page_blocks

import dpah_dask as dpah
from dpah_dask import figures
from dpah_dask.pages.blocks import Figure
from dpah_dask.plotting import lettering
from dpah_dask.plotting.style import images_of


def drawn(audit, *names):
    blocks = [block for each in page_blocks(audit).values() for block in each if isinstance(block, Figure)]
    return [block.drawing() for block in blocks if block.name in names]


def texts_of(figure):
    return [text.get_text() for text in figure.findobj(Text)]


def font_with(letters, path):
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0))
    pen.lineTo((500, 700))
    pen.lineTo((900, 0))
    pen.closePath()
    builder = FontBuilder(1000)
    glyph = pen.glyph()
    builder.setupGlyphOrder([".notdef", "triangle"])
    builder.setupCharacterMap(dict.fromkeys(map(ord, letters), "triangle"))
    builder.setupGlyf({".notdef": glyph, "triangle": glyph})
    builder.setupHorizontalMetrics({".notdef": (1000, 0), "triangle": (1000, 0)})
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    builder.setupNameTable({"familyName": "Triangles", "styleName": "Regular", "psName": "Triangles"})
    builder.setupOS2(usWeightClass=400)
    builder.setupPost()
    builder.save(path)
    return str(path)


@pytest.mark.parametrize("has_font", [True, False])
def test_a_name_in_another_script_is_no_empty_boxes(has_font, tmp_path, monkeypatch):
    fonts = [font_with("女男性", tmp_path / "font.ttf")] * has_font
    monkeypatch.setattr(lettering, "_installed_fonts", lambda: fonts)
    monkeypatch.setattr(lettering, "_font_with", lettering._font_with.__wrapped__)
    network = dataclasses.replace(dpah.generate(seed=0, **CELL), group_names=("男性", "女性"))
    for figure in drawn(dpah.audit(network, "indegree", each_group=True), "verdict", "mixing", "groups"):
        with warnings.catch_warnings():
            warnings.filterwarnings("error", "Glyph")
            images_of(figure)
        labels = " ".join(texts_of(figure))
        assert ("女性" in labels) == has_font
        assert any("Triangles" in text.get_fontfamily() for text in figure.findobj(Text)) == has_font
        assert has_font or "the minority" in labels or "group 2" in labels


@pytest.fixture(scope="module")
def many_groups():
    grown = dpah.generate(seed=0, **CELL | {"n": 1000, "d": 0.004})
    stem = "The Democratic and Republican Party of the State of Somewhere, chapter"
    chapter = np.where(np.arange(1000) < 800, np.arange(1000) % 4, np.arange(1000) // 2)
    attributes = {"party": np.array([f"{stem} {each}" for each in chapter], object), "site": np.array(["a", "b"] * 500)}
    network = dataclasses.replace(grown, origin=dataclasses.replace(grown.origin, attributes=attributes))
    return dpah.audit(network, "pagerank", cross="party", control="site")


def test_the_terminal_lists_the_groups_that_can_be_judged_and_counts_the_rest(many_groups):
    groups = many_groups.rankings["pagerank"].groups
    lines = str(many_groups).splitlines()
    small = sum(group.too_small for group in groups.values())
    assert small > 100
    assert f"{small} are too small to judge" in " ".join(" ".join(lines).split())
    assert len(lines) < 100
    assert max(map(len, lines)) <= 100


def test_the_figure_has_those_groups_under_names_that_differ(many_groups):
    (figure,) = drawn(many_groups, "groups")
    names = [label.get_text().rpartition("(")[0] for label in figure.axes[0].get_yticklabels()]
    judged = [group for group in many_groups.rankings["pagerank"].groups.values() if not group.too_small]
    assert len(set(names)) == len(names) == len(judged)


def test_no_label_covers_a_bar_and_no_remedys_mark_hides_another():
    mixing, remedies = drawn(
        dpah.audit(dpah.generate(seed=0, **CELL), "pagerank", remedies=True), "mixing", "remedies"
    )[:2]
    assert not any(text.get_bbox_patch() for text in mixing.axes[0].texts)
    marks = [line for line in remedies.axes[0].lines if line.get_markerfacecolor() == "none"]
    assert len({line.get_markersize() for line in marks}) == 4


def test_a_pdf_holds_its_letters_without_their_layout_rules_and_fonttools_is_left_as_it_was():
    dropped_before = subset.Options().drop_tables
    pdf = images_of(figures.plot_region_key())["pdf"]
    streams = [zlib.decompress(data) for data in re.findall(rb"/Length1 .*?stream\n(.*?)\nendstream", pdf, re.DOTALL)]
    fonts = [TTFont(io.BytesIO(data)) for data in streams]
    assert fonts
    for font in fonts:
        assert "glyf" in font
        assert "GPOS" not in font
    assert subset.Options().drop_tables == dropped_before
