"""The words by which files say that an edge goes one way or both."""

import re
import unicodedata

from ..options import ReadOptions
from ..records import not_understood


def _plain(word: str) -> str:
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
# What else graph files have where only a direction can stand.
_OF_GRAPH_FILES = dict.fromkeys(("double", "both", "bidirectional", "symmetric", "reciprocal", "two way"), True)
_OF_GRAPH_FILES |= dict.fromkeys(("simple", "one way"), False)


def gephis_direction(word: str) -> bool | None:
    """True for undirected, False for directed, and None for any other word."""
    if _BOTH_WAYS.fullmatch(_plain(word)):
        return True
    return False if _ONE_WAY.fullmatch(_plain(word)) else None


def goes_both_ways(word: str, where: str, options: ReadOptions) -> bool:
    """For the type of an edge or a graph in a graph file."""
    both_ways = _OF_GRAPH_FILES.get(_plain(word), gephis_direction(word))
    if both_ways is None and not options.says_direction:
        raise not_understood(where, word)
    return bool(both_ways)


def is_undirected(directed: str, where: str, options: ReadOptions) -> bool:
    """For the value of a key called `directed`."""
    word = directed.casefold()
    if word not in ("0", "false", "1", "true") and not options.says_direction:
        raise not_understood(where, f"directed = {directed}")
    return word in ("0", "false")
