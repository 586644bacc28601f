"""Step 1 for a table of links: every way in which it could be read. What the user has said is not varied."""

from collections.abc import Set
from contextlib import suppress

from ...errors import InputError
from ..layouts.reading import declared_direction
from ..options import ReadOptions
from ..tables.headers import with_header_over_row_numbers
from ..tables.table import RawTable
from .candidates import Candidate, Sign
from .link_sample import LinkSample
from .propose_edges import propose_edges, titled_ends
from .propose_lists import propose_lists
from .propose_matrix import propose_matrix


def splits_of(table: RawTable) -> list[RawTable]:
    """The table under each separator that gives other rows, the most regular first."""
    splits = [table]
    for split in table.other_splits():
        with suppress(InputError):  # its quotes do not fit this separator
            if all(split.head != earlier.head for earlier in splits) and split.sample:
                splits.append(split)
    return splits


def propose_links(table: RawTable, known: Set[str], options: ReadOptions) -> list[Candidate]:
    """For one split. `known` holds those texts of its sample that are in the node table."""
    declared_direction(table)  # which refuses a file that says it is two-mode
    sample = LinkSample.of(with_header_over_row_numbers(table), known)
    layout = "edges" if options.target else options.layout
    header, signs = titled_ends(sample)
    candidates: list[Candidate] = []
    if layout in (None, "matrix"):
        candidates += propose_matrix(sample, options, has_titled_ends=header is not None)
    if any(candidate.sign for candidate in candidates):
        return candidates  # the many pairs of a square's columns are not worth scoring
    if layout == "adjacency" or (layout is None and Sign.WORDS not in signs.values()):
        candidates += [each for each in propose_lists(sample, options) if each.sign or not _repeats_its_owner(each)]
    if layout in (None, "edges"):
        candidates += propose_edges(sample, header, signs, options)
    return candidates


def _repeats_its_owner(lists: Candidate) -> bool:
    """As when a row's number stands before a source that has the same."""
    naming_themselves = {owner for owner, named in zip(lists.sources, lists.targets, strict=True) if owner == named}
    return naming_themselves == set(lists.sources) != set()
