"""A candidate, which is one way to read a table of links, and the sign that speaks for it."""

from dataclasses import dataclass
from enum import IntEnum

from ..layouts.form import Form

_MAX_ID_SHOWN = 40


class Sign(IntEnum):
    """How plainly the file itself, or the user, speaks for a candidate. `NONE` is the only one that is false."""

    NONE = 0
    SHAPE = 1  # a square of noughts and ones, a survey's header, titles such as user_a and user_b
    WORDS = 2  # titles such as source and target
    TOLD = 3  # the user's flags


@dataclass(frozen=True, eq=False)
class Candidate:
    """One way to read a table of links, with the links that it gives in the sample."""

    form: Form
    sources: tuple[str, ...]  # for a matrix, both of these hold its nodes
    targets: tuple[str, ...]
    flags: str  # those that ask for this reading
    sign: Sign = Sign.NONE
    # An edge list in the first two columns.
    is_usual: bool = False
    # It is never accepted without a question, as under titles that we do not know, which may tell another direction.
    needs_confirming: bool = False
    # It has a row for each respondent, and titles such as friend1. A poor match does not rule it out, as only the
    # nominated may be labelled.
    is_titled_survey: bool = False
    # What the user is told if it is accepted.
    warning: str = ""

    @property
    def is_edge_list(self) -> bool:
        return self.form.layout == "edges"

    @property
    def is_side_by_side(self) -> bool:
        """Whether no other column stands between its ends. That holds for every layout but an edge list."""
        return not self.is_edge_list or abs(self.form.target - self.form.source) == 1

    @property
    def offer(self) -> str:
        """The words in which a question offers it: its flags, and what they would give."""
        if self.form.layout == "matrix":
            return f"{self.flags} (a row and a column for each node)"
        if not self.sources:
            return self.flags
        example = f"{self.sources[0][:_MAX_ID_SHOWN]} links to {self.targets[0][:_MAX_ID_SHOWN]}"
        if self.form.layout == "adjacency":
            example += ", and to the rest of its row"
        return f"{self.flags} ({example})"
