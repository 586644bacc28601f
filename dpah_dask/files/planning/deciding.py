"""Step 3: accept one reading of the tables, or else ask the user or refuse them."""

from dataclasses import replace

from ...errors import InputError, listing
from ..layouts.matrix import matrix_names
from ..options import ReadOptions
from ..records import Names, Records
from ..tables.table import RawTable
from ..values.arrow_columns import texts_of
from .candidates import Candidate, Sign
from .comparing import CLOSE, Worse, how_much_worse, unbeaten
from .deciding_ids import decide_ids
from .doubting import against_the_titles, in_order_of_offer, is_still_possible, plainly_better
from .node_candidates import NodeCandidate, propose_nodes
from .plan import Plan, offering
from .proposing import splits_of
from .scoring import FAIR_MATCH, Score, all_scores, score_splits, texts_in

MAX_OFFERS = 5
# Fewer links than this cannot tell two readings apart, so the usual one stands.
MIN_TELLING_LINKS = 10
# Any other reading needs more, unless its rivals are surely worse.
MIN_LINKS_FOR_UNUSUAL = 25


def decide(links: RawTable | Records, nodes: RawTable | None, options: ReadOptions, has_keys: bool = False) -> Plan:
    """Return the plan for a table of links or a graph, and for its node table.

    `has_keys` says that the node table came from a dict or a Series. A question to the user is an `InputError`.
    """
    if isinstance(links, RawTable):
        return _plan_for_table(links, nodes, options, has_keys)
    if nodes is None:
        return Plan()
    return _plan_for_graph(links, nodes, options, has_keys)


def _plan_for_graph(graph: Records, nodes: RawTable, options: ReadOptions, has_keys: bool) -> Plan:
    id_columns = propose_nodes(splits_of(nodes), graph.ids, options)
    plan = decide_ids(id_columns, graph.names(), options)
    are_ids_named = has_keys or options.id_column or options.match
    confirming_flags = plan.nodes.flags if plan.nodes and not are_ids_named else ""
    return replace(plan, confirming_flags=confirming_flags, has_keys=has_keys)


def _plan_for_table(links: RawTable, nodes: RawTable | None, options: ReadOptions, has_keys: bool) -> Plan:
    # First the links, each reading of which is scored against the id column that suits it best.
    id_columns = []
    if nodes is not None:
        id_columns = propose_nodes(splits_of(nodes), texts_in([links]), options)
    by_split, refusal = score_splits(links, id_columns, options)
    scores = _decide_split(by_split, refusal)
    winner, warnings = _decide_links(scores)
    chosen = winner.candidate
    if chosen.warning:
        warnings += (chosen.warning,)
    if not id_columns:
        return Plan(chosen.form, warnings=warnings)

    # Then the id column, by the nodes of that reading.
    plan = decide_ids(id_columns, _names_in(chosen), options)
    notes = plan.notes
    is_plainest_reading = chosen.is_usual and chosen.form.table.kind == links.kind
    if not chosen.sign and not is_plainest_reading:
        notes += (f"Of several ways to read {links.name}, only this one matches the node table.",)
    better = plainly_better(winner, unbeaten(scores))
    return replace(
        plan,
        links=chosen.form,
        notes=notes,
        warnings=(*warnings, *plan.warnings),
        better_offers=tuple(score.candidate.offer for score in better),
        confirming_flags=_confirming_flags(chosen, plan.nodes, options, has_keys),
        has_keys=has_keys,
    )


def _names_in(candidate: Candidate) -> Names:
    if candidate.form.layout == "matrix":
        return matrix_names(candidate.form)
    return Names({"id": texts_of({*candidate.sources, *candidate.targets})})


def _decide_split(by_split: list[list[Score]], refusal: InputError | None) -> list[Score]:
    """Return the scores under one separator: the most regular one, unless all its candidates are beaten.

    If that one has no candidates, `refusal` says why. It is raised unless another separator is beyond doubt.
    """
    regular, *others = by_split
    if refusal:
        for scores in others:
            if any(map(_is_told_or_matches_well, scores)):
                return scores
        raise refusal

    has_matching_sign = any(score.candidate.sign and score.match > 0 for score in regular)
    if has_matching_sign or not any(others):
        return regular
    standing = unbeaten(all_scores(by_split))
    for scores in by_split:
        if any(score in standing and score.match > 0 for score in scores):
            return scores
    return regular


def _is_told_or_matches_well(score: Score) -> bool:
    if score.candidate.sign is Sign.TOLD:
        return True
    return score.column is not None and score.match >= 1 - CLOSE


def _decide_links(scores: list[Score]) -> tuple[Score, tuple[str, ...]]:
    """Return the one reading to accept, and any warning about it. If there is none, raise a question."""
    contenders = _without_repeats(_with_plainest_sign(scores))
    standing = unbeaten(contenders)
    usual = next((score for score in standing if score.candidate.is_usual), None)
    if usual and all(_is_idle_rival(score, usual) for score in standing if score is not usual):
        standing = [usual]
    best = standing[0]

    # Ask if another reading stands too, or was beaten but is still possible.
    doubts = [score for score in contenders if score not in standing and is_still_possible(score, best)]
    if len(standing) > 1 or best.candidate.needs_confirming or doubts:
        raise _question(in_order_of_offer(standing, doubts, contenders))

    # Ask if the rows contradict the titles.
    against = against_the_titles(best, scores)
    if against:
        pairs = [score for score in against if score.candidate.is_edge_list]
        other_layouts = [score for score in against if not score.candidate.is_edge_list]
        raise _question([*pairs, best, *other_layouts])

    # With very few links, only the first two columns are accepted beside a rival, and with a warning.
    rivals = _rivals_in_a_tiny_file(best, contenders)
    if not rivals:
        return best, ()
    if not best.candidate.is_usual:
        raise _question([best, *rivals])
    warning = (
        f"{best.candidate.form.table.name} has too few links to be sure of their ends. "
        f"It could also be read with {rivals[0].candidate.offer}."
    )
    return best, (warning,)


def _with_plainest_sign(scores: list[Score]) -> list[Score]:
    """Return the readings with the plainest sign, or all if none has a sign.

    A sign does not count if one of its ends has no known id at all, while another reading fits the node table.
    """
    does_any_fit = any(score.column and score.match >= FAIR_MATCH and not score.is_lopsided for score in scores)
    credible = []
    for score in scores:
        is_beyond_doubt = score.candidate.sign is Sign.TOLD or score.candidate.form.layout == "matrix"
        if score.match > 0 or is_beyond_doubt or not does_any_fit:
            credible.append(score)
    plainest = max(score.candidate.sign for score in credible)
    if plainest is Sign.NONE:
        return scores
    return [score for score in credible if score.candidate.sign is plainest]


def _without_repeats(scores: list[Score]) -> list[Score]:
    """Keep one of any readings that give the same links, by preference an edge list."""
    edge_lists_first = sorted(scores, key=lambda score: not score.candidate.is_edge_list)
    by_links: dict[object, Score] = {}
    for score in edge_lists_first:
        by_links.setdefault((score.candidate.sources, score.candidate.targets), score)
    return [score for score in scores if score in by_links.values()]


def _is_idle_rival(rival: Score, usual: Score) -> bool:
    """Tell whether another pair of columns is still standing only for want of any evidence."""
    if not rival.candidate.is_edge_list or rival.candidate.form.header != usual.candidate.form.header:
        return False
    if rival.column is None or rival.match == 0:
        return True
    is_tiny = len(usual.candidate.sources) < MIN_TELLING_LINKS
    is_better = rival.match > usual.match or rival.variety > usual.variety or rival.self_loops < usual.self_loops
    return is_tiny and not is_better


def _rivals_in_a_tiny_file(best: Score, contenders: list[Score]) -> list[Score]:
    """Return the readings that are only likely to be worse, if the links are so few that this may be chance."""
    enough_links = MIN_TELLING_LINKS if best.candidate.is_usual else MIN_LINKS_FOR_UNUSUAL
    if best.column is None or len(best.candidate.sources) >= enough_links:
        return []
    others = [score for score in contenders if score is not best and score.match >= FAIR_MATCH]
    return unbeaten([score for score in others if how_much_worse(score, best) is not Worse.SURELY])


def _question(readings: list[Score]) -> InputError:
    """Return the error that asks the user to choose among these readings, of which the likeliest is first."""
    form = readings[0].candidate.form
    name = form.table.name
    layouts = {score.candidate.form.layout for score in readings}
    example_row = form.header or max(form.table.sample[:20], key=lambda row: len(row.cells))

    if layouts == {"adjacency"} and len(readings) > 1:
        doubt = f"Cannot tell which column of {name} holds the respondents: {listing(example_row.cells, 30)}."
        return InputError(f"{doubt} {offering(score.candidate.offer for score in readings)}")

    if "matrix" in layouts:
        doubt = f"{name} is a square of numbers, which may be an adjacency matrix or an edge list."
    elif "adjacency" in layouts:
        doubt = (
            f"Cannot tell whether each row of {name} is one edge, or a node and all that it links to: "
            f"{listing(example_row.cells, 8)}."
        )
    else:
        doubt = f"Cannot tell which columns of {name} hold the edges: {listing(example_row.cells, 30)}."
    offers = [score.candidate.offer for score in _worth_offering(readings)[:MAX_OFFERS]]
    if not offers:
        return InputError(f"{doubt} Name them with --source and --target.")
    return InputError(
        f"{doubt} {offering(offers)} If the links go the other way, or are in other columns, "
        "set --source and --target accordingly."
    )


def _worth_offering(readings: list[Score]) -> list[Score]:
    """Keep each pair of columns once, if it matches at all, and each other layout.

    The likeliest reading is kept as long as any of them matches.
    """
    does_any_match = any(score.match > 0 for score in readings)
    offered: dict[object, Score] = {}
    for score in readings:
        form = score.candidate.form
        if not score.candidate.is_edge_list:
            offered[score] = score
        elif score.match > 0 or (score is readings[0] and does_any_match):
            offered.setdefault((form.source, form.target), score)
    return list(offered.values())


def _confirming_flags(links: Candidate, nodes: NodeCandidate | None, options: ReadOptions, has_keys: bool) -> str:
    """Return the flags that would name the guessed columns, or an empty text if the user has named enough."""
    if nodes is None:
        return ""
    are_ids_named = has_keys or options.id_column is not None
    has_two_columns = all(len(row.cells) <= 2 for row in links.form.table.sample)
    are_ends_plain = links.sign is not Sign.NONE or has_two_columns
    are_ends_settled = links.sign is Sign.TOLD or (are_ids_named and are_ends_plain)
    flags = []
    if not are_ends_settled:
        flags.append(links.flags)
    if not are_ids_named and not nodes.is_obvious:
        flags.append(nodes.flags)
    return " ".join(flags)
