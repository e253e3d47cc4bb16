"""Rows of attributes, each with a shape. The other modules rewrite the rows as OpenStreetMap's tags."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np

from routing.network import limits
from routing.network.formats.columns import Reading
from routing.network.formats.values import as_text
from routing.network.text import words
from routing.support.arrays import Array
from routing.support.errors import RoutingError, quoted

Record = Mapping[Any, Any]  # a row as a library gives it
Row = dict[str, str]  # by heading in lower case, without the empty cells

_PACKED_TAG = re.compile(r'"([^"]{1,255})"\s*(?:=>|:)\s*"((?:[^"\\]|\\.)*)"')  # hstore or JSON
_PACKED_COLUMNS = ("other_tags", "all_tags", "tags")


@dataclass(kw_only=True)
class Table:
    reading: Reading
    rows: list[Row]
    shapes: Array
    headings: dict[str, str]  # as the file spells each key of the rows
    notes: list[str] = field(default_factory=list)
    is_graph: bool = False  # its rows are a graph's edges, so its lengths are meant as they stand

    @classmethod
    def of(cls, reading: Reading, records: Iterable[Record], shapes: Sequence[Any] | Array) -> "Table":
        limits.check_count(len(shapes), limits.MAX_EDGES, "rows")
        spelled: dict[Any, Any] = {}
        rows = []
        for record in records:
            spelled.update(record)
            rows.append(_row(record))
        headings = {_key(heading): str(heading).strip() for heading in spelled}
        for key in sorted(set().union(*rows) - headings.keys()):
            headings[key] = key
        return cls(
            reading=reading, rows=rows, shapes=np.fromiter(shapes, object, len(shapes)), headings=headings
        )

    def find_all(self, pattern: str) -> list[str]:
        """The columns whose whole heading fits, without its case, accents, spaces and signs."""
        return [key for key in self.headings if re.fullmatch(pattern, squashed(key))]

    def find(self, *patterns: str) -> str | None:
        """The first column that holds something, trying the patterns in order."""
        found = (key for pattern in patterns for key in self.find_all(pattern))
        return next((key for key in found if any(key in row for row in self.rows)), None)

    def find_pair(self, *pairs: tuple[str, str]) -> tuple[str, str] | None:
        for first, second in pairs:
            if (one := self.find(first)) and (other := self.find(second)):
                return one, other
        return None

    def named(self, role: str) -> str | None:
        """The column that the user named for this role."""
        heading = self.reading.columns.named.get(role)
        if heading is None or _key(heading) in self.headings:
            return heading and _key(heading)
        raise RoutingError(
            f"{self.reading.name} has no column {quoted(heading)} for the {role}; "
            f"choose from {listed(list(self.headings.values()), 30) or 'none, as it has no columns'}."
        )

    def column(self, key: str) -> list[str]:
        return [row.get(key, "") for row in self.rows]

    def title(self, key: str) -> str:
        return quoted(self.headings[key], 40)


@lru_cache(maxsize=4096)
def squashed(text: str) -> str:
    return "".join(words(text[:200]))


def listed(values: Sequence[str], most: int = 8) -> str:
    return ", ".join(quoted(value, 30) for value in values[:most]) + (
        " and others" if len(values) > most else ""
    )


@lru_cache(maxsize=4096)
def _key(heading: object) -> str:
    return str(heading).strip().lower()


def _row(record: Record) -> Row:
    """Converters pack the rarer tags into one column, as an object or as text."""
    row = {
        _key(heading): text
        for heading, value in record.items()
        if value is not None and heading != "geometry" and (text := as_text(value))
    }
    for column in _PACKED_COLUMNS:
        if isinstance(packed := record.get(column), Mapping):
            row.update((_key(key), text) for key, value in packed.items() if (text := as_text(value)))
        elif column in row:
            row = {
                **{_key(key): value for key, value in _PACKED_TAG.findall(row.pop(column)) if value},
                **row,
            }
    return row
