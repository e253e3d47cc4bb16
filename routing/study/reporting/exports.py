"""The table and the routes, streamed from the journal."""

import codecs
import csv
import json
from pathlib import Path
from typing import Any

from routing.network.town import CREDIT
from routing.solve.options import STUDY_AXES
from routing.study.storage.journal import Journal
from routing.study.storage.rows import Row
from routing.support.files import atomic_file

_COLUMNS = (*Row._fields[:2], *STUDY_AXES, *Row._fields[2:])
_FORMULA_STARTS = tuple("=+-@\t\r\uff1d\uff0b\uff0d\uff20")


def write_table(path: Path, journal: Journal, options: list[dict[str, Any]]) -> None:
    with atomic_file(path) as stream:
        stream.write(codecs.BOM_UTF8)  # without it, Excel reads UTF-8 as a code page
        writer = csv.writer(codecs.getwriter("utf-8")(stream, "replace"))
        writer.writerow(_COLUMNS)
        for row in journal.rows():
            cells = options[row.setting - 1] | row._asdict()
            writer.writerow(_as_text(cells[column]) for column in _COLUMNS)


def write_routes(path: Path, journal: Journal, options: list[dict[str, Any]]) -> None:
    with atomic_file(path) as stream:
        stream.write(f'{{"type":"FeatureCollection","attribution":{json.dumps(CREDIT)},"features":['.encode())
        separator = "\n"
        for row in journal.rows():
            for line in journal.lines(row):
                properties = {
                    **{name: getattr(row, name) for name in ("trip", "setting", "name", "status", "gap")},
                    **{axis: options[row.setting - 1][axis] for axis in STUDY_AXES},
                    "route": line.kind,
                    "cost": row.annealed_cost if line.kind == "annealed" else row.dijkstra_cost,
                }
                members = f'{json.dumps(properties, separators=(",", ":"))[1:-1]},"nodes":{line.nodes}'
                stream.write(
                    f'{separator}{{"type":"Feature","properties":{{{members}}},'
                    f'"geometry":{{"type":"LineString","coordinates":{line.coordinates}}}}}'.encode()
                )
                separator = ",\n"
        stream.write(b"\n]}\n")


def _as_text(cell: object) -> object:
    """Text that a spreadsheet would run as a formula gets an apostrophe. Numbers pass as they are."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell
