"""The words by which files say that an edge goes one way or both."""

import re
import unicodedata

from .choices import Choices
from .records import not_understood

_BOTH_WAYS = {
    "undirected", "mutual", "double", "both", "bidirectional", "symmetric", "reciprocal", "two way", "non oriente",
    "non dirige", "ungerichtet", "no dirigido", "no dirigida", "nao dirigido", "nao direcionado", "non orientato",
    "ongericht", "nieskierowana", "неориентированное", "无向的", "无向", "無向",
}  # fmt: skip
_ONE_WAY = {
    "directed", "simple", "one way", "oriente", "dirige", "gerichtet", "dirigido", "dirigida", "direcionado",
    "orientato", "gericht", "skierowana", "ориентированное", "有向的", "有向",
}  # fmt: skip
_ABOUT_DIRECTION = re.compile(r"direct(ed|ion)|dirig|orient|richt|rikt|skier|ориент|направл|向|방향|symmetr|^mixed$")


def _plain(word: str) -> str:
    letters = (each for each in unicodedata.normalize("NFKD", word.casefold()) if not unicodedata.combining(each))
    return re.sub(r"[-_ ]+", " ", "".join(letters))


def is_about_direction(word: str) -> bool:
    return _plain(word) in ("directed", "undirected", "mutual") or bool(_ABOUT_DIRECTION.search(_plain(word)))


def goes_both_ways(word: str, where: str, choices: Choices) -> bool:
    """For the type of an edge or a graph."""
    if _plain(word) not in _BOTH_WAYS | _ONE_WAY and not choices.says_direction:
        raise not_understood(where, word)
    return _plain(word) in _BOTH_WAYS


def is_undirected(directed: str, where: str, choices: Choices) -> bool:
    """For the value of a key called `directed`."""
    word = directed.casefold()
    if word not in ("0", "false", "1", "true") and not choices.says_direction:
        raise not_understood(where, f"directed = {directed}")
    return word in ("0", "false")
