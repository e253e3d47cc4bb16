"""The trips that a user asks for: from a list, a DataFrame, a CSV file or a TNTP file."""

import logging
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from routing.network import trip_sheet
from routing.network.formats.values import as_number
from routing.network.town import Town
from routing.support.errors import RoutingError, quoted

MAX_TRIPS = 20_000
MAX_CARS = 1e9  # an hour, on one trip
_FORM = "(origin, destination, cars_per_hour)"
_TNTP_START = re.compile(r"^\W*(<\s*(NUMBER OF|TOTAL OD|END OF META)|origin[ \t]+\d)", re.I | re.M)
_TNTP_ORIGIN = re.compile(r"origin\s+(\d{1,15})\b[\s;,]*", re.I)
_TNTP_ENTRY = re.compile(r"(\d{1,15})\s*:\s*([^\s;:]+)[\s;]*")
_TNTP_TOTAL = re.compile(r"<\s*TOTAL OD FLOW\s*>\s*([\d.eE+]+)", re.I)
_TOTAL_TOLERANCE = 0.01  # published files round theirs
_THOUSANDS = re.compile(r"[1-9]\d{0,2}([,.])\d{3}")
_log = logging.getLogger("routing")


class Demand(NamedTuple):
    origin: Any
    destination: Any
    cars: float  # an hour
    label: str  # what a message calls it, such as "Trip 3" or "Line 5 of trips.csv"


def checked(trips: Any) -> list[Demand]:
    """From a list of triples or a DataFrame. A bad one is named by its index."""
    if hasattr(trips, "columns") and hasattr(trips, "iloc"):
        trips = _frame_rows(trips.head(MAX_TRIPS + 1))
    if isinstance(trips, str | bytes | Mapping) or not isinstance(trips, Iterable):
        raise RoutingError(f"The trips are {quoted(trips)}; give a list of {_FORM}, or a DataFrame.")
    rows = list(islice(trips, MAX_TRIPS + 1))
    if len(rows) > MAX_TRIPS:
        raise RoutingError(f"There are over the limit of {MAX_TRIPS:,} trips; join those with nearby ends.")
    if not rows:
        raise RoutingError(f"There are no trips; give at least one, as {_FORM}.")
    demands = []
    for index, row in enumerate(rows):
        label = f"Trip {index}"
        if not isinstance(row, tuple | list | np.ndarray) or len(row) != 3:
            raise RoutingError(f"{label} is {quoted(row)}; write it as {_FORM}.")
        origin, destination, cars = row
        demands.append(Demand(origin, destination, _checked_cars(as_number(cars), cars, label), label))
    return demands


def read_file(path: Path, town: Town) -> list[Demand]:
    """A CSV or TNTP file, told apart by its content. A bad row is named by its line."""
    text = trip_sheet.read_text(path, town)
    if _TNTP_START.search(text[:2000]):
        return _tntp_trips(path, text)
    rows = trip_sheet.read_rows(path, text, MAX_TRIPS)
    if faults := [row.fault for row in rows if row.fault]:
        others = f" {len(faults) - 1:,} more rows have faults." if len(faults) > 1 else ""
        raise RoutingError(f"{path}: {faults[0]}{others}")
    if rows[0].cars is None:
        raise RoutingError(f"{path} has no column for the cars an hour; add one, headed cars.")
    cells = [row.cars or "" for row in rows]
    demands = []
    for row, cell, cars in zip(rows, cells, _numbers(path, cells), strict=True):
        label = f"Line {row.line} of {path.name}"
        demands.append(Demand(row.origin, row.destination, _checked_cars(cars, cell, label), label))
    return demands


def _checked_cars(cars: float, written: object, label: str) -> float:
    if isinstance(written, bool) or not 0 <= cars <= MAX_CARS:
        raise RoutingError(
            f"{label} has {quoted(written)} cars an hour; give a number from 0 to {MAX_CARS:,.0f}."
        )
    return cars


def _frame_rows(frame: Any) -> Iterator[tuple[Any, Any, Any]]:
    """By the headings that a CSV file may have or, where they say nothing, three columns in order."""
    columns = trip_sheet.columns_of([str(heading) for heading in frame.columns])
    in_order = {"origin": 0, "destination": 1, "cars": 2}
    if frame.shape[1] == 3 and columns.items() <= in_order.items():
        columns = in_order

    def values(role: str) -> list[Any]:
        if role in columns:
            return frame.iloc[:, columns[role]].tolist()  # column by column, so that whole ids stay whole
        if f"{role} latitude" in columns and f"{role} longitude" in columns:
            return list(zip(values(f"{role} latitude"), values(f"{role} longitude"), strict=True))
        raise RoutingError(
            f"The DataFrame has no column for the {role}; head its columns origin, destination and cars."
        )

    return zip(values("origin"), values("destination"), values("cars"), strict=True)


def _numbers(path: Path, cells: Sequence[str]) -> list[float]:
    """A column in any locale. What 1,200 or 1.200 means is settled by the column's other cells, if they can."""
    cells = [re.sub(r"(?<=\d)[\s'’](?=\d{3}\b)", "", cell) for cell in cells]
    unclear = [cell for cell in cells if _THOUSANDS.fullmatch(cell)]
    clear = [cell for cell in cells if not _THOUSANDS.fullmatch(cell)]
    has_decimal_comma = any(re.search(r"^[^,]*,\d*$|\.\d{3}\.", cell) for cell in clear)
    has_decimal_point = any(re.search(r"^[^.]*\.\d*$|,\d{3},", cell) for cell in clear)
    if unclear and not (has_decimal_comma or has_decimal_point):
        # Beside whole numbers, three digits after a mark are thousands. With three in every cell, they are decimals.
        is_decimal = not clear and "." in unclear[0]
        has_decimal_comma = not is_decimal and "." in unclear[0]
        meant = unclear[0] if is_decimal else re.sub(r"\D", "", unclear[0])
        _log.warning(
            "In %s, %r cars is read as %s; if that is wrong, reformat the column.", path, unclear[0], meant
        )
    decimal, grouping = ",." if has_decimal_comma and not has_decimal_point else ".,"
    ungrouped = (re.sub(rf"(?<=\d)[{grouping}](?=\d{{3}}\b)", "", cell) for cell in cells)
    return [as_number(cell.replace(decimal, ".")) for cell in ungrouped]


def _tntp_trips(path: Path, text: str) -> list[Demand]:
    """Its pairs with no cars are no trips."""
    demands: list[Demand] = []
    for label, origin, destination, written in _tntp_entries(path, text):
        if cars := _checked_cars(as_number(written.rstrip(",").replace(",", ".")), written, label):
            demands.append(Demand(f"node:{origin}", f"node:{destination}", cars, label))
        if len(demands) > MAX_TRIPS:
            raise RoutingError(f"{path} has over the limit of {MAX_TRIPS:,} trips; give fewer pairs.")
    if not demands:
        raise RoutingError(f"{path} has no trip with cars; give the trips file, NAME_trips.tntp.")
    total, announced = sum(demand.cars for demand in demands), _TNTP_TOTAL.search(text)
    if announced and abs(as_number(announced[1]) - total) > _TOTAL_TOLERANCE * total:
        _log.warning("%s lists %g cars, but announces %s; check that it is whole.", path, total, announced[1])
    return demands


def _tntp_entries(path: Path, text: str) -> Iterator[tuple[str, int, int, str]]:
    origin = None
    for number, line in enumerate(re.split(r"\r{0,2}\n|\r", text), 1):
        content = line.partition("~")[0].strip(' \t\x1a\0\ufeff\u00a0;"')
        if heading := _TNTP_ORIGIN.match(content):
            origin, content = int(heading[1]), content[heading.end() :]
        if not content or content.startswith("<"):
            continue
        label = f"Line {number:,} of {path.name}"
        if origin is None or _TNTP_ENTRY.sub("", content):
            raise RoutingError(
                f"{label} is {quoted(content, 50)}; "
                "a TNTP file of trips has lines like 'Origin 1', each followed by entries like '2 : 100.0;'."
            )
        for destination, cars in _TNTP_ENTRY.findall(content):
            yield label, origin, int(destination), cars
