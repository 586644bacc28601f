"""Whole columns of text, as Arrow arrays. Python only ever looks at the few values that need it."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from .spelling import INVISIBLE, clean, unguard_formula

Texts = Any  # a pyarrow array of strings, which has no type stubs
_MANY = 500_000
NUMBER = r"^[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?$"


def texts_of(values: Iterable[str]) -> Texts:
    try:
        return pa.array(values := list(values), pa.large_string())
    except UnicodeError:  # half of a surrogate pair, which JSON can hold
        return pa.array([value.encode(errors="replace").decode() for value in values], pa.large_string())


def array_of(values: Any) -> np.ndarray:
    return values.to_numpy(zero_copy_only=False)


def numbers_as_texts(numbers: np.ndarray) -> Texts:
    return pa.array(numbers).cast(pa.large_string())


def matching(texts: Texts, pattern: str) -> np.ndarray:
    return array_of(pc.match_substring_regex(texts, pattern))


def among(texts: Texts, others: Texts) -> np.ndarray:
    return array_of(pc.is_in(texts, others))


def places_in(texts: Texts, others: Texts) -> np.ndarray:
    """Where each text first stands in `others`, or -1."""
    return array_of(pc.index_in(texts, others).fill_null(-1))


def changed(texts: Texts, where: np.ndarray, change: Callable[[str], str]) -> Texts:
    if not where.any():
        return texts
    return pc.replace_with_mask(texts, pa.array(where), texts_of(map(change, texts.filter(where).to_pylist())))


def cleaned(texts: Texts) -> Texts:
    """`clean` and `unguard_formula` for every cell."""
    texts = pc.utf8_trim(texts, INVISIBLE)
    unusual = array_of(pc.or_(pc.invert(pc.string_is_ascii(texts)), pc.starts_with(texts, "'")))
    return changed(texts, unusual, lambda text: unguard_formula(clean(text)))


def as_numbers(texts: Texts) -> np.ndarray:
    """NaN where a text is no number. A comma counts as a decimal point, unless it could mark thousands."""
    has_comma = matching(texts, r"^[+-]?[0-9]+,[0-9]+$")
    if has_comma.any() and not matching(texts.filter(has_comma), r"^[+-]?[1-9][0-9]{0,2},[0-9]{3}$").all():
        texts = pc.if_else(has_comma, pc.replace_substring(texts, ",", "."), texts)
    return array_of(pc.if_else(matching(texts, NUMBER), texts, "nan").cast(pa.float64()))


def whole_numbers(texts: Texts) -> Texts:
    """7.0 and 7.000e+00 as 7. Other texts, and numbers too long for a float, stay as they are."""
    if pc.all(pc.ascii_is_alnum(texts)).as_py():  # far quicker than the pattern
        return texts
    is_whole = matching(texts, r"^-?[0-9]+\.[0-9]*([eE][+-]?[0-9]+)?$|^[0-9]+[eE]\+[0-9]+$")
    if not is_whole.any():
        return texts
    values = as_numbers(texts)
    with np.errstate(invalid="ignore"):
        is_whole &= (values % 1 == 0) & (np.abs(values) < 1e15)
    return pc.if_else(is_whole, numbers_as_texts(np.where(is_whole, values, 0).astype(np.int64)), texts)


def unpadded(texts: Texts) -> Texts:
    """007 as 7."""
    return pc.replace_substring_regex(texts, r"^0+([0-9]+)$", r"\1")


def _are_plain_numbers(texts: Texts) -> bool:
    """Whether each is the one way to write a whole number that fits 64 bits."""
    lengths = pc.binary_length(texts)
    has_leading_zero = pc.and_(pc.starts_with(texts, "0"), pc.greater(lengths, 1))
    are_digits = pc.all(pc.ascii_is_decimal(texts), skip_nulls=False).as_py()
    return bool(are_digits) and pc.max(lengths).as_py() < 19 and not pc.any(has_leading_zero).as_py()


class Factorized(NamedTuple):
    """A column as its distinct texts, and each row's place among them."""

    codes: np.ndarray
    distinct: Texts

    @classmethod
    def of(cls, texts: Any) -> "Factorized":
        """From an array, or from a list of parts of one."""
        parts = texts if isinstance(texts, list) else [texts]
        if not sum(map(len, parts)):
            return cls(np.empty(0, np.int32), texts_of([]))
        whole = pa.chunked_array(parts)
        if len(whole) > _MANY and all(_are_plain_numbers(each) for each in (whole[:100], whole)):
            codes, distinct = pd.factorize(whole.cast(pa.int64()).to_numpy())  # several times as fast as for texts
            return cls(codes.astype(np.int32), numbers_as_texts(distinct))
        encoded = whole.dictionary_encode()
        codes = np.concatenate([array_of(part.indices) for part in encoded.chunks])
        return cls(codes, encoded.chunks[-1].dictionary.cast(pa.large_string()))

    def respelt(self, distinct: Texts) -> "Factorized":
        """With a new spelling for each distinct text. Those that become alike are merged."""
        if distinct.equals(self.distinct):
            return self
        merged = Factorized.of(distinct)
        return Factorized(merged.codes[self.codes], merged.distinct)

    def rows(self, kept: np.ndarray) -> "Factorized":
        codes, is_used = self.codes[kept], np.zeros(len(self.distinct), bool)
        is_used[codes] = True
        return Factorized((is_used.cumsum(dtype=np.int32) - 1)[codes], self.distinct.filter(is_used))

    def texts(self) -> Texts:
        return self.distinct.take(self.codes)
