"""The table and the routes, streamed from the journal."""

import codecs
import csv
import json
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from routing.network.town import CREDIT
from routing.study.inputs.settings import AXES, MAIN_AXES, Recorded, varied
from routing.study.storage.journal import Journal
from routing.study.storage.rows import Row
from routing.support.files import atomic_file

# The column `reads` counts all the reads of a trip, so the option of that name goes by another.
_OPTION_COLUMNS = {name: "reads_per_round" if name == "reads" else name for name in AXES}
COLUMNS = (*Row._fields[:2], *MAIN_AXES, *Row._fields[2:], *list(_OPTION_COLUMNS.values())[len(MAIN_AXES) :])
_FORMULA_STARTS = tuple("=+-@\t\r\uff1d\uff0b\uff0d\uff20")


def table_rows(journal: Journal, options: list[Recorded]) -> Iterator[list[Any]]:
    settings = [{column: each[name] for name, column in _OPTION_COLUMNS.items()} for each in options]
    for row in journal.rows():
        cells = settings[row.setting - 1] | row._asdict()
        yield [cells[column] for column in COLUMNS]


def write_table(path: Path, journal: Journal, options: list[Recorded]) -> None:
    write_csv(path, COLUMNS, table_rows(journal, options))


def write_csv(path: Path, columns: Sequence[str], rows: Iterable[Iterable[Any]]) -> None:
    with atomic_file(path) as stream:
        stream.write(codecs.BOM_UTF8)  # without it, Excel reads UTF-8 as a code page
        writer = csv.writer(codecs.getwriter("utf-8")(stream, "replace"))
        writer.writerow(columns)
        writer.writerows(map(_as_text, row) for row in rows)


def write_routes(path: Path, journal: Journal, options: list[Recorded]) -> None:
    axes = (*MAIN_AXES, *varied(options))
    with atomic_file(path) as stream:
        stream.write(f'{{"type":"FeatureCollection","attribution":{json.dumps(CREDIT)},"features":['.encode())
        separator = "\n"
        for row in journal.rows():
            for line in journal.lines(row):
                properties = {
                    **{name: getattr(row, name) for name in ("trip", "setting", "name", "status", "gap")},
                    **{axis: options[row.setting - 1][axis] for axis in axes},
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
