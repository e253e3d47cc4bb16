"""CSV and its kin, as spreadsheets and databases save them."""

import csv
import re
from collections.abc import Iterator
from itertools import islice

from routing.network import limits
from routing.network.formats.columns import Reading
from routing.network.formats.file import NetworkFile
from routing.network.formats.tables.table import squashed
from routing.support.encodings import decode
from routing.support.errors import RoutingError

_SEPARATORS = ",;\t| "
_MOST_TITLE_LINES = 50
_MOST_HEADING_LETTERS = 50_000
_KNOWN_HEADING = re.compile(
    r"wkt.*|.*geom(etry)?|geom.*|geojson|shape|[uvxyij]|(x|y|lon|lat)(coord|[12])|source|target|src|dst|tail|head"
    r"|from|to|lon|lng|lat|(long|lat)itude|.*(node|vertex)(id)?|cost|weight|length|oneway|highway"
)
_LINE = re.compile(r"[^\r\n]*(?:\r{0,2}\n|\r)|[^\r\n]+")
_DECIMAL_COMMA = re.compile(r"[-+]?\d+,\d+(?:[eE][-+]?\d+)?")
_DECIMAL_POINT = re.compile(r"[-+]?\d+\.\d+")
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_INVISIBLE = dict.fromkeys(map(ord, "\0\x1a\ufeff\u200b\u200e\u200f")) | {ord("−"): "-"}


def read_rows(file: NetworkFile, reading: Reading, notes: list[str]) -> list[dict[str, str]]:
    limits.check_size(file.name, file.path.stat().st_size, limits.MAX_TEXT_BYTES)
    content = file.path.read_bytes()
    limits.check_count(
        max(content.count(b"\n"), content.count(b"\r")) - _MOST_TITLE_LINES, limits.MAX_EDGES, "rows"
    )
    text, code_page = decode(content)
    del content
    text = text if text.isascii() and "\0" not in text and "\x1a" not in text else text.translate(_INVISIBLE)
    if code_page:
        notes.append(
            f"{file.name} is not UTF-8, so it was read as {code_page}; if names look wrong, save it as UTF-8."
        )
    csv.field_size_limit(limits.MAX_TEXT_BYTES)  # one line of WKT can pass the default
    skipped, separator = _find_header(file.name, text, reading)
    reader = csv.reader(
        islice(_lines(text, separator), skipped, None),
        delimiter=separator,
        skipinitialspace=True,
        strict=True,
    )
    rows = []
    try:
        headings = [cell.strip() for cell in next(reader)]
        if separator == " " and headings[0] == "#":  # NumPy writes its header as a comment
            del headings[0]
        for cells in reader:
            cells = [cell.strip() for cell in cells]
            if any(cells[len(headings) :]):
                raise RoutingError(
                    f"Line {skipped + reader.line_num:,} of {file.name} has more cells than there are headings; "
                    f"quote any cell that holds {separator!r}."
                )
            if any(cells) and cells != headings:
                rows.append(dict(zip(headings, cells, strict=False)))
    except csv.Error:
        raise RoutingError(
            f"Line {skipped + reader.line_num:,} of {file.name} is cut off or has a stray quotation mark; "
            "export it again."
        ) from None
    if not rows:
        raise RoutingError(f"{file.name} has a header but no rows; export it again.")
    for heading in dict.fromkeys(headings) if separator != "," and "," in text else ():
        _replace_decimal_commas(rows, heading, separator)
    return rows


def _replace_decimal_commas(rows: list[dict[str, str]], heading: str, separator: str) -> None:
    """Where the comma may mark thousands it stays, so that the cell is refused if it is needed as a number."""
    with_comma = [row for row in rows if _DECIMAL_COMMA.fullmatch(row.get(heading, ""))]
    if not with_comma or any(_DECIMAL_POINT.fullmatch(row.get(heading, "")) for row in rows):
        return
    if separator == ";" or not all(_THOUSANDS.fullmatch(row[heading]) for row in with_comma):
        for row in with_comma:
            row[heading] = row[heading].replace(",", ".")


def _lines(text: str, separator: str) -> Iterator[str]:
    padding = re.compile(f'" +(?={re.escape(separator)}|$)')
    for line in _LINE.finditer(text):
        plain = line[0].rstrip("\r\n")
        if separator == " ":
            plain = plain.strip()
        elif '" ' in plain:
            plain = padding.sub('"', plain)
        yield plain + "\n"


def _find_header(name: str, text: str, reading: Reading) -> tuple[int, str]:
    """How many lines come before the header, and the separator."""
    lines = [
        line[0][:_MOST_HEADING_LETTERS].strip() for line in islice(_LINE.finditer(text), _MOST_TITLE_LINES)
    ]
    named = set(map(squashed, reading.columns.named.values()))
    for separators in (_SEPARATORS[:-1], " "):  # a title has spaces too
        for number, line in enumerate(lines):
            split = {each: [squashed(cell) for cell in line.split(each)[:2000]] for each in separators}
            separator = max(split, key=lambda each: len(split[each]))
            cells = split[separator]
            known = sum(
                cell in named or bool(_KNOWN_HEADING.fullmatch(cell)) for cell in cells if len(cell) < 25
            )
            is_above_lines = "LINESTRING" in "".join(lines[number + 1 : number + 2]).upper()
            is_known = (
                known >= 2 or (known and is_above_lines) or (known and len(cells) > 1 and separator != " ")
            )
            if "LINESTRING" not in line.upper() and (is_known or is_above_lines):
                return number, separator
    raise RoutingError(
        f"{name} is not a road network file that qroute knows, nor a table with a header; "
        "head a table's columns, such as source,target,cost or name,oneway,WKT."
    )
