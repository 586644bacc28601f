"""One way to read a table of links."""

from dataclasses import dataclass
from enum import IntEnum

from ..layouts.form import Form


class Sign(IntEnum):
    """How plainly the file itself, or the user, speaks for a candidate."""

    NONE = 0
    SHAPE = 1  # a square of noughts and ones, a survey's header, titles such as user_a and user_b
    WORDS = 2  # titles such as source and target
    TOLD = 3


@dataclass(frozen=True, eq=False)
class Candidate:
    """`sources` and `targets` are the ends of its links in the sample, or a matrix's nodes. `flags` ask for it.

    It `is_usual` if it is an edge list in the first two columns. It `needs_confirming` if it would rest on titles
    that we do not know, which may tell another direction. One that `is_titled_survey`, with a row for each respondent
    and titles such as friend1, is never ruled out by its match, as only the nominated may be labelled.
    """

    form: Form
    sources: tuple[str, ...]
    targets: tuple[str, ...]
    flags: str
    sign: Sign = Sign.NONE
    is_usual: bool = False
    needs_confirming: bool = False
    is_titled_survey: bool = False

    @property
    def is_side_by_side(self) -> bool:
        return self.form.layout != "edges" or abs(self.form.target - self.form.source) == 1

    @property
    def offer(self) -> str:
        """Its flags, and what they would give."""
        if self.form.layout == "matrix":
            return f"{self.flags} (a row and a column for each node)"
        if not self.sources:
            return self.flags
        example = f"{self.sources[0][:40]} links to {self.targets[0][:40]}"
        if self.form.layout == "adjacency":
            example += ", and to the rest of its row"
        return f"{self.flags} ({example})"
