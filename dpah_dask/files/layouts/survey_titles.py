"""What the titles of a survey's columns tell: which form a series, and which are called nominations."""

import re
from collections import Counter

from ..tables.headers import column_key
from ..values.arrow_columns import NUMBER

_NOMINATION = re.compile(r"friend|(?<!eco)nom|choice|alter|advi[cs]|best|pick|peer")
_ORDINAL = re.compile(r"first|second|third|fourth|fifth|sixth|seventh|eighth|ninth|tenth|\d+(st|nd|rd|th)")
# A form calls its questions Q1 and Q2, and the parts of one Q3_1 and Q3_2.
FORM_STEM = "q"
_FORM_PART = re.compile(r"(Q\d+)_\d+")


def is_called_nomination(title: str) -> bool:
    return bool(_NOMINATION.search(column_key(title)))


def suits_a_nomination(title: str) -> bool:
    """Tell whether a title is called a nomination, or is like "second", which may follow "best"."""
    return is_called_nomination(title) or bool(_ORDINAL.fullmatch(column_key(title)))


def stem_of(title: str) -> str:
    """Return what friend1 and friend2 share. It is "" for a title with no number, or one that is only a number."""
    if re.match(NUMBER, title):
        return ""
    key = column_key(title)
    if not re.search(r"\d", key):
        return ""
    return re.sub(r"\d+(st|nd|rd|th)?", "", key)


def questions_of(titles: list[str]) -> list[str]:
    """Return the question that each column answers. That is its stem, but a form's Q3_1 and Q4_1 answer two."""
    last_place_of_title = {title: place for place, title in enumerate(titles)}
    last_place_of_key = {column_key(title): place for place, title in enumerate(titles)}
    questions = []
    for place, title in enumerate(titles):
        form_part = _FORM_PART.fullmatch(title)
        key = column_key(title)
        # R and pandas turn a repeated title into friend, friend.1 and friend.2.
        is_repeated = last_place_of_title.get(f"{title}.1", -1) > place
        # Beside friend1, a column called friend is something else.
        stands_for_the_first = last_place_of_key.get(f"{key}2", -1) > place and f"{key}1" not in last_place_of_key
        if form_part:
            questions.append(form_part[1].lower())
        elif key.isalpha() and (is_repeated or stands_for_the_first):
            questions.append(key)
        else:
            questions.append(stem_of(title))
    return questions


def numbered_columns(titles: list[str], owner: int = 0) -> list[int]:
    """Return the columns in series such as friend1 and friend2, except the respondents' column, `owner`."""
    stems = [stem_of(title) for title in titles]
    counts = Counter(stems)
    return [column for column, stem in enumerate(stems) if column != owner and stem and counts[stem] > 1]
