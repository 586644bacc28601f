"""Apply the edges' other fields, in any format: which rows are edges, which way they go and what they weigh.

A field may give the direction, the layer (a kind of relation), the weight, or the tie, whose 0 means no edge.
"""

import re

import numpy as np
import pyarrow.compute as pc

from ...errors import InputError, counted, listing
from ..options import ReadOptions
from ..records import Records
from ..tables.headers import column_key
from ..values.arrow_columns import Factorized, matching
from ..values.direction_words import gephi_direction, is_undirected
from ..values.spelling import loose_key
from .missing_ties import EVERY_ROW, drop_missing_ties, mark_missing_codes, refuse_row_of_one_code
from .ties import THIRD_COLUMN, covers_all_pairs, field_words, find_tie, is_named_like_strength, read_strengths

# A field with more different values is not taken for layers, unless the user asks for one of its values.
MAX_LAYERS = 50
MAX_VALUES_SEARCHED = 100 * MAX_LAYERS
# The field that numbers a Pajek file's relations.
_RELATION_NUMBER = "relation number"
_LAYER_NAME = re.compile(
    r"(edge|link|tie)?(relation(ship)?|layer|type|kind|interaction|network)(type|name|id)?|networkxkey|key"
)


def apply_fields(records: Records, options: ReadOptions, relation: str | None) -> None:
    """Set the edges' directions and weights, and drop the rows that are no edges or are of another layer.

    `relation` is the user's --relation, or None if that has already picked one of a file's networks.
    """
    _read_direction(records, options)
    _name_networkx_weights(records)
    weight = _weight_field(records, options.weight)

    # --relation names a tie's field, or a layer, or asks for every row.
    chosen_tie = _field_named(records, relation) if relation else None
    keeps_every_row = relation == EVERY_ROW and not chosen_tie
    if not relation:
        _warn_of_merged_layers(records)
    elif not chosen_tie and not keeps_every_row:
        _keep_layer(records, relation)
    if not keeps_every_row:
        _drop_rows_without_tie(records, chosen_tie, weight, options)

    if weight:
        records.weights = _weights(records, weight)
        records.reading.append(f"Weights are from {field_words(weight)}, summed over repeated edges.")
    elif options.weight:  # the edges have no field, so that each weighs 1
        records.weights = np.ones(len(records.sources))
    else:
        _note_ignored_fields(records)


def _field_named(records: Records, wanted: str) -> str | None:
    """Return the name of the field that is called so, exactly or else nearly."""
    if wanted in records.fields:
        return wanted
    return next((name for name in records.fields if column_key(name) == column_key(wanted)), None)


def _read_direction(records: Records, options: ReadOptions) -> None:
    """Set which edges go both ways by a field, if the format has not said so. The user's flags overrule both."""
    if records.both_ways is None:
        if name := _field_named(records, "directed"):
            _read_directed_field(records, name, options)
        elif name := _field_named(records, "type"):
            _read_type_field(records, name)
    if options.says_direction:
        records.both_ways = np.full(len(records.sources), options.undirected)
        records.is_direction_assumed = False


def _read_directed_field(records: Records, name: str, options: ReadOptions) -> None:
    column = records.fields.pop(name)()
    words = [word or "1" for word in column.distinct.to_pylist()]  # an empty cell means directed
    both_ways = [is_undirected(word, records.name, options) for word in words]
    records.both_ways = np.array(both_ways, bool)[column.codes]


def _read_type_field(records: Records, name: str) -> None:
    """Read directions from a column such as Gephi's Type. It stays a field if it has kinds such as friend or kin."""
    column = records.fields[name]()
    if len(column.distinct) > MAX_LAYERS:
        return
    kinds = column.distinct.to_pylist()
    directions = {kind: gephi_direction(kind) for kind in kinds if kind}
    if all(direction is None for direction in directions.values()):
        return
    records.both_ways = np.array([bool(directions.get(kind)) for kind in kinds])[column.codes]
    if None not in directions.values():
        del records.fields[name]


def _name_networkx_weights(records: Records) -> None:
    """Turn a third column of cells such as weight=2 into the field `weight`.

    networkx's edge lists end in a dict, of which the splitter keeps that much.
    """
    if list(records.fields) != [THIRD_COLUMN]:
        return
    column = records.fields[THIRD_COLUMN]()
    if matching(column.distinct, "^(weight=|$)").all():
        weights = column.respelt(pc.replace_substring(column.distinct, "weight=", ""))
        records.fields = {"weight": lambda: weights}


def _weight_field(records: Records, wanted: str | None) -> str | None:
    """Return the field that --weight asks for, or None if there is no such flag or the edges have no field."""
    if wanted is None:
        return None
    if name := _field_named(records, wanted):
        return name
    if is_named_like_strength(wanted) or wanted == THIRD_COLUMN:
        if not records.fields:
            return None
        # In some formats the one strength has no name of its own, so that any name for a strength will do.
        for name in ("weight", THIRD_COLUMN):
            if name in records.fields and "value" not in records.fields:
                return name
    raise InputError(
        f"{records.name} has no weights called {wanted!r}. Its edges have: {listing(records.fields) or 'no field'}. "
        "Give --weight one of them, or leave it out."
    )


def _layer_fields(records: Records) -> dict[str, Factorized]:
    """Return the fields that are named like layers and have a few different values."""
    layers = {}
    for name, read in records.fields.items():
        if not _LAYER_NAME.fullmatch(column_key(name)):
            continue
        column = read()
        if not 1 < len(column.distinct) <= MAX_LAYERS:
            continue
        # networkx numbers the repeats of an edge under these keys.
        numbers_the_repeats = "key" in name and matching(column.distinct, r"^\d*$").all()
        if not numbers_the_repeats:
            layers[name] = column
    return layers


def _warn_of_merged_layers(records: Records) -> None:
    layers = _layer_fields(records)
    if not layers:
        return
    name, column = next(iter(layers.items()))
    kinds = listing(repr(kind) for kind in sorted(column.distinct.to_pylist()))
    records.warn(f"Merged {len(column.distinct)} kinds of link ({name}: {kinds}). To audit one, give --relation NAME.")


def _keep_layer(records: Records, relation: str) -> None:
    """Keep the edges with the value `relation` in the first field that has it. Fields of layers are searched first."""
    layers = _layer_fields(records)
    other_fields = [name for name in records.fields if name not in layers]
    for name in [*layers, *other_fields]:
        column = records.fields[name]()
        if len(column.distinct) > MAX_VALUES_SEARCHED:
            continue
        could_be_weights = name not in layers and name != _RELATION_NUMBER
        if could_be_weights and relation.isdigit():
            continue
        is_wanted = np.array([loose_key(kind) == loose_key(relation) for kind in column.distinct.to_pylist()], bool)
        if is_wanted.any():
            records.keep_edges(is_wanted[column.codes])
            records.reading.append(f"Only the links with {relation!r} in {field_words(name)} are used.")
            del records.fields[name]
            return

    offered = []
    for column in layers.values():
        offered += column.distinct.to_pylist()
    offered += [name for name in other_fields if name != _RELATION_NUMBER]
    raise InputError(
        f"{records.name} has no relation {relation!r}. It has: {listing(offered, 30) or 'only one'}. "
        "Give --relation one of them, or leave it out."
    )


def _drop_rows_without_tie(records: Records, chosen_tie: str | None, weight: str | None, options: ReadOptions) -> None:
    """Drop the rows whose tie or weight says that they are no edge, or is a code for no answer."""
    mark_missing_codes(records, options.missing)
    tie = chosen_tie or weight or find_tie(records)
    names = [tie] if tie else []
    if weight and weight != tie:
        names.append(weight)
    for name in names:
        drop_missing_ties(records, name)
        refuse_row_of_one_code(records, name)
        _drop_absent_ties(records, name, is_chosen=name == chosen_tie, is_weight=name == weight)


def _drop_absent_ties(records: Records, name: str, is_chosen: bool, is_weight: bool) -> None:
    """Drop the rows with 0 or FALSE in this field, and those with a negative weight.

    `is_chosen` says that --relation names the field, and `is_weight` that --weight does.
    """
    column = records.fields[name]()
    values, is_blank, is_numeric = read_strengths(column)
    if is_chosen and not is_numeric:
        raise InputError(
            f"{field_words(name)} in {records.name} does not say yes or no for each row. To pick one of its values, "
            f"give --relation VALUE: {listing(column.distinct[:MAX_LAYERS].to_pylist())}."
        )
    is_zero = values == 0
    # An empty cell is usually an edge without a weight, but not in a chosen tie or in a table of all pairs.
    blank_means_no_edge = False
    if is_blank.any() and not is_zero.all():
        blank_means_no_edge = is_chosen or (records.both_ways is None and covers_all_pairs(records))

    is_absent = (is_zero | (is_blank & blank_means_no_edge))[column.codes]
    if is_absent.any():
        rows = counted(int(is_absent.sum()), "row")
        what = "0, FALSE or nothing" if blank_means_no_edge else "0 or FALSE"
        records.reading.append(
            f"{rows} with {what} in {field_words(name)} are no edges (--relation {EVERY_ROW} keeps them)."
        )
        records.notes.append(f"Left out {rows} with a tie of {what}.")

    is_negative = (values < 0)[column.codes]
    if is_negative.any():
        ties = counted(int(is_negative.sum()), "negative tie")
        fate = "are left out, since a weight must be above 0" if is_weight else "count as links like any other"
        records.warn(f"{ties} in {field_words(name)}, such as dislikes, {fate}.")

    is_dropped = is_absent | (is_negative & is_weight)
    if is_dropped.any():
        records.keep_edges(~is_dropped)
    if not is_weight and set(values[~is_blank]) <= {0, 1}:
        del records.fields[name]  # it has nothing more to say, so it is not reported as ignored


def _weights(records: Records, name: str) -> np.ndarray:
    """Return each edge's weight, which is 1 where its cell is empty."""
    column = records.fields[name]()
    values, is_blank, _ = read_strengths(column)
    is_positive = np.isfinite(values) & (values > 0)
    is_bad = ~is_blank & ~is_positive
    if is_bad.any():
        text = column.distinct.filter(is_bad)[0].as_py()
        raise InputError(
            f"{records.name}: the weight {text!r} in {field_words(name)} is not a plain number above 0, such as 1200 "
            "or 0.5. Write it so, or leave out --weight."
        )
    blanks = int(is_blank[column.codes].sum())
    if blanks:
        records.notes.append(f"Gave the weight 1 to {counted(blanks, 'edge')} that had none.")
    return np.where(is_blank, 1.0, values)[column.codes]


def _note_ignored_fields(records: Records) -> None:
    ignored = [name for name in records.fields if name != _RELATION_NUMBER]
    if not ignored:
        return
    likely_weights = [name for name in ignored if is_named_like_strength(name)]
    if likely_weights:
        suggestion = likely_weights[0]
    elif len(ignored) == 1:
        suggestion = ignored[0]
    else:
        suggestion = "COLUMN"
    records.notes.append(
        f"Ignored the weights or other fields of {counted(len(records.sources), 'edge')} "
        f"({listing(map(field_words, ignored), 4)}). To use weights, give --weight {suggestion}."
    )
