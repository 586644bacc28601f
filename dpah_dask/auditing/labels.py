"""The names of groups and rankings in figures. They are apart from `phrases.py`, which must not load matplotlib."""

from ..plotting.lettering import plain, told_apart
from .findings import Findings
from .phrases import group_names

_MAX_GROUP_LENGTH = 28
_MAX_RANKING_LENGTH = 32


def group_labels(findings: Findings) -> list[str]:
    """Return the labels of the majority and the minority."""
    return told_apart(group_names(findings), _MAX_GROUP_LENGTH, instead=("the majority", "the minority"))


def minority_label(findings: Findings) -> str:
    return group_labels(findings)[1]


def ranking_label(findings: Findings, name: str) -> str:
    return plain(findings.title(name), _MAX_RANKING_LENGTH)
