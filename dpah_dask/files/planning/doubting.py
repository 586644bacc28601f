"""Which beaten readings still call for a question. Small numbers fit ids so well that the best score can be wrong."""

import math

from .candidates import Sign
from .comparing import CLOSE, Worse, has_small_numbers, how_much_worse
from .scoring import Score

# An end with no more different values than this, all low, is a wave or a layer if it also makes self-loops.
MAX_CODES = 5


def is_still_possible(beaten: Score, best: Score) -> bool:
    one, other = beaten.candidate, best.candidate
    if one.is_titled_survey:
        # Two columns of nominations match better than the survey if some respondents have no label.
        respondents, nominated = beaten.ends
        are_credible = one.form.source < other.form.source or 2 * len(respondents.known) >= len(nominated.known)
        return other.form.layout == "edges" and are_credible
    # The ends nearly always stand side by side, before any other numbers. Such a pair is hard to rule out.
    if one.form.layout != "edges" or not one.is_side_by_side:
        return False
    stands_before = other.form.layout == "edges" and one.form.source < other.form.source
    if one.is_usual or (best.column and (stands_before or not other.is_side_by_side)):
        return not _is_ruled_out(beaten, best)
    if best.column is None or not _could_be_ends(beaten, best):
        return False
    if _could_be_a_hierarchy(beaten, best):
        return True
    reaches_far_more_nodes = beaten.found >= 2 * best.found
    lacks_chance_self_loops = beaten.self_loops == 0 < best.self_loops
    return reaches_far_more_nodes or lacks_chance_self_loops or _could_begin_with_a_time(best, beaten)


def _could_be_a_hierarchy(later: Score, earlier: Score) -> bool:
    """Whether the column that two pairs share never repeats, as when each node names its one boss."""
    has_row_each = len(later.ends[0].ids) == len(later.candidate.sources)
    follows = later.candidate.form.source == earlier.candidate.form.target
    are_no_codes = later.variety > MAX_CODES and 10 * later.variety >= earlier.variety
    has_no_self_loops = later.self_loops <= 1  # the head may be their own boss
    return has_row_each and follows and are_no_codes and has_no_self_loops


def _could_begin_with_a_time(best: Score, beaten: Score) -> bool:
    """Whether its sources are unlike its targets, as weeks are: a few low numbers, or more than the table has."""
    sources, targets = best.ends
    are_few_and_low = (
        2 * len(sources.known) <= len(targets.known) and 2 * sources.highest() <= targets.highest() < math.inf
    )
    return are_few_and_low or sources.share + CLOSE <= beaten.match


def _is_ruled_out(beaten: Score, best: Score) -> bool:
    if how_much_worse(beaten, best) is not Worse.SURELY:
        return not beaten.candidate.is_usual and not _could_be_ends(beaten, best)
    if best.column is None:
        return True
    if _could_be_partly_labelled(beaten, best):
        return False
    # With the wrong node table, the true ends share their unknown ids, and small numbers match a few of its rows.
    unknown_sources, unknown_targets = (end.ids - end.known for end in beaten.ends)
    return unknown_sources.isdisjoint(unknown_targets) or 2 * best.found >= len(best.column.ids)


def _could_be_partly_labelled(beaten: Score, best: Score) -> bool:
    if beaten.is_no_network:
        return False
    if best.candidate.is_side_by_side:
        return beaten.match >= 0.5 or _finds_more_rows(beaten, best)
    # The winner skips a column, which may be an end whose nodes have no rows, as teachers in a table of pupils.
    shares_an_end = any(end.share >= 0.5 for end in beaten.ends)
    are_whole_numbers = all(node.isdigit() for end in (*beaten.ends, *best.ends) for node in end.ids)
    return beaten.match > 0 or (shares_an_end and are_whole_numbers)


def _finds_more_rows(one: Score, other: Score) -> bool:
    """Ratings of a few nodes match well, but leave out the raters, some of whom have a row."""
    return one.match > 0 and (1 - CLOSE) * one.found > other.found


def plainly_better(chosen: Score, standing: list[Score]) -> list[Score]:
    """The readings to offer if most nodes of the chosen one turn out to have no row."""
    better = [each for each in standing if each.match >= 0.5 and how_much_worse(chosen, each) is Worse.SURELY]
    return [each for each in better if not _finds_more_rows(chosen, each)]


def _could_be_ends(one: Score, best: Score) -> bool:
    is_code = one.variety <= MAX_CODES and has_small_numbers(one, best) and one.self_loops > best.self_loops
    return 2 * one.match >= best.match > 0 and not is_code and not one.is_no_network


def in_order_of_offer(standing: list[Score], doubts: list[Score], contenders: list[Score]) -> list[Score]:
    """The likeliest first. A beaten pair is among them if it could be the ends."""
    best = standing[0]
    likelier = [each for each in doubts if _is_likelier_than(each, best)]
    together = [each for each in standing if each.candidate.is_side_by_side]
    # Two columns apart seldom stand best unless the column between them is an end with few ids.
    others = contenders if len(together) < len(standing) else doubts
    pairs = [each for each in others if each.candidate.form.layout == "edges" and each.candidate.is_side_by_side]
    possible = [each for each in pairs if best.column and _could_be_ends(each, best)]
    surveys = [each for each in doubts if each.candidate.is_titled_survey]
    return list(dict.fromkeys([*likelier, best, *surveys, *together, *possible, *standing]))


def _is_likelier_than(beaten: Score, best: Score) -> bool:
    if beaten.is_no_network:
        return False
    if not best.candidate.is_side_by_side:
        return beaten.candidate.is_usual
    has_scattered_ids = beaten.match >= best.match and not has_small_numbers(beaten, best)
    lacks_chance_self_loops = beaten.avoids_self_loops and best.self_loops > 0
    has_unlabelled_sources = _finds_more_rows(beaten, best) and beaten.self_loops < best.self_loops
    return has_scattered_ids or lacks_chance_self_loops or has_unlabelled_sources


def against_the_titles(best: Score, scores: list[Score]) -> list[Score]:
    """The readings that the titles ruled out, but that the rows speak for."""
    sign = best.candidate.sign
    if best.candidate.form.layout != "edges" or sign in (Sign.NONE, Sign.TOLD):
        return []
    rivals = []
    for each in scores:
        if each.candidate.form.layout == "edges":
            reaches_far_more_nodes = each.candidate.is_side_by_side and each.found >= 2 * best.found > 0
            is_credible = each.candidate.sign or each.candidate.is_usual
            is_credible = is_credible or (reaches_far_more_nodes and not best.candidate.is_usual)
            # Low numbers under known titles may be days. In a hierarchy they are ordinary, and raise no doubt.
            is_hierarchy = not each.candidate.sign and _could_be_a_hierarchy(best, each)
            least = Worse.SURELY if is_hierarchy else Worse.LIKELY
            if is_credible and how_much_worse(best, each) >= least:
                rivals.append(each)
        elif each.match > best.match - CLOSE and not (each.is_lopsided or each.is_no_network):
            rivals.append(each)
    return rivals
