"""Step 3: accept one reading, ask, or refuse."""

import shlex
from collections.abc import Mapping
from dataclasses import replace

import pyarrow as pa

from ...errors import InputError, check_choice, listing
from ..layouts.matrix import matrix_names
from ..options import ReadOptions
from ..records import Names, Records
from ..tables.table import RawTable
from ..values.arrow_columns import Texts, texts_of
from .candidates import Candidate, Sign
from .comparing import CLOSE, Worse, how_much_worse, unbeaten
from .doubting import against_the_titles, in_order_of_offer, is_still_possible, plainly_better
from .node_candidates import ID_TITLES, NodeCandidate, propose_nodes
from .plan import Plan
from .proposing import splits_of
from .scoring import Score, rows_of, score_splits, texts_in

MAX_OFFERS = 5
# Fewer links than this cannot tell two readings apart, so the usual one stands.
MIN_TELLING_LINKS = 10
# Any other reading needs more, unless its rivals are surely worse.
MIN_LINKS_FOR_UNUSUAL = 25


def decide(links: RawTable | Records, nodes: RawTable | None, options: ReadOptions, has_keys: bool = False) -> Plan:
    """The plan for a table of links or a graph, and its node table. `has_keys` says that this came from a dict."""
    if isinstance(links, RawTable):
        return _plan_for_table(links, nodes, options, has_keys)
    if nodes is None:
        return Plan()
    plan = _decide_ids(propose_nodes(splits_of(nodes), links.ids, options), links.names(), options)
    is_named = has_keys or options.id_column or options.match
    confirming_flags = "" if is_named or not plan.nodes else plan.nodes.flags
    return replace(plan, confirming_flags=confirming_flags, has_keys=has_keys)


def _plan_for_table(links: RawTable, nodes: RawTable | None, options: ReadOptions, has_keys: bool) -> Plan:
    columns = [] if nodes is None else propose_nodes(splits_of(nodes), texts_in([links]), options)
    scores = _decide_split(*score_splits(links, columns, options))
    winner, warnings = _decide_links(scores)
    chosen, form = winner.candidate, winner.candidate.form
    if not columns:
        return Plan(form)
    if form.layout == "matrix":
        names = matrix_names(form)
    else:
        names = Names({"id": texts_of({*chosen.sources, *chosen.targets})})
    plan = _decide_ids(columns, names, options)
    notes = plan.notes
    if not chosen.sign and (form.table.kind != links.kind or not chosen.is_usual):
        notes += (f"Of several ways to read {links.name}, only this one matches the node table.",)
    better = plainly_better(winner, unbeaten(scores))
    return replace(
        plan,
        links=form,
        notes=notes,
        warnings=(*warnings, *plan.warnings),
        better_offers=tuple(each.candidate.offer for each in better),
        confirming_flags=_confirming_flags(chosen, plan.nodes, options, has_keys),
        has_keys=has_keys,
    )


def _decide_split(by_split: list[list[Score]], refusal: InputError | None) -> list[Score]:
    """The most regular separator stays unless all its candidates are beaten. `refusal` says why it has none."""
    regular, *others = by_split
    if refusal:
        for scores in others:
            if any(each.candidate.sign is Sign.TOLD or (each.column and each.match >= 1 - CLOSE) for each in scores):
                return scores
        raise refusal
    if not any(others) or any(each.candidate.sign and each.match > 0 for each in regular):
        return regular
    standing = unbeaten([each for scores in by_split for each in scores])
    for scores in by_split:
        if any(each in standing and each.match > 0 for each in scores):
            return scores
    return regular


def _decide_links(scores: list[Score]) -> tuple[Score, tuple[str, ...]]:
    """The one reading to accept, and any warning about it. Otherwise the user is asked."""
    contenders = _without_repeats(_with_plainest_sign(scores))
    standing = unbeaten(contenders)
    usual = next((each for each in standing if each.candidate.is_usual), None)
    if usual and all(_is_idle_rival(each, usual) for each in standing if each is not usual):
        standing = [usual]
    best = standing[0]

    doubts = [each for each in contenders if each not in standing and is_still_possible(each, best)]
    if len(standing) > 1 or best.candidate.needs_confirming or doubts:
        raise _question(in_order_of_offer(standing, doubts, contenders))
    if against := against_the_titles(best, scores):
        pairs = [each for each in against if each.candidate.form.layout == "edges"]
        other_layouts = [each for each in against if each not in pairs]
        raise _question([*pairs, best, *other_layouts])

    rivals = _rivals_in_a_tiny_file(best, contenders)
    if rivals and not best.candidate.is_usual:
        raise _question([best, *rivals])
    warning = f"{best.candidate.form.table.name} has too few links to be sure of their ends. It could also be read with"
    return best, tuple(f"{warning} {rival.candidate.offer}." for rival in rivals[:1])


def _with_plainest_sign(scores: list[Score]) -> list[Score]:
    """A sign holds unless one of its ends has no known id at all, while another reading fits the node table."""
    does_any_fit = any(each.column and each.match >= 0.5 and not each.is_lopsided for each in scores)
    credible = []
    for each in scores:
        is_beyond_doubt = each.candidate.sign is Sign.TOLD or each.candidate.form.layout == "matrix"
        if each.match > 0 or is_beyond_doubt or not does_any_fit:
            credible.append(each)
    plainest = max(each.candidate.sign for each in credible)
    if plainest is Sign.NONE:
        return scores
    return [each for each in credible if each.candidate.sign is plainest]


def _without_repeats(scores: list[Score]) -> list[Score]:
    """Of those that give the same links, an edge list is kept."""
    by_links: dict[object, Score] = {}
    for each in sorted(scores, key=lambda each: each.candidate.form.layout != "edges"):
        by_links.setdefault((each.candidate.sources, each.candidate.targets), each)
    return [each for each in scores if each in by_links.values()]


def _is_idle_rival(rival: Score, usual: Score) -> bool:
    """Whether another pair of columns is still standing only for want of any evidence."""
    if rival.candidate.form.layout != "edges" or rival.candidate.form.header != usual.candidate.form.header:
        return False
    if rival.column is None or rival.match == 0:
        return True
    is_tiny = len(usual.candidate.sources) < MIN_TELLING_LINKS
    is_no_better = (
        rival.match <= usual.match and rival.variety <= usual.variety and rival.self_loops >= usual.self_loops
    )
    return is_tiny and is_no_better


def _rivals_in_a_tiny_file(best: Score, contenders: list[Score]) -> list[Score]:
    """Those that are only likely to be worse, which chance alone may bring about among so few links."""
    enough = MIN_TELLING_LINKS if best.candidate.is_usual else MIN_LINKS_FOR_UNUSUAL
    if best.column is None or len(best.candidate.sources) >= enough:
        return []
    others = [each for each in contenders if each is not best and each.match >= 0.5]
    return unbeaten([each for each in others if how_much_worse(each, best) is not Worse.SURELY])


def _question(standing: list[Score]) -> InputError:
    form = standing[0].candidate.form
    layouts = {each.candidate.form.layout for each in standing}
    shown = form.header or max(form.table.sample[:20], key=lambda row: len(row.cells))
    if "matrix" in layouts:
        doubt = f"{form.table.name} is a square of numbers, which may be an adjacency matrix or an edge list."
    elif layouts == {"adjacency"} and len(standing) > 1:
        doubt = f"Cannot tell which column of {form.table.name} holds the respondents: {listing(shown.cells, 30)}."
        return InputError(
            f"{doubt} It can be read with {', or with '.join(each.candidate.offer for each in standing)}."
        )
    elif "adjacency" in layouts:
        doubt = f"Cannot tell whether each row of {form.table.name} is one edge, or a node and all that it links to: "
        doubt += f"{listing(shown.cells, 8)}."
    else:
        doubt = f"Cannot tell which columns of {form.table.name} hold the edges: {listing(shown.cells, 30)}."
    offered = _worth_offering(standing)
    if not offered:
        return InputError(f"{doubt} Name them with --source and --target.")
    offers = ", or with ".join(each.candidate.offer for each in offered[:MAX_OFFERS])
    return InputError(
        f"{doubt} It can be read with {offers}. If the links go the other way, or are in other columns, "
        "set --source and --target accordingly."
    )


def _worth_offering(standing: list[Score]) -> list[Score]:
    """Each pair of columns once, if it has any known ids, and each other layout."""
    offered: dict[object, Score] = {}
    for each in standing:
        form = each.candidate.form
        if form.layout != "edges":
            offered[each] = each
        elif each.match > 0 or (each is standing[0] and any(other.match > 0 for other in standing)):
            offered.setdefault((form.source, form.target), each)
    return list(offered.values())


def _confirming_flags(links: Candidate, nodes: NodeCandidate | None, options: ReadOptions, has_keys: bool) -> str:
    """The flags that would name the guessed columns, or nothing if the user has named enough."""
    if nodes is None:
        return ""
    are_ids_named = has_keys or options.id_column is not None
    has_two_columns = all(len(row.cells) <= 2 for row in links.form.table.sample)
    are_ends_settled = links.sign is Sign.TOLD or (are_ids_named and (links.sign or has_two_columns))
    flags = [] if are_ends_settled else [links.flags]
    if not (are_ids_named or nodes.is_obvious):
        flags.append(nodes.flags)
    return " ".join(flags)


def _decide_ids(columns: list[NodeCandidate], names: Names, options: ReadOptions) -> Plan:
    """The id column, and which of the nodes' names it holds."""
    namings = list(names.by_naming)
    if options.match is not None:
        namings = [check_choice("--match", options.match, namings)]
    if len(columns) == len(namings) == 1 and columns[0].is_obvious and not names.is_by_position:
        return Plan(nodes=columns[0], naming=namings[0])
    ranked, found = {}, {}
    for naming in namings:
        counts = {column: int((rows_of(names, naming, column) >= 0).sum()) for column in columns}
        ranked[naming] = _best_columns(counts, len(names.by_naming[naming]))
        found[naming] = counts[ranked[naming][0]]
    most = max(found.values())
    namings = [naming for naming in namings if found[naming] == most]
    column = ranked[namings[0]][0]

    is_free = options.id_column is None and options.match is None and not column.form.is_list
    if is_free and names.is_by_position and most < len(column.ids) == len(names.by_naming["id"]):
        return _by_row_order(column, names, most, namings[0])
    for preferred in (column.title if column.title != "id" else "", names.usual):
        namings = [naming for naming in namings if naming == preferred] or namings
    naming = namings[0]
    column, *near = ranked[naming]
    for other in namings[1:] if most else ():
        if not _groups(names, other, ranked[other][0]).equals(_groups(names, naming, column)):
            raise InputError(
                f"{column.form.table.name} fits the nodes equally well in {len(namings)} ways, which give different "
                f"groups. Say what it goes by with --match: {listing(namings)}."
            )
    notes = () if column.is_obvious else (f"Took node ids from {column.words}, which best matches the edges.",)
    return Plan(nodes=column, naming=naming, notes=notes, other_ids=tuple(near))


def _best_columns(found: Mapping[NodeCandidate, int], total: int) -> list[NodeCandidate]:
    """The id column, then those that have at least half as many of the nodes."""
    near = [each for each in found if 2 * found[each] >= max(found.values())]
    near = [each for each in near if each.is_regular_split] or near
    if len(near) == 1:
        return near
    most = max(found[each] for each in near)

    def merits(each: NodeCandidate) -> tuple[bool | int, ...]:
        is_among_the_best = found[each] == most or (most < total and found[each] >= (1 - CLOSE) * most)
        return (
            each.is_obvious,
            each.mostly_differ or found[each] == total,  # ids repeat in a table with a row for each wave
            is_among_the_best,
            not each.could_be_nominations,
            not each.counts_the_rows,
            each.title in ID_TITLES,
            found[each],
        )

    return sorted(near, key=merits, reverse=True)


def _groups(names: Names, naming: str, column: NodeCandidate) -> Texts:
    """Each node's group or, if no attribute is asked for, its id in the table."""
    rows = rows_of(names, naming, column)
    return column.values.take(pa.array(rows, mask=rows < 0))


def _by_row_order(column: NodeCandidate, names: Names, count: int, naming: str) -> Plan:
    """For a matrix without names, and a table with as many rows whose ids are not the matrix's numbers."""
    name, n = column.form.table.name, len(column.ids)
    if 2 * count > n and column.mostly_differ:
        raise InputError(
            f"The matrix has no names, and {name} has a row for each of its {n:,} nodes, but only {count:,} of its ids "
            f"are their numbers. It can be read with --id row (the rows are in the matrix's order), or with "
            f"--match {shlex.quote(naming)} (the others have no group)."
        )
    from_zero = next(naming for naming, ids in names.by_naming.items() if ids[0].as_py() == "0")
    warning = f"The matrix has no names, so its nodes were taken to be the rows of {name} in order."
    by_row = column.by_row("row")
    by_row = replace(by_row, form=replace(by_row.form, counts_filled_rows=True))
    return Plan(nodes=by_row, naming=from_zero, warnings=(warning,))
