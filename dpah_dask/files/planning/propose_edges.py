"""Candidates for an edge list: which row is the header, and which two columns are the ends."""

import re
import shlex
from collections import Counter
from collections.abc import Iterator
from itertools import combinations, compress

from ...errors import InputError, listing
from ..layouts.form import Form
from ..layouts.surveys import stem_of
from ..options import ReadOptions
from ..tables.headers import column_names, find_header, first_row, named, numbered, place_of
from ..tables.table import Row
from ..values.arrow_columns import NUMBER
from ..values.spelling import MISSING
from .candidates import Candidate, Sign
from .header_words import MAX_TITLES, Pair, known_pairs, node_word_pairs, shared_stem
from .link_sample import LinkSample

MAX_COLUMNS_TRIED = 12
USUAL = (0, 1)


def propose_edges(
    sample: LinkSample, header: Row | None, signs: dict[Pair, Sign], options: ReadOptions
) -> Iterator[Candidate]:
    """`header` and `signs` are those of `titled_ends`."""
    if options.source is not None and options.target is not None:
        yield _as_told(sample, header, options.source, options.target, options)
        return
    pairs = _pairs_to_try(sample, header, options)
    for pair in dict.fromkeys([*signs, *pairs]):
        for its_header in [header] if header else _possible_headers(sample, pair):
            if pair in signs or pair == pairs[0] or not _has_many_gaps(sample, its_header, pair):
                yield _candidate(sample, its_header, pair, signs.get(pair, Sign.NONE), options)


def titled_ends(sample: LinkSample) -> tuple[Row | None, dict[Pair, Sign]]:
    """A header whose words name the ends, if there is one, and how plainly it names each pair."""

    def signs_of(row: Row) -> dict[Pair, Sign]:
        known = known_pairs(row, sample.table.name)
        signs = {}
        for pair in [*known, *node_word_pairs(row)]:
            if sample.table.has_header or not _are_nodes(sample, row, pair):
                could_be_nominations = pair[0] > 0 and bool(stem_of(row.cell(pair[0])))  # as in ego, id1, id2
                signs[pair] = Sign.WORDS if pair in known[:1] and not could_be_nominations else Sign.SHAPE
        return signs

    header = find_header(sample.table, lambda row: bool(signs_of(row)))
    return header, signs_of(header) if header else {}


def _are_nodes(sample: LinkSample, row: Row, pair: Pair) -> bool:
    """Nodes may be called user1 and user2 too."""
    ends = {cell for column in (0, *pair) for cell in sample.column(column, row)}
    return all(_is_like_a_node(row.cell(column), ends, sample) for column in pair)


def _is_like_a_node(text: str, ends: set[str], sample: LinkSample) -> bool:
    """Whether it is one, or a number, or differs from one only in its digits, as u7 does from u12."""
    if text in sample.known or text in ends or re.match(NUMBER, text):
        return True
    parts = re.split(r"\d+", text)
    alike = re.compile(r"\d+".join(map(re.escape, parts)))
    return len(parts) > 1 and any(map(alike.fullmatch, ends))


def _as_told(sample: LinkSample, header: Row | None, source: str, target: str, options: ReadOptions) -> Candidate:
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
    return _candidate(sample, header, (source_at, target_at), Sign.TOLD, options)


def _pairs_to_try(sample: LinkSample, header: Row | None, options: ReadOptions) -> list[Pair]:
    """Of the first two columns, and of those that name the most nodes."""
    width = min(max(len(row.cells) for row in sample.rows), MAX_TITLES)
    found = Counter({at: len(set(sample.column(at, header)) & sample.known) for at in range(2, width)})
    columns = {*USUAL, *(at for at, _ in found.most_common(MAX_COLUMNS_TRIED - 2))}
    for name in filter(None, (options.within, options.weight)):
        columns.discard(place_of(header or sample.rows[0], name, sample.table))
    return list(combinations(sorted(columns), 2)) or [USUAL]


def _possible_headers(sample: LinkSample, pair: Pair, is_told: bool = False) -> list[Row | None]:
    """The first row, or None, or both where that row could be a link as well as a header of unknown titles."""
    if sample.table.has_header is not None:
        return [sample.rows[0] if sample.table.has_header else None]
    first = next((row for row in sample.rows[:5] if len(row.cells) > 1), sample.rows[0])
    if len(first.cells) > 2 and first.cells == ["", *map(str, range(len(first.cells) - 1))]:
        return [first]  # as pandas writes columns without names
    titles = {first.cell(column) for column in pair}
    if not sample.known.isdisjoint(titles):
        return [None]
    ends = {cell for column in pair for cell in sample.column(column, first)} - {""}
    if not ends or any(_is_like_a_node(title, ends, sample) for title in titles):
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


def _has_many_gaps(sample: LinkSample, header: Row | None, pair: Pair) -> bool:
    """Some are mistakes, or nodes that name no one, which the reader points to. Most show that the column is no end."""
    sources, targets = (sample.column(column, header) for column in pair)
    gaps = max(sources.count(""), targets.count(""))
    return gaps > max(len(sources) / 2, 1) or gaps == len(sources)


def _candidate(sample: LinkSample, header: Row | None, pair: Pair, sign: Sign, options: ReadOptions) -> Candidate:
    source, target = pair
    no_node = {"", *MISSING, *options.missing}
    sources, targets = sample.column(source, header), sample.column(target, header)
    if not (no_node.isdisjoint(sources) and no_node.isdisjoint(targets)):
        is_link = [no_node.isdisjoint(link) for link in zip(sources, targets, strict=True)]
        sources, targets = list(compress(sources, is_link)), list(compress(targets, is_link))
    names = column_names(header, max(len(header.cells) if header else 0, max(pair) + 1))
    if any(names[column].isdigit() for column in pair):  # a name and a number cannot be mixed
        names = column_names(None, max(pair) + 1)
    has_unknown_titles = header is not None and not sign and shared_stem(*map(header.cell, pair)) is None
    return Candidate(
        Form(sample.table, "edges", header, 0 if header else sample.start, source, target),
        tuple(sources),
        tuple(targets),
        f"--source {shlex.quote(names[source])} --target {shlex.quote(names[target])}",
        sign,
        is_usual=pair == USUAL,
        needs_confirming=has_unknown_titles,
    )
