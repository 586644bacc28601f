"""Whatever was decided, the nodes of the whole file must find their rows. Otherwise the user is asked."""

import numpy as np

from ...errors import InputError
from ..layouts.matrix import NUMBERS_IN_NAMES
from ..nodes.joining import Match
from ..nodes.node_table import FIRST_ROW_NUMBER, a_few
from ..nodes.strange_ids import rounding_warning
from ..options import ReadOptions
from ..records import Records
from ..tables.headers import column_key, numbered
from ..values.arrow_columns import Texts, among, as_numbers, matching, numbers_as_texts, places_in, whole_numbers
from .comparing import CLOSE
from .node_candidates import ID_TITLES, NodeCandidate
from .plan import Plan


def check_match(records: Records, match: Match, plan: Plan, options: ReadOptions) -> None:
    assert plan.nodes is not None
    if plan.nodes.form.id_at is None:
        _check_first_number(records, match, plan, options)
    elif options.id_column is None and options.match is None:
        _check_index(match, plan.nodes)
        _check_other_columns(match, plan, plan.nodes)
        _check_row_numbers(records, match, plan, plan.nodes)
        _warn_of_index(records, match, plan.nodes, plan.has_keys)
    _check_most_have_rows(records, match, plan)


def _check_index(match: Match, nodes: NodeCandidate) -> None:
    """Sorting or filtering leaves a DataFrame with an index that means nothing. But it may also hold the ids."""
    index = nodes.form.table.unnamed_index
    if index is None or (nodes.title in ID_TITLES and 2 * match.found >= min(match.total, len(index))):
        return
    ids = numbers_as_texts(index)
    found = int(among(whole_numbers(match.linked_ids), ids).sum())
    was_sorted = np.array_equal(np.sort(index), np.arange(len(index)))
    was_filtered = (np.diff(index) > 0).all() and (np.diff(index) > 1).any()
    is_left_over = (was_sorted or was_filtered) and not nodes.counts_the_rows
    column_wins_a_draw = is_left_over or nodes.title.endswith("id") or ids.equals(nodes.ids)
    # Where a few nodes have no link, a left-over index finds one or two more by chance, but seldom all.
    fits_better = found - match.found > max(2, 0.02 * found) or found == match.total > match.found
    is_rival = fits_better or (found >= match.found and not column_wins_a_draw)
    if is_rival and 2 * found > min(match.total, len(index)):
        raise InputError(
            f"The index of {match.rows.where} has {found:,} of the {match.total:,} nodes, and {nodes.words} has "
            f"{match.found:,}. If the index holds the ids, give frame.reset_index(). Otherwise name their column, as "
            f"in id_column={nodes.form.names[nodes.form.id_at or 0]!r}."
        )


def _span(ids: Texts) -> tuple[int, int] | None:
    """The lowest and the highest, if all are whole numbers from 0."""
    ids = whole_numbers(ids)
    if not len(ids) or not matching(ids, r"^(0|[1-9][0-9]{0,11})$").all():
        return None
    numbers = as_numbers(ids)
    return int(numbers.min()), int(numbers.max())


def _check_first_number(records: Records, match: Match, plan: Plan, options: ReadOptions) -> None:
    """Row numbers that start elsewhere than was said would give every node its neighbour's group."""
    nodes, span = plan.nodes, _span(match.linked_ids)
    if nodes is None or span is None or options.id_column is None or records.is_by_position:
        return
    lowest, highest = span
    first, name = nodes.form.first_number, nodes.form.table.name
    count = int(match.rows.ids[-1].as_py()) + 1 - first
    said = f"--id {options.id_column} counts the {count:,} rows of {name} from {first}"
    if first == 0 and lowest > 0 and highest == count:
        raise InputError(f"{said}, but the links count from 1 to {highest:,}. It can be read with --id row1.")
    if first == 1 and lowest == 0:
        otherwise = " or, if 0 means no one, --missing 0" if plan.has_written_ids else ""
        raise InputError(f"{said}, but the links have a 0. It can be read with --id row{otherwise}.")
    header = nodes.form.header
    if header and numbered(options.attribute) is not None and nodes.form.table.has_header is None:
        records.warn(f"{said}, after line {header.line}, which was taken for a header. If it is a node, add a header.")
    if highest >= first + count:
        records.warn(f"{said}, but the links go up to {highest:,}. Check that no row is lacking.")
    elif first == 0 and lowest > 0:
        records.warn(f"{said}, but no link has node 0. If the links count from 1, as in R, give --id row1.")


def _warn_of_index(records: Records, match: Match, nodes: NodeCandidate, has_keys: bool) -> None:
    """A column that only counts the rows is no evidence that the links count alike."""
    is_called_id = nodes.is_titled_id and not has_keys  # a Series has an index whether it means one or not
    if is_called_id or nodes.form.header is None or not nodes.counts_the_rows:
        return
    span = _span(match.linked_ids)
    if span is None:
        return
    lowest, highest = span
    first, last = nodes.ids[0].as_py(), len(nodes.ids)
    counted = f"The rows of {match.rows.where} were counted from {first}, by {nodes.words}, but no link has node"
    if first == "0" and lowest > 0:
        records.warn(f"{counted} 0. If the links count from 1, as in R, give --id row1.")
    elif first == "1" and not nodes.title and highest == last - 1:
        records.warn(f"{counted} {last}. If the links count from 0, as in Python, give --id row.")


def _check_row_numbers(records: Records, match: Match, plan: Plan, nodes: NodeCandidate) -> None:
    """Ask where the id column is in doubt, and all the nodes could be row numbers."""
    has_all = match.found == match.total
    is_keyed = plan.has_keys and not nodes.counts_the_rows
    if has_all or (is_keyed and match.found >= (1 - CLOSE) * match.total):
        return
    span = _span(match.linked_ids)
    if span is None and NUMBERS_IN_NAMES in records.aliases:
        span = _span(records.aliases[NUMBERS_IN_NAMES])
    if span is None:
        return
    lowest, highest = span
    count = len(match.rows.ids)
    fitting = {word: first for word, first in FIRST_ROW_NUMBER.items() if first <= lowest and highest < first + count}
    reach_last_row = any(highest == first + count - 1 for first in fitting.values())
    is_poor = 2 * match.found < match.total or not (nodes.mostly_differ or nodes.is_obvious)
    if not fitting or not (reach_last_row or is_poor):
        return

    offers = [each.flags for each in plan.other_ids if _has_all(each, match) and not each.counts_the_rows]
    # Without a 0, counting from 1 is the likelier.
    offers += [f"--id {word} (its rows count from {first})" for word, first in reversed(fitting.items())]
    if match.found and (nodes.is_obvious or nodes.mostly_differ):
        flags = nodes.flags
        if is_poor and plan.confirming_flags:
            flags = f"{plan.confirming_flags.removesuffix(nodes.flags).strip()} {nodes.flags}".strip()
        nearly_fits = match.found >= (1 - CLOSE) * match.total and not nodes.counts_the_rows
        has_many_more_rows = not reach_last_row and 2 * match.total < count
        is_likelier = nodes.is_obvious and (nearly_fits or has_many_more_rows)
        offers.insert(0 if is_likelier else len(offers), f"{flags} (the other nodes have no group)")
    raise InputError(
        f"{_mismatch(records, match)} The links' numbers run from {lowest:,} to {highest:,}, so they may be those of "
        f"its rows. It can be read with {', or with '.join(offers)}."
    )


def _rows_in(column: NodeCandidate, match: Match) -> np.ndarray:
    return places_in(whole_numbers(match.linked_ids), column.full_ids)


def _has_all(column: NodeCandidate, match: Match) -> bool:
    return column.mostly_differ and bool((_rows_in(column, match) >= 0).all())


def _title_of_respondents(plan: Plan) -> str | None:
    """A survey may be its own node table."""
    form = plan.links
    return column_key(form.header.cell(form.source)) if form and form.layout == "adjacency" and form.header else None


def _check_other_columns(match: Match, plan: Plan, nodes: NodeCandidate) -> None:
    """The sample chose the id column. Over all nodes, another may fit as well and give other rows."""
    has_all = match.found == match.total
    is_bare_counter = not nodes.is_titled_id and nodes.counts_the_rows
    if not match.found:
        return
    is_settled = has_all and nodes.is_obvious and not is_bare_counter
    found = {nodes: match.found}
    for other in plan.other_ids:
        are_jsons_places = other.title == "key" and other.form.table.kind == "JSON" and nodes.flags != "--id id"
        is_called_id_too = other.is_titled_id or are_jsons_places or other.title == _title_of_respondents(plan)
        if other.ids.equals(nodes.ids) or other.could_be_nominations or (is_settled and not is_called_id_too):
            continue
        count = int((_rows_in(other, match) >= 0).sum())
        if nodes.is_titled_id and (other.is_titled_id or are_jsons_places):
            is_rival = count >= match.found
        elif nodes.is_obvious:
            is_rival = other.mostly_differ and count == match.total and not other.counts_the_rows
        elif nodes.counts_the_rows:  # which fits any small ids
            is_rival = count >= 0.75 * match.found
        else:
            is_rival = other.mostly_differ and count >= match.found * (1 if has_all else 1 - CLOSE)
        if is_rival:
            found[other] = count
    if len(found) > 1:
        ranked = sorted(found, key=lambda column: -found[column])
        offers = (f"{column.flags} ({found[column]:,} of {match.total:,} nodes are in it)" for column in ranked[:4])
        raise InputError(
            f"Cannot tell which column of {nodes.form.table.name} holds the ids. "
            f"It can be read with {', or with '.join(offers)}."
        )


def _check_most_have_rows(records: Records, match: Match, plan: Plan) -> None:
    if 2 * match.found >= match.total:
        return
    said = _mismatch(records, match)
    if plan.better_offers:
        said += f" It can be read with {', or with '.join(plan.better_offers)}."
    if not match.found:
        advice = "Check that the two files belong together, and that both have a column of these ids."
        raise InputError(" ".join([said, advice, *records.warnings]))  # a warning may name the cause
    if plan.confirming_flags:
        raise InputError(f"{said} If only part of the network is labelled, go on with {plan.confirming_flags}.")
    if 2 * match.found < len(match.rows.ids):
        records.warn(f"{said} Check that both files use the same ids.")


def _mismatch(records: Records, match: Match) -> str:
    """How far the ids of the two files differ, with some of each."""
    rows = match.rows
    unused = rows.ids.filter(~among(rows.ids, match.linked_ids))
    if not len(match.absent):
        return f"The nodes' ids repeat in {rows.id_words} of {rows.where}."
    if not match.found:
        said = f"No id in the edges or the matrix, such as {a_few(match.absent)}, is in {rows.where}"
        said += f", which has {a_few(unused)}."
    else:
        said = f"Only {match.found:,} of {match.total:,} nodes are among the {len(rows.ids):,} rows of {rows.where}."
        said += f" The edges have {a_few(match.absent)}"
        said += f", where it has {a_few(unused)}." if len(unused) else ", which it lacks."
    return f"{said} {rounding_warning(records)}".strip()
