"""The rules for which beaten readings still call for a question, and in which order they are offered.

Small numbers fit ids so well that the best score can be wrong.
"""

import math

from .candidates import Sign
from .comparing import CLOSE, Worse, has_small_numbers, how_much_worse
from .scoring import FAIR_MATCH, Score

# An end with no more different values than this, all low, is a wave or a layer if it also makes self-loops.
MAX_CODES = 5


def is_still_possible(beaten: Score, best: Score) -> bool:
    """Tell whether a beaten reading could be the right one after all, so that the user must be asked."""
    loser, winner = beaten.candidate, best.candidate
    stands_before = winner.is_edge_list and loser.form.source < winner.form.source
    if loser.is_titled_survey:
        # Two columns of nominations match better than the survey if some respondents have no label.
        respondents, nominated = beaten.ends
        has_many_known_respondents = 2 * len(respondents.known) >= len(nominated.known)
        return winner.is_edge_list and (stands_before or has_many_known_respondents)
    if not loser.is_edge_list or not loser.is_side_by_side:
        return False

    # The ends nearly always stand side by side, before any other numbers. Such a pair is hard to rule out.
    is_better_placed = stands_before or not winner.is_side_by_side
    if loser.is_usual or (best.column and is_better_placed):
        return not _is_ruled_out(beaten, best)

    # A later pair needs evidence of its own.
    if best.column is None or not _could_be_ends(beaten, best):
        return False
    if _could_be_a_hierarchy(beaten, best):
        return True
    reaches_far_more_nodes = beaten.found >= 2 * best.found
    lacks_chance_self_loops = beaten.self_loops == 0 and best.self_loops > 0
    return reaches_far_more_nodes or lacks_chance_self_loops or _could_begin_with_a_time(best, beaten)


def _could_be_ends(one: Score, best: Score) -> bool:
    """Tell whether `one` is a network that matches at least half as well as the best, and has no column of codes."""
    matches_enough = best.match > 0 and 2 * one.match >= best.match
    holds_codes = one.variety <= MAX_CODES and has_small_numbers(one, best) and one.self_loops > best.self_loops
    return matches_enough and not holds_codes and not one.is_no_network


def _could_be_a_hierarchy(later: Score, earlier: Score) -> bool:
    """Tell whether the column that two pairs share never repeats, as when each node names its one boss."""
    has_row_each = len(later.ends[0].ids) == len(later.candidate.sources)
    share_a_column = later.candidate.form.source == earlier.candidate.form.target
    are_no_codes = later.variety > MAX_CODES and 10 * later.variety >= earlier.variety
    has_no_self_loops = later.self_loops <= 1  # the head may be their own boss
    return has_row_each and share_a_column and are_no_codes and has_no_self_loops


def _could_begin_with_a_time(best: Score, beaten: Score) -> bool:
    """Tell whether the best reading's sources are like weeks: a few low numbers, or more than the node table has."""
    sources, targets = best.ends
    are_few = 2 * len(sources.known) <= len(targets.known)
    are_few_and_low = are_few and 2 * sources.highest() <= targets.highest() < math.inf
    match_worse = sources.share + CLOSE <= beaten.match
    return are_few_and_low or match_worse


def _is_ruled_out(beaten: Score, best: Score) -> bool:
    """Tell whether a pair of columns in a likely place is so much worse that it need not be asked about."""
    if how_much_worse(beaten, best) is not Worse.SURELY:
        return not beaten.candidate.is_usual and not _could_be_ends(beaten, best)
    if best.column is None:
        return True
    if _could_be_partly_labelled(beaten, best):
        return False
    # With the wrong node table, the true ends share their unknown ids, and small numbers match a few of its rows.
    unknown_sources, unknown_targets = (end.ids - end.known for end in beaten.ends)
    share_unknown_ids = not unknown_sources.isdisjoint(unknown_targets)
    best_finds_few_rows = 2 * best.found < len(best.column.ids)
    return not (share_unknown_ids and best_finds_few_rows)


def _could_be_partly_labelled(beaten: Score, best: Score) -> bool:
    """Tell whether the beaten reading may match worse only because some of its nodes have no row."""
    if beaten.is_no_network:
        return False
    if best.candidate.is_side_by_side:
        return beaten.match >= FAIR_MATCH or _finds_more_rows(beaten, best)
    # The winner skips a column, which may be an end whose nodes have no rows, as teachers in a table of pupils.
    has_a_known_end = any(end.share >= FAIR_MATCH for end in beaten.ends)
    are_whole_numbers = all(all(map(str.isdigit, end.ids)) for end in (*beaten.ends, *best.ends))
    return beaten.match > 0 or (has_a_known_end and are_whole_numbers)


def _finds_more_rows(one: Score, other: Score) -> bool:
    """Tell whether `one` reaches clearly more rows of the node table.

    Ratings of a few nodes match well, but leave out the raters, some of whom have a row.
    """
    return one.match > 0 and (1 - CLOSE) * one.found > other.found


def plainly_better(chosen: Score, standing: list[Score]) -> list[Score]:
    """Return the readings to offer if most nodes of the chosen one turn out to have no row."""
    better = []
    for score in standing:
        beats_chosen = score.match >= FAIR_MATCH and how_much_worse(chosen, score) is Worse.SURELY
        if beats_chosen and not _finds_more_rows(chosen, score):
            better.append(score)
    return better


def in_order_of_offer(standing: list[Score], doubts: list[Score], contenders: list[Score]) -> list[Score]:
    """Return the readings that a question offers, the likeliest first.

    `standing` are the unbeaten among the `contenders`, and `doubts` the beaten that are still possible.
    """
    best = standing[0]
    likelier = [score for score in doubts if _is_likelier_than(score, best)]
    surveys = [score for score in doubts if score.candidate.is_titled_survey]
    side_by_side = [score for score in standing if score.candidate.is_side_by_side]
    # Two columns apart seldom stand best unless the column between them is an end with few ids.
    others = contenders if len(side_by_side) < len(standing) else doubts
    pairs = [score for score in others if score.candidate.is_edge_list and score.candidate.is_side_by_side]
    possible = [score for score in pairs if best.column and _could_be_ends(score, best)]
    return list(dict.fromkeys([*likelier, best, *surveys, *side_by_side, *possible, *standing]))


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
    """Return the readings that the titles ruled out, but that the rows speak for."""
    won_by_titles = best.candidate.is_edge_list and best.candidate.sign in (Sign.SHAPE, Sign.WORDS)
    if not won_by_titles:
        return []
    return [score for score in scores if _rivals_the_titles(score, best)]


def _rivals_the_titles(rival: Score, titled: Score) -> bool:
    candidate = rival.candidate
    if not candidate.is_edge_list:
        matches_about_as_well = rival.match > titled.match - CLOSE
        return matches_about_as_well and not rival.is_lopsided and not rival.is_no_network

    reaches_far_more_nodes = candidate.is_side_by_side and rival.found >= 2 * titled.found > 0
    is_credible = candidate.sign or candidate.is_usual or (reaches_far_more_nodes and not titled.candidate.is_usual)
    if not is_credible:
        return False
    # Low numbers under known titles may be days. In a hierarchy they are ordinary, and raise no doubt.
    is_hierarchy = not candidate.sign and _could_be_a_hierarchy(titled, rival)
    threshold = Worse.SURELY if is_hierarchy else Worse.LIKELY
    return how_much_worse(titled, rival) >= threshold
