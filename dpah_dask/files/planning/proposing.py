"""Step 1 for a table of links: propose every way in which it could be read. What the user has said is not varied."""

from collections.abc import Set
from contextlib import suppress
from dataclasses import replace

from ...errors import InputError
from ..layouts.reading import declared_direction
from ..options import ReadOptions
from ..tables.headers import with_header_over_row_numbers
from ..tables.table import RawTable
from .candidates import Candidate, Sign
from .layout_doubts import doubt_about_edges
from .link_sample import LinkSample
from .propose_edges import propose_edges, titled_ends
from .propose_lists import propose_lists
from .propose_matrix import propose_matrix


def splits_of(table: RawTable) -> list[RawTable]:
    """Return the table under each separator that gives other rows, the most regular first."""
    splits = [table]
    for split in table.other_splits():
        with suppress(InputError):  # its quotes do not fit this separator
            is_new = all(split.head != earlier.head for earlier in splits)
            if is_new and split.sample:
                splits.append(split)
    return splits


def propose_links(table: RawTable, known: Set[str], options: ReadOptions) -> list[Candidate]:
    """Return the candidates of every layout for a table under one separator.

    `known` holds those texts of its sample that are in the node table.
    """
    declared_direction(table)  # which refuses a file that says it is two-mode
    sample = LinkSample.of(with_header_over_row_numbers(table), known)
    layout = "edges" if options.target else options.layout
    header, signs = titled_ends(sample)
    candidates: list[Candidate] = []

    if layout in (None, "matrix"):
        matrix = propose_matrix(sample, options, has_titled_ends=header is not None)
        if matrix and matrix.sign:
            return [matrix]  # the many pairs of a square's columns are not worth scoring
        if matrix:
            candidates.append(matrix)

    do_titles_name_the_ends = Sign.WORDS in signs.values()
    if layout == "adjacency" or (layout is None and not do_titles_name_the_ends):
        lists = propose_lists(sample, options)
        candidates += [candidate for candidate in lists if candidate.sign or not _repeats_its_owner(candidate)]

    if layout in (None, "edges"):
        # Only --layout settles this doubt: a user who is asked for the ends of padded lists gives --source.
        warning = "" if options.layout else doubt_about_edges(sample)
        for edge_list in propose_edges(sample, header, signs, options):
            candidates.append(edge_list if edge_list.form.header else replace(edge_list, warning=warning))
    return candidates


def _repeats_its_owner(candidate: Candidate) -> bool:
    """Tell whether every row's own node names itself, as when a row's number stands before a source of that number."""
    links = zip(candidate.sources, candidate.targets, strict=True)
    naming_themselves = {owner for owner, named in links if owner == named}
    return bool(naming_themselves) and naming_themselves == set(candidate.sources)
