"""A user's trips, from a CSV file as a spreadsheet saves it. Studies and traffic both read it."""

import csv
import logging
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from routing.network.places.coordinates import checked_point, require_point
from routing.network.places.snap import MAX_LINK_LENGTH
from routing.network.text import tidy, words
from routing.network.town import Town
from routing.support.encodings import decode
from routing.support.errors import RoutingError, quoted

MAX_BYTES = 20_000_000
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_MAX_TITLE_LINES = 50
_MAX_RECORD_LINES = 50
_MAX_CELL = 300
_SEPARATORS = ",;\t|"
_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]")
_FILLER = re.compile(r"[-=_]*|```\w*|[(\[]?(°|deg|degrees)[)\]]?", re.I)
_SIDES = {
    "origin": "from|origin|orig|start|source|src|pickup|o|1",
    "destination": "to|destination|dest|end|target|dst|dropoff|d|2",
}
_PARTS = {"latitude": "lat|latitude|y", "longitude": "lon|lng|long|longitude|x"}
_PLACE = "node|nodeid|zone|zoneid|taz|id|street|place|address|point|location|coordinates|latlon"
_HEADINGS = {
    **{
        f"{side} {part}": f"({side_words})({part_words})|({part_words})({side_words})"
        for side, side_words in _SIDES.items()
        for part, part_words in _PARTS.items()
    },
    **{side: f"(?=..)({side_words})({_PLACE})?" for side, side_words in _SIDES.items()},
    "name": "(trip|route)?(name|label)",
    "id": "(trip|route)(id)?|id",
    "cars": "(n|no|num|number)?(of)?(cars?|vehicles?|vehs?|trips|demand|flow|volume|count)((per|an)?(hour|hr|h))?|vph",
}
_log = logging.getLogger("routing")


class Row(NamedTuple):
    """Ends are written as `qroute route` takes them. `fault` says why the row cannot be read."""

    line: int
    origin: str = ""
    destination: str = ""
    name: str = ""
    cars: str | None = None  # as written; None if no column holds them
    fault: str = ""


@dataclass(frozen=True)
class _Header:
    line: int
    separator: str
    width: int
    columns: dict[str, int]


def read_text(path: Path, town: Town) -> str:
    """The town's street names help to tell one code page from another."""
    try:
        with path.open("rb") as stream:
            data = stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise RoutingError(
            f"Cannot read {path}: {error.strerror or error}; check the path of the file of trips."
        ) from None
    if len(data) > MAX_BYTES:
        raise RoutingError(
            f"{path} is over the limit of {MAX_BYTES // 10**6} MB; split it into smaller files."
        )
    if data.startswith(_WORKBOOKS):
        raise RoutingError(f"{path} is a workbook or an archive; save its sheet as CSV.")
    text, code_page = decode(data, [name for names in town.parts.names for name in names])
    if code_page:
        _log.info(
            "%s is not UTF-8, so it is read as %s; if names look wrong, save it as CSV UTF-8.",
            path,
            code_page,
        )
    return text


def read_rows(path: Path, text: str, most: int) -> list[Row]:
    """The trips in a file's text. A row that cannot be read is kept, with its fault."""
    lines = re.split(r"\r*\n|\r", text.replace("\0", "").rstrip("\x1a"))
    if not any(map(str.strip, lines)):
        raise RoutingError(f"{path} is empty; write a header, such as from,to, and a row for each trip.")
    header = _find_header(path, lines)
    rows: list[Row] = []
    for line, cells in _records(lines, header):
        if cells is not None and _is_decoration(cells, header):
            continue
        if len(rows) == most:
            raise RoutingError(f"{path} has over the limit of {most:,} trips; give fewer at a time.")
        rows.append(_row(line, cells, header))
    if not rows:
        raise RoutingError(f"{path} has a header but no trips; add a row for each trip.")
    return rows


def _find_header(path: Path, lines: list[str]) -> _Header:
    nearest: dict[str, int] = {}
    for line in range(min(len(lines), _MAX_TITLE_LINES)):
        for separator in _SEPARATORS:
            cells, taken = _split(lines[line : line + 3], separator)
            columns = columns_of(cells or [])
            if cells and not _missing(columns):
                roles = [_role(cell) for cell in cells]
                if doubled := [role for role in columns if " " in role and roles.count(role) > 1]:
                    raise RoutingError(f"{path} has two columns for the {doubled[0]}; remove or rename one.")
                return _Header(line=line + taken, separator=separator, width=len(cells), columns=columns)
            nearest = max(nearest, columns, key=len)
    fault = (
        f"no column for the {_missing(nearest)[0]}" if len(nearest) > 1 else "no header that names the ends"
    )
    raise RoutingError(
        f"{path} has {fault}; head its columns from_lat, from_lon, to_lat and to_lon, or from and to."
    )


def _role(heading: str) -> str | None:
    letters = "".join(words(re.sub(r"\(.*?\)|\[.*?\]", "", heading[:80]))).removesuffix("deg")
    return next((role for role, pattern in _HEADINGS.items() if re.fullmatch(pattern, letters)), None)


def columns_of(cells: list[str]) -> dict[str, int]:
    """The first column of each role, such as "origin", "origin latitude" or "cars", among these headings."""
    return {role: column for column, cell in reversed(list(enumerate(cells))) if (role := _role(cell))}


def _missing(columns: dict[str, int]) -> list[str]:
    missing = []
    for side in _SIDES:
        lacking = [f"{side} {part}" for part in _PARTS if f"{side} {part}" not in columns]
        if side not in columns:
            missing += [side] if len(lacking) == len(_PARTS) else lacking
    return missing


def _split(lines: list[str], separator: str) -> tuple[list[str] | None, int]:
    """The first record and how many lines it takes; None if a quotation mark is left open."""
    padded = (re.sub(rf'" +(?={re.escape(separator)}|$)', '"', line) + "\n" for line in lines)
    reader = csv.reader(padded, delimiter=separator, skipinitialspace=True, strict=True)
    try:
        return [_clean(cell) for cell in next(reader)], reader.line_num
    except csv.Error:
        return None, 1


def _records(lines: list[str], header: _Header) -> Iterator[tuple[int, list[str] | None]]:
    line = header.line
    while line < len(lines):
        cells, taken = _split(lines[line : line + _MAX_RECORD_LINES], header.separator)
        # A stray quotation mark must not take the good rows after it into its cell.
        if taken > 1 and len(cells or []) != header.width:
            cells = None
            taken = 1
        yield line + 1, cells
        line += taken


def _clean(cell: str) -> str:
    return tidy(_INVISIBLE.sub("", cell))


def _is_decoration(cells: list[str], header: _Header) -> bool:
    """An empty row, a rule, a row of units, or the header over again."""
    return all(map(_FILLER.fullmatch, cells)) or all(
        column < len(cells) and _role(cells[column]) == role for role, column in header.columns.items()
    )


def _row(line: int, cells: list[str] | None, header: _Header) -> Row:
    if cells is None:
        return Row(line, fault=f"Line {line} has a stray quotation mark; remove or double it.")
    row = {
        role: cells[column][: MAX_LINK_LENGTH if role in _SIDES else _MAX_CELL]  # an end may be a map link
        for role, column in header.columns.items()
        if column < len(cells)
    }
    name = row.get("name") or row.get("id", "")
    try:
        if any(cells[header.width :]):
            raise RoutingError(
                f"There are more cells than headings; quote any cell that holds {header.separator!r}."
            )
        cars = _unwrapped(row.get("cars", "")) if "cars" in header.columns else None
        return Row(line, _end(row, "origin"), _end(row, "destination"), name, cars)
    except RoutingError as error:
        return Row(line, name=name, fault=f"Line {line}: {error}")


def _end(row: dict[str, str], side: str) -> str:
    lat, lon = (_unwrapped(row.get(f"{side} {part}", "")) for part in _PARTS)
    if lat and lon:
        return "{!r},{!r}".format(*_point(lat, lon, side))
    if place := _unwrapped(row.get(side, "")):
        # A spreadsheet shows a node id as 25,291,537 or 25291537.0.
        if re.fullmatch(r"\d{1,3}([,. '])\d{3}(\1\d{3})+", place):
            return re.sub(r"\D", "", place)
        return re.sub(r"^(?:(\d+)\.|(\d{4,}),)0+$", r"\1\2", place)
    part = " longitude" if lat else " latitude" if lon else ""
    raise RoutingError(f"The {side}{part} is empty; fill it in.")


def _unwrapped(cell: str) -> str:
    """Without the marks that keep a cell as text in a spreadsheet."""
    return re.sub(r"""^'(?=[-+\d])|^="(.*)"$""", r"\1", cell)


def _plain_number(cell: str) -> str:
    """With a decimal point, and a minus sign where an accounting format has (71.25) or 71.25-."""
    return re.sub(r"^(?:\(([\d.]+)\)|([\d.]+)-)$", r"-\1\2", cell.replace(",", ".").replace("−", "-"))


def _point(lat: str, lon: str, side: str) -> tuple[float, float]:
    first, second = map(_plain_number, (lat, lon))
    try:
        return checked_point(float(first), float(second))
    except ValueError:
        pass
    try:
        return require_point(f"{first}, {second}")
    except RoutingError:
        raise RoutingError(
            f"Cannot read {quoted(lat)} and {quoted(lon)} as the {side}'s latitude and longitude; "
            "write degrees, such as 37.2296 and -80.4139."
        ) from None
