"""Work on whole columns of text, as Arrow arrays. Python only ever looks at the few values that need it."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from .spelling import INVISIBLE, clean, unguard_formula

Texts = Any  # a pyarrow array of strings, which has no type stubs
NUMBER = r"^[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?$"
# From here on, a float may have lost digits of a whole number.
FLOAT_LIMIT = 1e15
# A column with more rows than this is factorized as integers, if it holds nothing else.
_MIN_ROWS_AS_INTEGERS = 500_000
_MAX_INT64_DIGITS = 18


def texts_of(values: Iterable[str]) -> Texts:
    """Make an Arrow column of these texts."""
    try:
        values = list(values)
        return pa.array(values, pa.large_string())
    except UnicodeError:  # half of a surrogate pair, which JSON can hold
        return pa.array([value.encode(errors="replace").decode() for value in values], pa.large_string())


def array_of(values: Any) -> np.ndarray:
    """Convert an Arrow array to NumPy."""
    return values.to_numpy(zero_copy_only=False)


def numbers_as_texts(numbers: np.ndarray) -> Texts:
    return pa.array(numbers).cast(pa.large_string())


def matching(texts: Texts, pattern: str) -> np.ndarray:
    """Return a mask of the texts in which the regular expression is found."""
    return array_of(pc.match_substring_regex(texts, pattern))


def among(texts: Texts, others: Texts) -> np.ndarray:
    """Return a mask of the texts that are also in `others`."""
    return array_of(pc.is_in(texts, others))


def places_in(texts: Texts, others: Texts) -> np.ndarray:
    """Return where each text first stands in `others`, or -1."""
    return array_of(pc.index_in(texts, others).fill_null(-1))


def changed(texts: Texts, where: np.ndarray, change: Callable[[str], str]) -> Texts:
    """Apply a Python function to the texts that the mask `where` marks."""
    if not where.any():
        return texts
    replacements = texts_of(map(change, texts.filter(where).to_pylist()))
    return pc.replace_with_mask(texts, pa.array(where), replacements)


def cleaned(texts: Texts) -> Texts:
    """Apply `clean` and `unguard_formula` to every cell."""
    texts = pc.utf8_trim(texts, INVISIBLE)
    is_beyond_ascii = pc.invert(pc.string_is_ascii(texts))
    may_be_guarded = pc.starts_with(texts, "'")
    needs_python = array_of(pc.or_(is_beyond_ascii, may_be_guarded))
    return changed(texts, needs_python, lambda text: unguard_formula(clean(text)))


def as_numbers(texts: Texts) -> np.ndarray:
    """Parse floats, with NaN for what is no number. A comma is a decimal point, unless it could mark thousands."""
    has_comma = matching(texts, r"^[+-]?[0-9]+,[0-9]+$")
    if has_comma.any():
        could_mark_thousands = matching(texts.filter(has_comma), r"^[+-]?[1-9][0-9]{0,2},[0-9]{3}$")
        if not could_mark_thousands.all():
            texts = pc.if_else(has_comma, pc.replace_substring(texts, ",", "."), texts)
    return array_of(pc.if_else(matching(texts, NUMBER), texts, "nan").cast(pa.float64()))


def whole_numbers(texts: Texts) -> Texts:
    """Write 7.0 and 7.000e+00 as 7. Other texts, and numbers too long for a float, stay as they are."""
    if pc.all(pc.ascii_is_alnum(texts)).as_py():  # far quicker than the pattern
        return texts
    is_whole = matching(texts, r"^-?[0-9]+\.[0-9]*([eE][+-]?[0-9]+)?$|^[0-9]+[eE]\+[0-9]+$")
    if not is_whole.any():
        return texts
    values = as_numbers(texts)
    with np.errstate(invalid="ignore"):
        is_whole &= (values % 1 == 0) & (np.abs(values) < FLOAT_LIMIT)
    integers = np.where(is_whole, values, 0).astype(np.int64)
    return pc.if_else(is_whole, numbers_as_texts(integers), texts)


def unpadded(texts: Texts) -> Texts:
    """Write 007 as 7."""
    return pc.replace_substring_regex(texts, r"^0+([0-9]+)$", r"\1")


def _are_plain_numbers(texts: Texts) -> bool:
    """Tell whether each text is the one way to write a whole number that fits 64 bits."""
    lengths = pc.binary_length(texts)
    has_leading_zero = pc.and_(pc.starts_with(texts, "0"), pc.greater(lengths, 1))
    are_digits = pc.all(pc.ascii_is_decimal(texts), skip_nulls=False).as_py()
    if not are_digits:
        return False
    return pc.max(lengths).as_py() <= _MAX_INT64_DIGITS and not pc.any(has_leading_zero).as_py()


class Factorized(NamedTuple):
    """A column as its distinct texts, and each row's place among them."""

    codes: np.ndarray
    distinct: Texts

    @classmethod
    def of(cls, texts: Any) -> "Factorized":
        """Factorize an array, or a list of the parts of one."""
        parts = texts if isinstance(texts, list) else [texts]
        if not sum(map(len, parts)):
            return cls(np.empty(0, np.int32), texts_of([]))
        whole = pa.chunked_array(parts)
        # The first rows rule out most columns of words, without a pass over all of them.
        if len(whole) > _MIN_ROWS_AS_INTEGERS and _are_plain_numbers(whole[:100]) and _are_plain_numbers(whole):
            codes, distinct = pd.factorize(whole.cast(pa.int64()).to_numpy())  # several times as fast as for texts
            return cls(codes.astype(np.int32), numbers_as_texts(distinct))
        encoded = whole.dictionary_encode()
        codes = np.concatenate([array_of(part.indices) for part in encoded.chunks])
        return cls(codes, encoded.chunks[-1].dictionary.cast(pa.large_string()))

    def respelt(self, distinct: Texts) -> "Factorized":
        """Give each distinct text a new spelling. Those that become alike are merged."""
        if distinct.equals(self.distinct):
            return self
        merged = Factorized.of(distinct)
        return Factorized(merged.codes[self.codes], merged.distinct)

    def rows(self, kept: np.ndarray) -> "Factorized":
        """Select these rows, and drop the distinct texts that none of them has."""
        codes = self.codes[kept]
        is_used = np.zeros(len(self.distinct), bool)
        is_used[codes] = True
        new_code = is_used.cumsum(dtype=np.int32) - 1
        return Factorized(new_code[codes], self.distinct.filter(is_used))

    def texts(self) -> Texts:
        """Return each row's text."""
        return self.distinct.take(self.codes)
