"""Which rows are edges, which way they go and how much they weigh, by their other fields. For every format."""

import re

import numpy as np
import pyarrow.compute as pc
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ...errors import InputError, counted, listing
from ..options import ReadOptions
from ..records import Records
from ..tables.headers import column_key
from ..values.arrow_columns import Factorized, among, matching, texts_of
from ..values.direction_words import gephis_direction, is_undirected
from ..values.spelling import MISSING, loosely
from ..values.strengths import strengths
from .missing_ties import EVERY_ROW, NOT_KNOWN, blank_missing_codes, drop_missing_ties, refuse_row_of_one_code

MAX_LAYERS = 50
_STRENGTH = re.compile(
    r"(edge|link|tie)?(weight|value|strength)s?|w|wt|ties?|count|freq(uency)?|rating|sign|intensity"
    r"|(is|has)?(edge|link(ed)?|tied?|connected|friends?(hip)?)|present|exists?|nominat(ed|ion)"
)
_NO_TIE = re.compile(
    r".*(time|date|stamp|year|month|period|index).*|.*id|t|ts|key|networkxkey|day|week|hour|wave|step|start|end"
    r"|onset|terminus|row|unnamed\d*|layer|relation(number)?|type|label|kind"
)
_LAYER = re.compile(
    r"(edge|link|tie)?(relation(ship)?|layer|type|kind|interaction|network)(type|name|id)?|networkxkey|key"
)


def apply_fields(records: Records, options: ReadOptions, relation: str | None) -> None:
    """`relation` is the user's, unless it has picked a network already."""
    fields = dict(records.fields)
    _read_direction(records, options)
    _name_networkx_weights(records)
    weight = _weight_field(records, options.weight)
    tie = _field_named(records, relation) if relation else None
    if relation and not tie and relation != EVERY_ROW:
        _keep_layer(records, relation)
    elif not relation:
        _note_layers(records)
    if relation != EVERY_ROW or tie:
        blank_missing_codes(records, options.missing)
        for name in dict.fromkeys(filter(None, [tie or weight or _find_tie(records), weight])):
            drop_missing_ties(records, name)
            refuse_row_of_one_code(records, name)
            _drop_absent_ties(records, name, is_chosen=name == tie, weighed=name == weight)
    if weight:
        records.weights = _weights(records, weight)
        records.reading.append(f"Weights are from {_words(weight)}, summed over repeated edges.")
    elif options.weight:
        records.weights = np.ones(len(records.sources))
    elif fields and (others := [name for name in records.fields if name != "relation number"]):
        likely = next((name for name in others if _STRENGTH.fullmatch(column_key(name))), None)
        likely = likely or (others[0] if len(others) == 1 else "COLUMN")
        records.notes.append(
            f"Ignored the weights or other fields of {counted(len(records.sources), 'edge')} "
            f"({listing(map(_words, others), 4)}). To use weights, give --weight {likely}."
        )


def _words(name: str) -> str:
    return f"column {name}" if name.isdigit() else repr(name)


def _field_named(records: Records, name: str) -> str | None:
    return (
        name
        if name in records.fields
        else next((key for key in records.fields if column_key(key) == column_key(name)), None)
    )


def _read_direction(records: Records, options: ReadOptions) -> None:
    """From a column such as Gephi's Type. One that holds kinds of relation, such as friend and kin, is left."""
    if records.both_ways is None and (name := _field_named(records, "directed")):
        column = records.fields.pop(name)()
        words = [is_undirected(word or "1", records.name, options) for word in column.distinct.to_pylist()]
        records.both_ways = np.array(words, bool)[column.codes]
    elif records.both_ways is None and (name := _field_named(records, "type")):
        column = records.fields[name]()
        kinds = column.distinct.to_pylist() if len(column.distinct) <= MAX_LAYERS else []
        directions = {kind: gephis_direction(kind) for kind in kinds if kind}
        if set(directions.values()) - {None}:
            records.both_ways = np.array([bool(directions.get(kind)) for kind in kinds])[column.codes]
            if None not in directions.values():
                del records.fields[name]
    if options.says_direction:
        records.both_ways, records.is_direction_assumed = np.full(len(records.sources), options.undirected), False


def _name_networkx_weights(records: Records) -> None:
    """Its edge lists end in a dict, of which the splitter keeps weight=2."""
    if "3" in records.fields and len(records.fields) == 1:
        column = records.fields["3"]()
        if matching(column.distinct, "^(weight=|$)").all():
            weights = column.respelt(pc.replace_substring(column.distinct, "weight=", ""))
            records.fields = {"weight": lambda: weights}


def _weight_field(records: Records, wanted: str | None) -> str | None:
    if wanted is None or (name := _field_named(records, wanted)):
        return wanted and name
    if _STRENGTH.fullmatch(column_key(wanted)) or wanted == "3":
        # Formats whose one strength has no name of its own.
        unnamed = [name for name in ("weight", "3") if name in records.fields and not records.fields.keys() & {"value"}]
        if unnamed or not records.fields:
            return unnamed[0] if unnamed else None
    raise InputError(
        f"{records.name} has no weights called {wanted!r}. Its edges have: {listing(records.fields) or 'no field'}. "
        "Give --weight one of them, or leave it out."
    )


def _layer_fields(records: Records) -> dict[str, Factorized]:
    named = {name: read() for name, read in records.fields.items() if _LAYER.fullmatch(column_key(name))}
    # networkx numbers the repeats of an edge under these keys.
    return {
        name: column
        for name, column in named.items()
        if 1 < len(column.distinct) <= MAX_LAYERS and not ("key" in name and matching(column.distinct, r"^\d*$").all())
    }


def _note_layers(records: Records) -> None:
    for name, column in list(_layer_fields(records).items())[:1]:
        kinds = listing(repr(kind) for kind in sorted(column.distinct.to_pylist()))
        records.warn(
            f"Merged {len(column.distinct)} kinds of link ({name}: {kinds}). To audit one, give --relation NAME."
        )


def _keep_layer(records: Records, relation: str) -> None:
    layers = _layer_fields(records)
    for name in [*layers, *(name for name in records.fields if name not in layers)]:
        column = records.fields[name]()
        is_number = name not in layers and name != "relation number" and relation.isdigit()
        if len(column.distinct) <= 100 * MAX_LAYERS and not is_number:
            is_wanted = np.array([loosely(kind) == loosely(relation) for kind in column.distinct.to_pylist()], bool)
            if is_wanted.any():
                records.keep_edges(is_wanted[column.codes])
                records.reading.append(f"Only the links with {relation!r} in {_words(name)} are used.")
                del records.fields[name]
                return
    kinds = [kind for column in layers.values() for kind in column.distinct.to_pylist()]
    offered = [*kinds, *(name for name in records.fields if name not in layers and name != "relation number")]
    raise InputError(
        f"{records.name} has no relation {relation!r}. It has: {listing(offered, 30) or 'only one'}. "
        "Give --relation one of them, or leave it out."
    )


def _strengths_and_blanks(column: Factorized) -> tuple[np.ndarray, np.ndarray, bool]:
    """Each distinct text's strength, which texts say nothing, and whether all others are strengths."""
    values, is_blank = strengths(column.distinct), among(column.distinct, texts_of(["", NOT_KNOWN, *MISSING]))
    return values, is_blank, bool((is_blank | ~np.isnan(values)).all())


def _find_tie(records: Records) -> str | None:
    """The field whose 0 or FALSE means that a row is no edge."""
    candidates: list[str] = []
    waves: list[str] = []
    with_blanks: list[str] = []
    for name, read in records.fields.items():
        if not _NO_TIE.fullmatch(column_key(name)) or _STRENGTH.fullmatch(column_key(name)):
            values, is_blank, is_numeric = _strengths_and_blanks(column := read())
            if is_numeric and (values == 0).any() and not (name.isdigit() and _is_clock(column)):
                is_wave = name in records.before_the_ends and _could_be_waves(column, records)
                (waves if is_wave else candidates).append(name)
            elif is_numeric and is_blank.any() and not is_blank.all():
                with_blanks.append(name)
    ties = candidates or with_blanks
    has_all_pairs = bool(ties or waves) and _covers_all_pairs(records)
    if has_all_pairs and not ties:
        records.warn(
            f"Nearly every pair in {records.name} is linked, as {_words(waves[0])} was taken for waves. "
            f"If its 0 means no link, give --relation {waves[0]}."
        )
    elif has_all_pairs:
        if len(ties) > 1:
            raise InputError(
                f"{records.name} has a row for nearly every pair, and several columns that could say which pairs are "
                f"linked. Pick one with --relation: {listing(ties, 30)}."
            )
        return ties[0]
    strong = [name for name in records.fields if _STRENGTH.fullmatch(column_key(name))]
    if strong:
        return min(strong, key=lambda name: "weight" not in column_key(name))
    if "3" in records.fields and records.may_have_bare_tie:
        third = records.fields["3"]()
        _, _, is_numeric = _strengths_and_blanks(third)
        if is_numeric and not _is_clock(third) and not _numbers_the_repeats(third, records):
            return "3"
    for name in candidates[:1] if records.both_ways is None else ():
        records.notes.append(
            f"Kept the rows with 0 or FALSE in {_words(name)} as edges. If that means no link, give --relation {name}."
        )
    return None


def _is_clock(column: Factorized) -> bool:
    """Whether a column without a name holds times or row numbers: they only rise, or they are huge."""
    values = strengths(column.distinct)
    rises = bool((np.diff(values[column.codes]) >= 0).all())
    return len(values) > 2 and (
        rises or (np.nanmax(values, initial=0) >= 1000 and (values == 0).any() and len(values) > len(column.codes) / 2)
    )


def _pairs(records: Records) -> np.ndarray:
    return records.sources.astype(np.int64) * len(records.ids) + records.targets


def _numbers_the_repeats(column: Factorized, records: Records) -> bool:
    """Whether every pair has a row with 0, as under networkx's keys of repeated edges."""
    is_zero = (strengths(column.distinct) == 0)[column.codes]
    if not is_zero[0]:
        return False
    pairs = _pairs(records)
    return bool(np.isin(pairs[~is_zero], pairs[is_zero]).all())


def _could_be_waves(column: Factorized, records: Records) -> bool:
    """Whether a column with a 0 counts days or waves. A tie's table lists each pair equally often, many with 0."""
    is_zero = (strengths(column.distinct) == 0)[column.codes]
    if len(column.distinct) > 2 and is_zero.mean() < 0.4:
        return True
    _, pair_of_row, rows_of_pair = np.unique(_pairs(records), return_inverse=True, return_counts=True)
    usual_rows = np.bincount(rows_of_pair).argmax()
    if (rows_of_pair == usual_rows).mean() < 0.9:
        return True
    different_rows = len(np.unique(pair_of_row * len(column.distinct) + column.codes))
    return bool(usual_rows > 1 and different_rows >= 0.9 * len(column.codes))


def _covers_all_pairs(records: Records) -> bool:
    """Whether the rows name most of the possible pairs, within each part of the network such as a class."""
    n, others = len(records.ids), records.sources != records.targets
    pairs = sparse.csr_array((np.ones(others.sum(), bool), (records.sources[others], records.targets[others])), (n, n))
    part = connected_components(pairs, directed=False)[1]
    sizes, asked = np.bincount(part), np.bincount(part, np.diff(pairs.indptr) > 0)
    # One node with all whom it names is an ego network, which lists only the pairs that are linked.
    counts = (sizes > 2) & (asked > 1)
    rows, either_way = (np.diff(each.indptr)[counts[part]].sum() for each in (pairs, pairs + pairs.T))
    others = (sizes - 1) * counts
    return bool(2 * rows > pairs.nnz and (rows > 0.75 * (asked @ others) or either_way > 0.9 * (sizes @ others)))


def _drop_absent_ties(records: Records, name: str, is_chosen: bool, weighed: bool) -> None:
    column = records.fields[name]()
    values, is_blank, is_numeric = _strengths_and_blanks(column)
    is_zero = values == 0
    if is_chosen and not is_numeric:
        raise InputError(
            f"{_words(name)} in {records.name} does not say yes or no for each row. To pick one of its values, give "
            f"--relation VALUE: {listing(column.distinct[:MAX_LAYERS].to_pylist())}."
        )
    # Elsewhere an empty weight is an edge without one.
    blank_is_none = (
        is_blank.any()
        and not is_zero.all()
        and (is_chosen or (records.both_ways is None and _covers_all_pairs(records)))
    )
    absent, negative = (is_zero | (is_blank & blank_is_none))[column.codes], (values < 0)[column.codes]
    if absent.any():
        what = "0, FALSE or nothing" if blank_is_none else "0 or FALSE"
        records.reading.append(
            f"{counted(int(absent.sum()), 'row')} with {what} in {_words(name)} are no edges "
            f"(--relation {EVERY_ROW} keeps them)."
        )
        records.notes.append(f"Left out {counted(int(absent.sum()), 'row')} with a tie of {what}.")
    if negative.any():
        fate = "are left out, since a weight must be above 0" if weighed else "count as links like any other"
        records.warn(f"{counted(int(negative.sum()), 'negative tie')} in {_words(name)}, such as dislikes, {fate}.")
    if (dropped := absent | (negative & weighed)).any():
        records.keep_edges(~dropped)
    if not weighed and set(values[~is_blank]) <= {0, 1}:
        del records.fields[name]


def _weights(records: Records, name: str) -> np.ndarray:
    column = records.fields[name]()
    values, is_blank, _ = _strengths_and_blanks(column)
    if (is_bad := ~is_blank & ~(np.isfinite(values) & (values > 0))).any():
        raise InputError(
            f"{records.name}: the weight {column.distinct.filter(is_bad)[0].as_py()!r} in {_words(name)} is not a "
            "plain number above 0, such as 1200 or 0.5. "
            "Write it so, or leave out --weight."
        )
    if count := int(is_blank[column.codes].sum()):
        records.notes.append(f"Gave the weight 1 to {counted(count, 'edge')} that had none.")
    return np.where(is_blank, 1.0, values)[column.codes]
