"""When one scored reading is plainly worse than another."""

import math
from enum import IntEnum

from .scoring import Score

# Shares of known ids that differ by less than this are taken as equal.
CLOSE = 0.1
# Fewer unknown ids than this may be nodes that nobody labelled.
MIN_TELLING_IDS = 3


class Worse(IntEnum):
    """Either puts a reading behind. Whether it is still asked about is for `doubting` to say."""

    NOT = 0
    LIKELY = 1
    SURELY = 2


def how_much_worse(one: Score, other: Score) -> Worse:
    """How plainly `one` is a worse reading than `other`. The first reason that applies settles it."""
    lead = other.match - one.match
    # Between layouts, only gross differences count.
    are_alike = one.candidate.form.layout == other.candidate.form.layout

    if one.is_no_network != other.is_no_network:
        return Worse.SURELY if one.is_no_network and other.match > 0 and lead > -0.5 else Worse.NOT
    # Where the ids are small numbers, weights and waves match perfectly. That proves nothing.
    if has_small_numbers(other, one) or _has_few_ids(other, one):
        return Worse.NOT
    if are_alike and other.self_loops and one.avoids_self_loops and not has_small_numbers(one, other):
        return Worse.NOT
    if lead >= 0.5 or (one.match == 0 and other.match > 0):
        return Worse.SURELY

    is_narrower = _has_few_ids(one, other) or _has_lower_numbers(one, other)
    is_comparable = are_alike and not _has_lower_numbers(other, one)
    if is_comparable and lead >= CLOSE and not _could_lead_by_chance(other, one):
        has_second_flaw = is_narrower or (one.self_loops and not other.self_loops)
        if one.unknown >= MIN_TELLING_IDS or (other.match == 1 and has_second_flaw):
            return Worse.SURELY
    # Where both are lopsided, nothing says which of the two narrow columns is the end.
    is_other_sound = other.candidate.is_usual or not other.is_lopsided
    if is_other_sound and has_small_numbers(one, other) and 4 * other.match >= one.match:
        return Worse.LIKELY
    if not is_comparable or lead <= -CLOSE:
        return Worse.NOT

    matches_less = other.match == 1 > one.match and (other.candidate.is_usual or one.unknown >= MIN_TELLING_IDS)
    has_chance_self_loops = one.self_loops and other.avoids_self_loops
    if (is_other_sound and is_narrower) or matches_less or has_chance_self_loops or _repeats_by_other_names(one, other):
        return Worse.LIKELY
    return Worse.NOT


def _could_lead_by_chance(one: Score, other: Score) -> bool:
    """Where some nodes have no row, a few ids more or less decide a small file's shares."""
    if one.match == 1:
        return False
    variances = [each.match * (1 - each.match) / each.weaker_size for each in (one, other)]
    return one.match - other.match < 2 * math.sqrt(sum(variances))


def _has_few_ids(one: Score, other: Score) -> bool:
    return 0 < 4 * one.variety <= other.variety


def _has_lower_numbers(one: Score, other: Score) -> bool:
    """Whether an end of `one` stays among the lowest ids, as a count or a rating does."""
    return 0 < one.variety < other.variety and one.highest <= 0.75 * other.highest < math.inf


def has_small_numbers(one: Score, other: Score) -> bool:
    """Whether an end of `one` has at most half as many ids, all from the lower half, as waves and weights do."""
    return 0 < 2 * one.variety <= other.variety and 2 * one.highest <= other.highest < math.inf


def _repeats_by_other_names(one: Score, other: Score) -> bool:
    """As when the two ids are followed by the two nodes' names, which the node table has too."""
    are_as_many = [len(end.ids) for end in one.ends] == [len(end.ids) for end in other.ends]
    return other.candidate.is_usual and one.column is not other.column and are_as_many


def unbeaten(scores: list[Score]) -> list[Score]:
    """Those that are plainly worse than no other, the best first."""
    kept = [one for one in scores if not any(how_much_worse(one, other) for other in scores if other is not one)]
    return sorted(kept or scores, key=_merit, reverse=True)


def _merit(one: Score) -> tuple[float, ...]:
    """Among equals the order of proposal stays: other layouts, then pairs of columns from the left."""
    has_self_loops = one.self_loops > one.self_loops_by_chance / 4
    return (
        round(one.match, 1),
        one.candidate.sign,
        not one.is_lopsided,
        one.candidate.is_side_by_side,
        not has_self_loops,
    )
