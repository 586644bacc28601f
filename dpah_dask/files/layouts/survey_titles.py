"""What the titles of a survey's columns tell: which form a series, and which are called nominations."""

import re
from collections import Counter

from ..tables.headers import column_key
from ..values.arrow_columns import NUMBER

_NOMINATION = re.compile(r"friend|(?<!eco)nom|choice|alter|advi[cs]|best|pick|peer")


def is_called_nomination(title: str) -> bool:
    return bool(_NOMINATION.search(column_key(title)))


def stem_of(title: str) -> str:
    """Return what friend1 and friend2 share. It is "" for a title with no number, or one that is only a number."""
    if re.match(NUMBER, title):
        return ""
    key = column_key(title)
    if not re.search(r"\d", key):
        return ""
    return re.sub(r"\d+(st|nd|rd|th)?", "", key)


def question_of(title: str) -> str:
    """Return the question that a column answers. That is its stem, but a form's Q3_1 and Q4_1 answer two."""
    form_title = re.fullmatch(r"(Q\d+)_\d+", title)
    return form_title[1].lower() if form_title else stem_of(title)


def numbered_columns(titles: list[str], owner: int = 0) -> list[int]:
    """Return the columns in series such as friend1 and friend2, except the respondents' column, `owner`."""
    stems = [stem_of(title) for title in titles]
    counts = Counter(stems)
    return [column for column, stem in enumerate(stems) if column != owner and stem and counts[stem] > 1]
