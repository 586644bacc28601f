"""Step 4: check the plan on the whole file. The nodes must find their rows, or else the user is asked."""

import numpy as np

from ...errors import InputError, listing
from ..layouts.matrix import NUMBERS_IN_NAMES
from ..nodes.joining import Match
from ..nodes.node_table import FIRST_ROW_NUMBER
from ..nodes.strange_ids import rounding_warning
from ..options import ReadOptions
from ..records import Records
from ..tables.headers import column_key, numbered
from ..values.arrow_columns import Texts, among, as_numbers, matching, numbers_as_texts, places_in, whole_numbers
from .comparing import CLOSE
from .node_candidates import ID_TITLES, NodeCandidate
from .plan import Plan, offering

MAX_COLUMNS_OFFERED = 4
# A left-over index may find this many more nodes than the id column by chance, or this share if that is more.
CHANCE_LEAD = 2
CHANCE_LEAD_SHARE = 0.02
# Beside a column that only counts the rows, another is a rival if it finds this share as many nodes.
MIN_SHARE_BESIDE_COUNTER = 0.75
_ROW_NUMBER = r"^(0|[1-9][0-9]{0,11})$"


def check_match(records: Records, match: Match, plan: Plan, options: ReadOptions) -> None:
    """Raise a question, or add a warning to the records, where the nodes may have been given the wrong rows."""
    nodes = plan.nodes
    assert nodes is not None
    is_id_column_guessed = options.id_column is None and options.match is None
    if nodes.form.id_at is None:
        _check_first_number(records, match, plan, nodes, options)
    elif is_id_column_guessed:
        _check_index(match, nodes)
        _check_other_columns(match, plan, nodes)
        _check_row_numbers(records, match, plan, nodes)
        _warn_of_counter(records, match, nodes, plan.has_keys)
    _check_most_have_rows(records, match, plan)


def _check_first_number(records: Records, match: Match, plan: Plan, nodes: NodeCandidate, options: ReadOptions) -> None:
    """Check that the links count the rows from where --id says. If not, every node has its neighbour's group."""
    if options.id_column is None or records.is_by_position:
        return
    span = _span(match.linked_ids)
    if span is None:
        return
    lowest, highest = span
    form = nodes.form
    first = form.first_number
    row_count = int(match.rows.ids[-1].as_py()) + 1 - first
    said = f"--id {options.id_column} counts the {row_count:,} rows of {form.table.name} from {first}"

    if first == 0 and lowest > 0 and highest == row_count:
        raise InputError(f"{said}, but the links count from 1 to {highest:,}. It can be read with --id row1.")
    if first == 1 and lowest == 0:
        otherwise = " or, if 0 means no one, --missing 0" if plan.has_written_ids else ""
        raise InputError(f"{said}, but the links have a 0. It can be read with --id row{otherwise}.")

    # Neither the format nor a title that the user named shows that the first row is a header.
    is_header_guessed = numbered(options.attribute) is not None and form.table.has_header is None
    if form.header and is_header_guessed:
        records.warn(
            f"{said}, after line {form.header.line}, which was taken for a header. If it is a node, add a header."
        )
    if highest >= first + row_count:
        records.warn(f"{said}, but the links go up to {highest:,}. Check that no row is lacking.")
    elif first == 0 and lowest > 0:
        records.warn(f"{said}, but no link has node 0. If the links count from 1, as in R, give --id row1.")


def _span(ids: Texts) -> tuple[int, int] | None:
    """Return the lowest and the highest id, or None unless all are whole numbers from 0."""
    ids = whole_numbers(ids)
    if not len(ids) or not matching(ids, _ROW_NUMBER).all():
        return None
    numbers = as_numbers(ids)
    return int(numbers.min()), int(numbers.max())


def _check_index(match: Match, nodes: NodeCandidate) -> None:
    """Ask if a DataFrame's unnamed index may hold the ids, and not the chosen column.

    Sorting or filtering leaves an index that means nothing, so such an index must fit better to count.
    """
    index = nodes.form.table.unnamed_index
    if index is None:
        return
    most_possible = min(match.total, len(index))
    if nodes.title in ID_TITLES and 2 * match.found >= most_possible:
        return
    index_ids = numbers_as_texts(index)
    found = int(among(whole_numbers(match.linked_ids), index_ids).sum())

    was_sorted = np.array_equal(np.sort(index), np.arange(len(index)))
    steps = np.diff(index)
    was_filtered = (steps > 0).all() and (steps > 1).any()
    is_left_over = (was_sorted or was_filtered) and not nodes.counts_the_rows
    column_wins_a_draw = is_left_over or nodes.title.endswith("id") or index_ids.equals(nodes.ids)

    # Where a few nodes have no link, a left-over index finds one or two more by chance, but seldom all.
    finds_far_more = found - match.found > max(CHANCE_LEAD, CHANCE_LEAD_SHARE * found)
    alone_finds_all = found == match.total and match.found < match.total
    is_rival = finds_far_more or alone_finds_all or (found >= match.found and not column_wins_a_draw)
    if is_rival and 2 * found > most_possible:
        raise InputError(
            f"The index of {match.rows.where} has {found:,} of the {match.total:,} nodes, and {nodes.words} has "
            f"{match.found:,}. If the index holds the ids, give frame.reset_index(). Otherwise name their column, as "
            f"in id_column={nodes.form.names[nodes.form.id_at or 0]!r}."
        )


def _check_other_columns(match: Match, plan: Plan, nodes: NodeCandidate) -> None:
    """Ask if, over all nodes, another column fits as well as the one that the sample chose, and gives other rows."""
    if not match.found:
        return
    is_bare_counter = not nodes.is_titled_id and nodes.counts_the_rows
    is_settled = match.found == match.total and nodes.is_obvious and not is_bare_counter
    found = {nodes: match.found}
    for other in plan.other_ids:
        if other.ids.equals(nodes.ids) or other.could_be_nominations:
            continue
        is_called_id = _is_called_id(other, nodes) or other.title == _title_of_respondents(plan)
        if is_settled and not is_called_id:
            continue
        count = int(_has_row_in(other, match).sum())
        if _is_rival_column(other, count, nodes, match):
            found[other] = count
    if len(found) == 1:
        return

    ranked = sorted(found, key=lambda column: -found[column])[:MAX_COLUMNS_OFFERED]
    offers = [f"{column.flags} ({found[column]:,} of {match.total:,} nodes are in it)" for column in ranked]
    raise InputError(f"Cannot tell which column of {nodes.form.table.name} holds the ids. {offering(offers)}")


def _is_called_id(other: NodeCandidate, chosen: NodeCandidate) -> bool:
    """Tell whether a column is titled as the ids, or has the keys of a JSON table in which `id` was not chosen."""
    has_json_keys = other.title == "key" and other.form.table.kind == "JSON"
    return other.is_titled_id or (has_json_keys and chosen.flags != "--id id")


def _title_of_respondents(plan: Plan) -> str | None:
    """Return the title of a survey's respondents, as a survey may be its own node table. Otherwise None."""
    form = plan.links
    if form is None or form.layout != "adjacency" or form.header is None:
        return None
    return column_key(form.header.cell(form.source))


def _is_rival_column(other: NodeCandidate, count: int, chosen: NodeCandidate, match: Match) -> bool:
    """Tell whether another column, which has `count` of the nodes, may as well hold the ids."""
    if chosen.is_titled_id and _is_called_id(other, chosen):
        return count >= match.found
    if chosen.is_obvious:
        return other.mostly_differ and count == match.total and not other.counts_the_rows
    if chosen.counts_the_rows:  # which fits any small ids
        return count >= MIN_SHARE_BESIDE_COUNTER * match.found
    needed = match.found if match.found == match.total else match.found * (1 - CLOSE)
    return other.mostly_differ and count >= needed


def _has_row_in(column: NodeCandidate, match: Match) -> np.ndarray:
    """Tell for each linked node whether this column has its id."""
    return places_in(whole_numbers(match.linked_ids), column.full_ids) >= 0


def _check_row_numbers(records: Records, match: Match, plan: Plan, nodes: NodeCandidate) -> None:
    """Ask where the id column is in doubt, and all the nodes could be row numbers."""
    has_true_keys = plan.has_keys and not nodes.counts_the_rows
    if match.found == match.total or (has_true_keys and _finds_nearly_all(match)):
        return
    span = _span(match.linked_ids)
    if span is None and NUMBERS_IN_NAMES in records.aliases:
        span = _span(records.aliases[NUMBERS_IN_NAMES])
    if span is None:
        return

    # Find the ways of counting the rows under which every node has one.
    lowest, highest = span
    row_count = len(match.rows.ids)
    fitting = {
        word: first for word, first in FIRST_ROW_NUMBER.items() if first <= lowest and highest < first + row_count
    }
    if not fitting:
        return
    reach_last_row = any(highest == first + row_count - 1 for first in fitting.values())
    is_poor = 2 * match.found < match.total or not _could_hold_ids(nodes)
    if not reach_last_row and not is_poor:
        return

    # Offer the other columns that have every node, then the row numbers, and the chosen column first or last.
    offers = [column.flags for column in plan.other_ids if _has_all(column, match) and not column.counts_the_rows]
    # Without a 0, counting from 1 is the likelier.
    offers += [f"--id {word} (its rows count from {first})" for word, first in reversed(fitting.items())]
    if match.found and _could_hold_ids(nodes):
        as_chosen = _offer_to_keep(nodes, plan, is_poor)
        nearly_fits = _finds_nearly_all(match) and not nodes.counts_the_rows
        has_many_more_rows = not reach_last_row and 2 * match.total < row_count
        if nodes.is_obvious and (nearly_fits or has_many_more_rows):
            offers.insert(0, as_chosen)
        else:
            offers.append(as_chosen)
    raise InputError(
        f"{_describe_mismatch(records, match)} The links' numbers run from {lowest:,} to {highest:,}, so they may be "
        f"those of its rows. {offering(offers)}"
    )


def _finds_nearly_all(match: Match) -> bool:
    return match.found >= (1 - CLOSE) * match.total


def _could_hold_ids(column: NodeCandidate) -> bool:
    return column.mostly_differ or column.is_obvious


def _has_all(column: NodeCandidate, match: Match) -> bool:
    return column.mostly_differ and bool(_has_row_in(column, match).all())


def _offer_to_keep(nodes: NodeCandidate, plan: Plan, is_poor: bool) -> str:
    """Return the offer of the chosen id column. After a poor match it confirms the links' columns too."""
    flags = nodes.flags
    if is_poor and plan.confirming_flags:
        link_flags = plan.confirming_flags.removesuffix(nodes.flags).strip()
        flags = f"{link_flags} {nodes.flags}".strip()
    return f"{flags} (the other nodes have no group)"


def _warn_of_counter(records: Records, match: Match, nodes: NodeCandidate, has_keys: bool) -> None:
    """Warn where the id column only counts the rows, and the links may count from another number."""
    is_called_id = nodes.is_titled_id and not has_keys  # a Series has an index whether it means one or not
    if is_called_id or nodes.form.header is None or not nodes.counts_the_rows:
        return
    span = _span(match.linked_ids)
    if span is None:
        return
    lowest, highest = span
    first_id = nodes.ids[0].as_py()
    row_count = len(nodes.ids)
    said = f"The rows of {match.rows.where} were counted from {first_id}, by {nodes.words}"
    if first_id == "0" and lowest > 0:
        records.warn(f"{said}, but no link has node 0. If the links count from 1, as in R, give --id row1.")
    elif first_id == "1" and not nodes.title and highest == row_count - 1:
        records.warn(
            f"{said}, but no link has node {row_count}. If the links count from 0, as in Python, give --id row."
        )


def _check_most_have_rows(records: Records, match: Match, plan: Plan) -> None:
    """Where most nodes have no row, refuse if none has, ask if columns were guessed, and otherwise at most warn."""
    if 2 * match.found >= match.total:
        return
    said = _describe_mismatch(records, match)
    if plan.better_offers:
        said += f" {offering(plan.better_offers)}"
    if not match.found:
        advice = "Check that the two files belong together, and that both have a column of these ids."
        raise InputError(" ".join([said, advice, *records.warnings]))  # a warning may name the cause
    if plan.confirming_flags:
        raise InputError(f"{said} If only part of the network is labelled, go on with {plan.confirming_flags}.")
    are_most_rows_unused = 2 * match.found < len(match.rows.ids)
    if are_most_rows_unused:
        records.warn(f"{said} Check that both files use the same ids.")


def _describe_mismatch(records: Records, match: Match) -> str:
    """Say how far the ids of the two files differ, with some of each."""
    rows = match.rows
    if not len(match.absent):
        return f"The nodes' ids repeat in {rows.id_words} of {rows.where}."
    unused = rows.ids.filter(~among(rows.ids, match.linked_ids))
    if not match.found:
        said = (
            f"No id in the edges or the matrix, such as {_a_few(match.absent)}, is in {rows.where}, "
            f"which has {_a_few(unused)}."
        )
    else:
        in_table = f"where it has {_a_few(unused)}" if len(unused) else "which it lacks"
        said = (
            f"Only {match.found:,} of {match.total:,} nodes are among the {len(rows.ids):,} rows of {rows.where}. "
            f"The edges have {_a_few(match.absent)}, {in_table}."
        )
    return f"{said} {rounding_warning(records)}".strip()


def _a_few(ids: Texts) -> str:
    return listing(map(repr, ids[:3].to_pylist()))
