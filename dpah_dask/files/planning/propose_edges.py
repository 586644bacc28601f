"""Propose candidates for an edge list: which row is the header, and which two columns are the ends."""

import re
import shlex
from collections import Counter
from collections.abc import Iterator
from itertools import combinations, compress

from ...errors import InputError, listing
from ..layouts.form import Form
from ..layouts.survey_titles import stem_of
from ..options import ReadOptions
from ..tables.headers import column_names, find_header, first_row, named, numbered, place_of
from ..tables.table import Row
from ..values.arrow_columns import NUMBER
from ..values.spelling import MISSING
from .candidates import Candidate, Sign
from .header_words import MAX_TITLES, Pair, known_pairs, node_word_pairs, shared_stem
from .link_sample import LinkSample

MAX_COLUMNS_TRIED = 12
USUAL_PAIR = (0, 1)
# A header of unknown titles is looked for among this many rows.
MAX_TITLE_ROWS = 5
# If this share of the ends is known, a first row of unknown texts is taken for a header.
MIN_KNOWN_SHARE = 0.9


def propose_edges(
    sample: LinkSample, header: Row | None, signs: dict[Pair, Sign], options: ReadOptions
) -> Iterator[Candidate]:
    """Yield a candidate for each likely pair of columns, under each header that it could have.

    `header` and `signs` are what `titled_ends` returns.
    """
    if options.source is not None and options.target is not None:
        yield _as_told(sample, header, options.source, options.target, options)
        return
    pairs = _pairs_to_try(sample, header, options)
    for pair in dict.fromkeys([*signs, *pairs]):
        is_always_proposed = pair in signs or pair == pairs[0]
        headers = [header] if header else _possible_headers(sample, pair)
        for its_header in headers:
            if is_always_proposed or not _has_many_gaps(sample, its_header, pair):
                yield _candidate(sample, its_header, pair, signs.get(pair, Sign.NONE), options)


def titled_ends(sample: LinkSample) -> tuple[Row | None, dict[Pair, Sign]]:
    """Return a header whose words name the ends, if there is one, and how plainly it names each pair."""
    header = find_header(sample.table, lambda row: bool(_signs_of(sample, row)))
    if header is None:
        return None, {}
    return header, _signs_of(sample, header)


def _signs_of(sample: LinkSample, row: Row) -> dict[Pair, Sign]:
    """Return the pairs that a row would name as a header. Only the likeliest with known titles gets `WORDS`."""
    with_known_titles = known_pairs(row, sample.table.name)
    signs = {}
    for pair in [*with_known_titles, *node_word_pairs(row)]:
        if not sample.table.has_header and _are_nodes(sample, row, pair):
            continue
        source = pair[0]
        is_likeliest = pair in with_known_titles[:1]
        could_be_nominations = source > 0 and bool(stem_of(row.cell(source)))  # as in ego, id1, id2
        signs[pair] = Sign.WORDS if is_likeliest and not could_be_nominations else Sign.SHAPE
    return signs


def _are_nodes(sample: LinkSample, row: Row, pair: Pair) -> bool:
    """Tell whether two cells that look like titles are nodes, which may be called user1 and user2 too."""
    ends: set[str] = set()
    for column in (0, *pair):
        ends.update(sample.column(column, row))
    return all(_is_like_a_node(row.cell(column), ends, sample) for column in pair)


def _is_like_a_node(text: str, ends: set[str], sample: LinkSample) -> bool:
    """Tell whether a text is a node or a number, or differs from a node only in its digits, as u7 does from u12."""
    if text in sample.known or text in ends or re.match(NUMBER, text):
        return True
    between_digits = re.split(r"\d+", text)
    if len(between_digits) == 1:
        return False
    with_any_digits = re.compile(r"\d+".join(map(re.escape, between_digits)))
    return any(map(with_any_digits.fullmatch, ends))


def _as_told(sample: LinkSample, header: Row | None, source: str, target: str, options: ReadOptions) -> Candidate:
    """Return the candidate that --source and --target name, by titles or by numbers."""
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
        source_at = named(header, source, table) or 0
        target_at = named(header, target, table) or 0
    elif header is None:
        # In doubt the first row is a link, since titles can be given by name.
        header = _possible_headers(sample, (source_at, target_at), is_told=True)[-1]
    return _candidate(sample, header, (source_at, target_at), Sign.TOLD, options)


def _pairs_to_try(sample: LinkSample, header: Row | None, options: ReadOptions) -> list[Pair]:
    """Return all pairs among the first two columns and those that name the most nodes, from the left."""
    width = min(max(len(row.cells) for row in sample.rows), MAX_TITLES)
    found = Counter({column: len(set(sample.column(column, header)) & sample.known) for column in range(2, width)})
    best_later = [column for column, _ in found.most_common(MAX_COLUMNS_TRIED - len(USUAL_PAIR))]
    columns = {*USUAL_PAIR, *best_later}
    for name in (options.within, options.weight):
        if name:  # the user has given that column another job
            columns.discard(place_of(header or sample.rows[0], name, sample.table))
    return list(combinations(sorted(columns), 2)) or [USUAL_PAIR]


def _possible_headers(sample: LinkSample, pair: Pair, is_told: bool = False) -> list[Row | None]:
    """Return what the header could be, where no known titles name the ends.

    That is the first row, or None, or both where that row could be a link as well as a header.
    """
    if sample.table.has_header is not None:
        return [sample.rows[0] if sample.table.has_header else None]
    first = next((row for row in sample.rows[:MAX_TITLE_ROWS] if len(row.cells) > 1), sample.rows[0])
    if _are_pandas_numbers(first):
        return [first]

    # Cells that are like the nodes below them are a link.
    titles = {first.cell(column) for column in pair}
    if not sample.known.isdisjoint(titles):
        return [None]
    source, target = pair
    ends = {*sample.column(source, first), *sample.column(target, first)} - {""}
    if not ends or any(_is_like_a_node(title, ends, sample) for title in titles):
        return [None]

    # Words above numbers are titles, and so is one word twice. But a header has no number.
    are_ends_numbers = all(re.match(NUMBER, end) for end in ends - set(MISSING))
    if are_ends_numbers or len(titles) == 1:
        return [first]
    if any(re.match(NUMBER, cell) for cell in first.cells):
        return [None]

    # Words above words may be titles, or two nodes that have no row.
    are_ends_known = len(ends & sample.known) >= MIN_KNOWN_SHARE * len(ends)
    are_titles_paired = shared_stem(first.cell(source), first.cell(target)) is not None
    if are_ends_known and (are_titles_paired or not is_told):
        return [first]
    return [first, None]


def _are_pandas_numbers(row: Row) -> bool:
    """Tell whether the row is the header that pandas writes for columns without names: an empty cell, then 0, 1, …"""
    return len(row.cells) > 2 and row.cells == ["", *map(str, range(len(row.cells) - 1))]


def _has_many_gaps(sample: LinkSample, header: Row | None, pair: Pair) -> bool:
    """Tell whether one of two columns is mostly empty, which shows that it is no end.

    A few gaps are mistakes, or nodes that name no one, which the reader points to.
    """
    sources, targets = (sample.column(column, header) for column in pair)
    gaps = max(sources.count(""), targets.count(""))
    return gaps > max(len(sources) / 2, 1) or gaps == len(sources)


def _candidate(sample: LinkSample, header: Row | None, pair: Pair, sign: Sign, options: ReadOptions) -> Candidate:
    source, target = pair
    sources, targets = sample.column(source, header), sample.column(target, header)
    no_node = {"", *MISSING, *options.missing}
    if not (no_node.isdisjoint(sources) and no_node.isdisjoint(targets)):
        is_link = [no_node.isdisjoint(link) for link in zip(sources, targets, strict=True)]
        sources, targets = list(compress(sources, is_link)), list(compress(targets, is_link))

    has_unknown_titles = False
    if header and not sign:
        has_unknown_titles = shared_stem(header.cell(source), header.cell(target)) is None
    start = 0 if header else sample.start
    return Candidate(
        Form(sample.table, "edges", header, start, source, target),
        tuple(sources),
        tuple(targets),
        _flags_for(header, pair),
        sign,
        is_usual=pair == USUAL_PAIR,
        needs_confirming=has_unknown_titles,
    )


def _flags_for(header: Row | None, pair: Pair) -> str:
    title_count = len(header.cells) if header else 0
    names = column_names(header, max(title_count, max(pair) + 1))
    if any(names[column].isdigit() for column in pair):  # a name and a number cannot be mixed
        names = column_names(None, max(pair) + 1)
    source, target = pair
    return f"--source {shlex.quote(names[source])} --target {shlex.quote(names[target])}"
