"""Candidates for an edge list: which row is the header, and which two columns are the ends."""

import re
import shlex
from collections import Counter
from collections.abc import Iterator
from itertools import combinations

from ...errors import InputError, listing
from ..choices import Choices
from ..layouts.form import Form
from ..tables.headers import column_names, find_header, first_row, named, numbered, place_of
from ..tables.table import Row
from ..values.arrow_columns import NUMBER
from ..values.spelling import MISSING
from .candidates import Candidate, Sign
from .header_words import MAX_TITLES, Pair, known_pairs, node_word_pairs, shared_stem
from .link_sample import LinkSample

MAX_COLUMNS_TRIED = 12
USUAL = (0, 1)


def propose_edges(sample: LinkSample, choices: Choices) -> Iterator[Candidate]:
    header, signs = titled_ends(sample)
    if choices.source is not None and choices.target is not None:
        yield _as_told(sample, header, choices.source, choices.target, choices)
        return
    for pair in dict.fromkeys([*signs, *_pairs_to_try(sample, header, choices)]):
        for its_header in [header] if header else _possible_headers(sample, pair):
            candidate = _candidate(sample, its_header, pair, signs.get(pair, Sign.NONE), choices)
            if candidate.sign or candidate.is_usual or not _has_many_gaps(sample.below(its_header), pair):
                yield candidate


def titled_ends(sample: LinkSample) -> tuple[Row | None, dict[Pair, Sign]]:
    """A header whose words name the ends, if there is one, and how plainly it names each pair."""

    def signs_of(row: Row) -> dict[Pair, Sign]:
        signs = {}
        for pair in [*known_pairs(row, sample.table.name), *node_word_pairs(row)]:
            if sample.table.has_header or not _are_nodes(sample, row, pair):
                signs[pair] = Sign.SHAPE
        for pair in known_pairs(row, sample.table.name)[:1]:
            if pair in signs:
                signs[pair] = Sign.WORDS
        return signs

    header = find_header(sample.table, lambda row: bool(signs_of(row)))
    return header, signs_of(header) if header else {}


def _are_nodes(sample: LinkSample, row: Row, pair: Pair) -> bool:
    """Nodes may be called user1 and user2 too."""
    titles = {row.cell(column) for column in pair}
    others = [other for other in sample.rows if other.line != row.line and other.cells != row.cells]
    ends = {other.cell(column) for other in others for column in (0, *pair)}
    patterns = {_pattern(end) for end in ends if re.search(r"\d", end)}
    return all(title in sample.known or title in ends or _pattern(title) in patterns for title in titles)


def _pattern(text: str) -> str:
    """What u7 and u12 share, and what all numbers do."""
    return "9" if re.match(NUMBER, text) else re.sub(r"\d+", "9", text)


def _as_told(sample: LinkSample, header: Row | None, source: str, target: str, choices: Choices) -> Candidate:
    table = sample.table
    source_at, target_at = numbered(source), numbered(target)
    if source_at is None or target_at is None:
        header = find_header(table, lambda row: None not in (named(row, source, table), named(row, target, table)))
        if header is None:
            raise InputError(
                f"{table.name} has no columns {source!r} and {target!r}. "
                f"Its first row is: {listing(first_row(table).cells, 30)}. "
                "In a file without a header, name a column by its number, from 1."
            )
        source_at, target_at = named(header, source, table) or 0, named(header, target, table) or 0
    elif header is None:
        # In doubt the first row is a link, since titles can be given by name.
        header = _possible_headers(sample, (source_at, target_at), is_told=True)[-1]
    return _candidate(sample, header, (source_at, target_at), Sign.TOLD, choices)


def _pairs_to_try(sample: LinkSample, header: Row | None, choices: Choices) -> list[Pair]:
    """Of the first two columns, and of those that name the most nodes."""
    width = min(max(len(row.cells) for row in sample.rows), MAX_TITLES)
    found = Counter({at: len({row.cell(at) for row in sample.rows} & sample.known) for at in range(2, width)})
    columns = {*USUAL, *(at for at, _ in found.most_common(MAX_COLUMNS_TRIED - 2))}
    if choices.within:
        columns.discard(place_of(header or sample.rows[0], choices.within, sample.table))
    return list(combinations(sorted(columns), 2)) or [USUAL]


def _possible_headers(sample: LinkSample, pair: Pair, is_told: bool = False) -> list[Row | None]:
    """The first row, or None, or both where that row could be a link as well as a header of unknown titles."""
    if sample.table.has_header is not None:
        return [sample.rows[0] if sample.table.has_header else None]
    first = next((row for row in sample.rows[:5] if len(row.cells) > 1), sample.rows[0])
    later = sample.below(first)
    titles = {first.cell(column) for column in pair}
    ends = {row.cell(column) for row in later for column in pair} - {""}
    patterns = {_pattern(end) for end in ends if re.search(r"\d", end)}
    is_like_a_link = any(
        title in ends or title in sample.known or _pattern(title) in {"9", *patterns} for title in titles
    )
    if is_like_a_link or not later:
        return [None]
    are_ends_numbers = all(re.match(NUMBER, end) for end in ends - set(MISSING))
    if are_ends_numbers or len(titles) == 1:
        return [first]
    if any(re.match(NUMBER, cell) for cell in first.cells):
        return [None]
    are_ends_known = len(ends & sample.known) >= 0.9 * len(ends)
    if shared_stem(*map(first.cell, pair)) is not None and are_ends_known:
        return [first]
    return [first] if are_ends_known and not is_told else [first, None]


def _has_many_gaps(rows: list[Row], pair: Pair) -> bool:
    """A few are mistakes, which the reader points to. Many show that the column is no end."""
    gaps = sum(not all(map(row.cell, pair)) for row in rows)
    return gaps > max(len(rows) / 10, 1) or gaps == len(rows)


def _candidate(sample: LinkSample, header: Row | None, pair: Pair, sign: Sign, choices: Choices) -> Candidate:
    source, target = pair
    no_node = {"", *MISSING, *choices.missing}
    links = [(row.cell(source), row.cell(target)) for row in sample.below(header)]
    links = [link for link in links if no_node.isdisjoint(link)]
    names = column_names(header, max(len(header.cells) if header else 0, max(pair) + 1))
    if any(map(numbered, (names[source], names[target]))):  # a name and a number cannot be mixed
        names = column_names(None, max(pair) + 1)
    has_unknown_titles = header is not None and not sign and shared_stem(*map(header.cell, pair)) is None
    return Candidate(
        Form(sample.table, "edges", header, 0 if header else sample.start, source, target),
        tuple(link[0] for link in links),
        tuple(link[1] for link in links),
        f"--source {shlex.quote(names[source])} --target {shlex.quote(names[target])}",
        sign,
        is_usual=pair == USUAL,
        needs_confirming=has_unknown_titles,
    )
