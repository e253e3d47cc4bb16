"""Attribute values as text and as numbers, whatever type a library gave them."""

import ast
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any

_EMPTY = {"", "nan", "NaN", "<NA>", "NaT", "None", "NULL", "null", "<Null>", "\\N"}
_GROUPED = re.compile(
    r"""[-+]?[1-9]\d{0,2}(?: (?:,\d\d)*(?:,\d{3})+\.\d+ | (?:,\d\d\d?)+,\d{3} | (?:['’\s]\d{3})+(?:\.\d+)? )""",
    re.VERBOSE,
)


def as_text(value: object) -> str:
    """An attribute as OpenStreetMap would write it, with semicolons between several values."""
    return ";".join(as_texts(value))


def as_texts(value: object) -> Sequence[str]:
    if value is None:
        return ()
    if isinstance(value, str):
        text = value.strip()
        return _listed(text) if text.startswith("[") else () if text in _EMPTY else (text,)
    if isinstance(value, float) and value.is_integer():  # a column of whole numbers with gaps
        return (str(int(value)),)
    if isinstance(value, Mapping | bytes):
        return ()
    if isinstance(value, Iterable):
        return [text for item in value for text in as_texts(item)]
    return () if str(value) in _EMPTY else (str(value),)


def as_number(value: Any) -> float:
    """NaN if it is not one. Thousands may be marked, unless the mark could be a decimal comma, as in "1,200"."""
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        is_grouped = isinstance(value, str) and _GROUPED.fullmatch(value.strip())
        return float(re.sub(r"[,'’\s]", "", value)) if is_grouped else math.nan


@lru_cache(maxsize=4096)
def _listed(text: str) -> Sequence[str]:
    """OSMnx saves the several values of a merged edge as the text of a Python list."""
    try:
        items = ast.literal_eval(text) if len(text) < 10_000 else None
    except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
        return [text]
    return [str(item) for item in items] if isinstance(items, list) else [text]
