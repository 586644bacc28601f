"""Understand the words by which files say that an edge goes one way or both."""

import re
import unicodedata

from ..options import ReadOptions
from ..records import not_understood


def _plain(word: str) -> str:
    """Drop case and accents, and write hyphens and underscores as spaces."""
    letters = (each for each in unicodedata.normalize("NFKD", word.casefold()) if not unicodedata.combining(each))
    return re.sub(r"[-_ ]+", " ", unicodedata.normalize("NFC", "".join(letters)))


# Gephi writes the type of an edge in the user's language.
_DIRECTED = (
    r"directed|orientee?|dirigee?|gericht(et)?|(dirigid|direcionad|orientad)[oa]|orientat[oaă]?|orientovan[aey]"
    r"|rizen[aey]|skierowan[aey]|riktad|suunnattu|yonlu|iranyitott"
    r"|(ориентированн|направленн|орієнтован|спрямован)\w{1,2}|有向[的性]?|유?방향성?"
)
_ONE_WAY = re.compile(_plain(_DIRECTED))
_BOTH_WAYS = re.compile(
    _plain(
        rf"(un|non|no|nao|ne|nie|on|o|не|무|비) ?({_DIRECTED})|mutual|suuntaamaton|yonsuz|iranyitatlan|[无無]向[的性]?"
    )
)
# Further words, with True for both ways. They count only in graph files, where nothing but a direction can stand.
_OF_GRAPH_FILES = dict.fromkeys(("double", "both", "bidirectional", "symmetric", "reciprocal", "two way"), True)
_OF_GRAPH_FILES |= dict.fromkeys(("simple", "one way"), False)


def gephi_direction(word: str) -> bool | None:
    """Return True for Gephi's words for undirected, False for those for directed, and None for any other word."""
    if _BOTH_WAYS.fullmatch(_plain(word)):
        return True
    if _ONE_WAY.fullmatch(_plain(word)):
        return False
    return None


def goes_both_ways(word: str, where: str, options: ReadOptions) -> bool:
    """Read the type of an edge or a graph in a graph file. An unknown one is refused, unless the options settle it."""
    both_ways = _OF_GRAPH_FILES.get(_plain(word), gephi_direction(word))
    if both_ways is None and not options.says_direction:
        raise not_understood(where, word)
    return bool(both_ways)


def is_undirected(directed: str, where: str, options: ReadOptions) -> bool:
    """Read the value of a key called `directed`. An unknown one is refused, unless the options settle it."""
    word = directed.casefold()
    if word not in ("0", "false", "1", "true") and not options.says_direction:
        raise not_understood(where, f"directed = {directed}")
    return word in ("0", "false")
