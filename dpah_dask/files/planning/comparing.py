"""The rules for when one scored reading is plainly worse than another."""

import math
from enum import IntEnum

from .scoring import Score

# Shares of known ids that differ by less than this are taken as equal.
CLOSE = 0.1
# Shares that differ by this much or more count even between layouts.
FAR = 0.5
# Fewer unknown ids than this may be nodes that nobody labelled.
MIN_TELLING_IDS = 3


class Worse(IntEnum):
    """How plainly a reading is worse than another.

    `LIKELY` and `SURELY` both put it behind. Whether it is still asked about is for `doubting` to say.
    """

    NOT = 0
    LIKELY = 1
    SURELY = 2


def how_much_worse(one: Score, other: Score) -> Worse:
    """Tell how plainly `one` is a worse reading than `other`. The first reason that applies settles it."""
    lead = other.match - one.match
    have_same_layout = one.candidate.form.layout == other.candidate.form.layout

    # A network beats what is none, unless it matches far worse.
    if one.is_no_network != other.is_no_network:
        is_beaten = one.is_no_network and other.match > 0 and lead > -FAR
        return Worse.SURELY if is_beaten else Worse.NOT

    # Where the ids are small numbers, weights and waves match perfectly. That proves nothing.
    if has_small_numbers(other, one) or _has_few_ids(other, one):
        return Worse.NOT
    # Unrelated columns agree in some rows by chance, while true ends seldom do.
    is_only_one_loop_free = one.avoids_self_loops and other.self_loops > 0
    if have_same_layout and is_only_one_loop_free and not has_small_numbers(one, other):
        return Worse.NOT

    if lead >= FAR or (one.match == 0 and other.match > 0):
        return Worse.SURELY

    # Between layouts, only gross differences count.
    is_comparable = have_same_layout and not _has_lower_numbers(other, one)
    is_narrower = _has_few_ids(one, other) or _has_lower_numbers(one, other)
    if is_comparable and lead >= CLOSE and not _could_lead_by_chance(other, one):
        has_second_flaw = is_narrower or (one.self_loops > 0 and other.self_loops == 0)
        if one.unknown >= MIN_TELLING_IDS or (other.match == 1 and has_second_flaw):
            return Worse.SURELY

    # Where both are lopsided, nothing says which of the two narrow columns is the end.
    is_other_sound = other.candidate.is_usual or not other.is_lopsided
    if is_other_sound and has_small_numbers(one, other) and 4 * other.match >= one.match:
        return Worse.LIKELY
    if not is_comparable or lead <= -CLOSE:
        return Worse.NOT

    # The other matches at least about as well, so any one flaw decides.
    if is_other_sound and is_narrower:
        return Worse.LIKELY
    does_only_other_match_fully = other.match == 1 and one.match < 1
    if does_only_other_match_fully and (other.candidate.is_usual or one.unknown >= MIN_TELLING_IDS):
        return Worse.LIKELY
    has_chance_self_loops = one.self_loops > 0 and other.avoids_self_loops
    if has_chance_self_loops or _repeats_by_other_names(one, other):
        return Worse.LIKELY
    return Worse.NOT


def _could_lead_by_chance(one: Score, other: Score) -> bool:
    """Tell whether the lead of `one` is within two standard errors.

    Where some nodes have no row, a few ids more or less decide a small file's shares.
    """
    if one.match == 1:
        return False
    variances = [score.match * (1 - score.match) / score.weaker_size for score in (one, other)]
    return one.match - other.match < 2 * math.sqrt(sum(variances))


def _has_few_ids(one: Score, other: Score) -> bool:
    """Tell whether an end of `one` has some known ids, but at most a quarter as many as either end of `other`."""
    return 0 < 4 * one.variety <= other.variety


def _has_lower_numbers(one: Score, other: Score) -> bool:
    """Tell whether an end of `one` stays among the lowest ids, as a count or a rating does."""
    has_fewer_ids = 0 < one.variety < other.variety
    stays_low = one.highest <= 0.75 * other.highest < math.inf
    return has_fewer_ids and stays_low


def has_small_numbers(one: Score, other: Score) -> bool:
    """Tell whether an end of `one` has at most half as many ids, all from the lower half, as waves and weights do."""
    has_half_the_ids = 0 < 2 * one.variety <= other.variety
    stays_in_lower_half = 2 * one.highest <= other.highest < math.inf
    return has_half_the_ids and stays_in_lower_half


def _repeats_by_other_names(one: Score, other: Score) -> bool:
    """Tell whether `one` seems to give the same links as the first two columns, by another column of the node table.

    That happens when the two ids are followed by the two nodes' names.
    """
    are_as_many = [len(end.ids) for end in one.ends] == [len(end.ids) for end in other.ends]
    return other.candidate.is_usual and one.column is not other.column and are_as_many


def unbeaten(scores: list[Score]) -> list[Score]:
    """Return the readings that are plainly worse than no other, the best first. If each is beaten, return all."""

    def is_beaten(one: Score) -> bool:
        return any(how_much_worse(one, other) for other in scores if other is not one)

    standing = [score for score in scores if not is_beaten(score)]
    return sorted(standing or scores, key=_merit, reverse=True)


def _merit(score: Score) -> tuple[float, ...]:
    """Return a sort key. Equals keep the order of proposal: other layouts, then pairs of columns from the left."""
    has_self_loops = score.self_loops > score.self_loops_by_chance / 4
    return (
        round(score.match, 1),
        score.candidate.sign,
        not score.is_lopsided,
        score.candidate.is_side_by_side,
        not has_self_loops,
    )
