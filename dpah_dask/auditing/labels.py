"""The groups' names in figures."""

from ..plotting.lettering import told_apart
from .findings import Findings
from .phrases import group_names


def group_labels(findings: Findings) -> list[str]:
    """The majority's and the minority's."""
    return told_apart(group_names(findings), 28, instead=("the majority", "the minority"))
