"""Make users' texts fit for figures: short, told apart, and in a font that has their letters."""

import os
from collections.abc import Sequence
from contextlib import suppress
from functools import cache

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

from ..console import notice_once, printable

_USUAL_FONT = "DejaVu Sans"
_UNWANTED_STYLES = ("bold", "italic", "black", "light", "thin")


def plain(text: str, max_length: int = 48, instead: str = "") -> str:
    """Turn a user's text into a label that matplotlib shows as it is, shortened to `max_length` letters.

    If no font has some of its letters, the label is `instead`, or else has their codes.
    """
    text = _shortened(printable(text).replace("\n", " "), max_length)
    lacking = {letter for letter in text if _font_with(letter) is None}
    if lacking:
        notice_once(
            "No installed font has all the letters of some names, so the figures call them otherwise. "
            "Install one that does, such as a Noto font for that script."
        )
        text = instead or "".join(f"<{ord(letter):X}>" if letter in lacking else letter for letter in text)
    text = text.replace("$", r"\$")  # or it could be read as mathematics
    if text.startswith("_"):  # a legend leaves such a label out
        text = " " + text
    return text


def _shortened(text: str, max_length: int) -> str:
    """Cut a text in the middle, since long names often differ only at their ends."""
    if len(text) <= max_length:
        return text
    tail = (max_length - 1) // 3
    head = max_length - 1 - tail
    return f"{text[:head]}…{text[len(text) - tail :]}"


def told_apart(texts: Sequence[str], max_length: int, instead: Sequence[str]) -> list[str]:
    """Return a label for each text, so that no two look alike.

    If `max_length` letters are too few for that, twice as many are allowed. Labels that are still alike take their
    `instead`.
    """
    for length in (max_length, 2 * max_length):
        labels = [plain(text, length, other) for text, other in zip(texts, instead, strict=True)]
        if len(set(labels)) == len(labels):
            return labels
    return [other if labels.count(label) > 1 else label for label, other in zip(labels, instead, strict=True)]


def give_fonts(figure: Figure) -> None:
    """Let each text fall back on the fonts that have its other letters."""
    for text in figure.findobj(Text):
        if text.get_text().isascii():
            continue
        needed = [_font_with(letter) for letter in text.get_text()]
        families = dict.fromkeys(family for family in (_USUAL_FONT, *needed) if family)
        if len(families) > 1:
            text.set_fontfamily([*text.get_fontfamily(), *families])


@cache
def _font_with(letter: str) -> str | None:
    """Return the family of a font that can draw this letter, or None if none is installed."""
    if letter.isascii() or _opened(font_manager.findfont(_USUAL_FONT)).get_char_index(ord(letter)):
        return _USUAL_FONT
    for path in _installed_fonts():
        with suppress(OSError, RuntimeError, ValueError, NotImplementedError):  # such as a font of bitmaps
            font = FT2Font(path)
            if font.get_char_index(ord(letter)) and font.scalable:
                font_manager.fontManager.addfont(path)  # matplotlib's own list may be older than the font
                return str(font.family_name)
    return None


@cache
def _opened(path: str) -> FT2Font:
    return FT2Font(path)


@cache
def _installed_fonts() -> list[str]:
    """Return the paths of the system's fonts, upright sans-serif ones first."""

    def preference(path: str) -> tuple[bool, bool, str]:
        name = os.path.basename(path).lower()
        is_styled = any(style in name for style in _UNWANTED_STYLES)
        return is_styled, "sans" not in name, name

    # A font of last resort has only boxes.
    paths = [path for path in font_manager.findSystemFonts() if "lastresort" not in path.lower()]
    return sorted(paths, key=preference)
