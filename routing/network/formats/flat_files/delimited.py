"""CSV and its kin, as spreadsheets and databases save them."""

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import islice

from routing.network import limits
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
_DECIMAL_COMMA = re.compile(r"[-+]?\d+(?:[\s.]\d{3})*,\d+(?:[eE][-+]?\d+)?")
_DECIMAL_POINT = re.compile(r"[-+]?\d+(?:,\d{3})*\.\d+")
_COMMA_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_POINT_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}(?:\.\d{3})+")
_QUOTED_NUMBER = re.compile(r'"[-+]?[\d.]+,\d')
_LINE_WORD = re.compile("LINESTRING|(MULTI|COMPOUND)CURVE|CIRCULARSTRING", re.I)
_INVISIBLE = dict.fromkeys(map(ord, "\0\x1a\ufeff\u200b\u200e\u200f")) | {ord("−"): "-"}


def read_rows(
    file: NetworkFile, expected: Iterable[str], notes: list[str], *, may_be_empty: bool = False
) -> list[dict[str, str]]:
    """`expected` are headings by which to know the header, beside the usual ones."""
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
    skipped, separator = _find_header(file.name, text, expected)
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
    if not (rows or may_be_empty):
        raise RoutingError(f"{file.name} has a header but no rows; export it again.")
    has_commas = _QUOTED_NUMBER.search(text) if separator == "," else "," in text
    for heading in dict.fromkeys(headings) if has_commas else ():
        _replace_commas(rows, heading, separator)
    return rows


def _replace_commas(rows: list[dict[str, str]], heading: str, separator: str) -> None:
    """The rest of a column tells whether "1,200" has a decimal comma. If it does not, the cell stays unreadable."""
    with_comma = [row for row in rows if _DECIMAL_COMMA.fullmatch(row.get(heading, ""))]
    if not with_comma:
        return
    with_point = [row for row in rows if _DECIMAL_POINT.fullmatch(row.get(heading, ""))]
    may_be_thousands = all(_COMMA_THOUSANDS.fullmatch(row[heading]) for row in with_comma)
    has_decimal_points = not all(_POINT_THOUSANDS.fullmatch(row[heading]) for row in with_point)
    if may_be_thousands and has_decimal_points:
        for row in with_comma:
            row[heading] = row[heading].replace(",", "")
    elif not has_decimal_points and any("." in row[heading] for row in with_comma):  # as in 1.200,5
        for row in rows:
            if _DECIMAL_COMMA.fullmatch(cell := row.get(heading, "")) or _POINT_THOUSANDS.fullmatch(cell):
                row[heading] = cell.replace(".", "").replace(",", ".")
    elif not with_point and separator != "," and (separator == ";" or not may_be_thousands):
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


def _find_header(name: str, text: str, expected: Iterable[str]) -> tuple[int, str]:
    """How many lines come before the header, and the separator."""
    lines = [
        line[0][:_MOST_HEADING_LETTERS].strip() for line in islice(_LINE.finditer(text), _MOST_TITLE_LINES)
    ]
    named = set(map(squashed, expected))
    for separators in (_SEPARATORS[:-1], " "):  # a title has spaces too
        for number, line in enumerate(lines):
            split = {each: [squashed(cell) for cell in line.split(each)[:2000]] for each in separators}
            separator = max(split, key=lambda each: len(split[each]))
            cells = split[separator]
            known = sum(
                cell in named or bool(_KNOWN_HEADING.fullmatch(cell)) for cell in cells if len(cell) < 25
            )
            is_above_lines = _LINE_WORD.search("".join(lines[number + 1 : number + 2]))
            is_known = (
                known >= 2 or (known and is_above_lines) or (known and len(cells) > 1 and separator != " ")
            )
            is_known = is_known or set(cells) <= named
            if not _LINE_WORD.search(line) and (is_known or is_above_lines):
                return number, separator
    raise RoutingError(
        f"{name} is not a road network file that qroute knows, nor a table with a header; "
        "head a table's columns, such as source,target,cost or name,oneway,WKT."
    )
