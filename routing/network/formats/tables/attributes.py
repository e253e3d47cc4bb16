"""A line's name, speed and levels."""

import math
import re

from routing.network.formats.columns import KILOMETRES_AN_HOUR
from routing.network.formats.tables.table import Table, squashed
from routing.network.formats.values import as_number

Levels = tuple[str, str]  # at a line's start and at its end
GROUND_LEVEL = "0"

_NAMES = (
    r"name|osmname",
    r"full(street|st)?name|(street|st|linear)name(full)?|street|roadname|rdname|name1(text)?|stname",
    r"strassenname|strasse|straatnaam|sttnaam|nom(voie|rue)?|nombre(via)?|nome|streetlabel|label",
)
_OTHER_NAMES = (
    r"(alt|alternate|alternative|alias|old|former|other)(street|st)?name\d?|alias\d?|(road)?name2(text)?"
)
_NUMBERS = r"road(classification)?number|routenum(ber)?"
_SPEED = r"(max|posted|avg|free)?(speed|spd)(limit|lim|lmt)?"
_LEVEL = r"(zlev(el)?|z|elev(ation)?|level|lev|lvl|lvlco|levelcode|grade|gradeseparation|gradesep)"
_END_LEVELS = (
    (rf"(f|fr|frm|from|start|begin|ref){_LEVEL}", rf"(t|to|end|nref){_LEVEL}"),
    (rf"(node)?{_LEVEL}(f|from|start)", rf"(node)?{_LEVEL}(t|to|end)"),
)
_MOST_LEVELS = 30  # more than this, and they are heights


def write_names(table: Table) -> None:
    named = table.named("name")
    keys = [named] if named else [key for pattern in _NAMES for key in table.find_all(pattern)]
    other_keys = [key for key in table.find_all(_OTHER_NAMES) if key not in ("alt_name", "old_name")]
    number = table.find(_NUMBERS)
    for row in table.rows:
        name = next((row[key] for key in keys if key in row), "")
        if others := [row[key] for key in ("alt_name", *other_keys) if key in row]:
            row["alt_name"] = ";".join(others)
        if number in row:
            row.setdefault("ref", row[number])
        row["name"] = name


def write_speeds(table: Table) -> None:
    """As `maxspeed`. A column that does not say its unit is not guessed at."""
    unit, named = table.reading.columns.speed_unit, table.named("speed")
    with_unit = table.find(rf"({_SPEED})?(kph|kmh|mph)")
    without_unit = table.find("maxspeed", _SPEED, "postedspe+d?|speedlimi")
    if key := named or (unit and without_unit):
        factor = KILOMETRES_AN_HOUR[unit or ("mph" if squashed(key).endswith("mph") else "km/h")]
        for row in table.rows:
            speed = _in_kilometres(row.get(key, ""), factor)
            for overruled in ("speed_kph", "travel_time", "maxspeed:forward", "maxspeed:backward"):
                row.pop(overruled, None)
            row["maxspeed"] = speed
    elif with_unit:
        factor = KILOMETRES_AN_HOUR["mph" if squashed(with_unit).endswith("mph") else "km/h"]
        for row in table.rows:
            row.setdefault("maxspeed", _in_kilometres(row.get(with_unit, ""), factor))
    elif without_unit not in (None, "maxspeed") and table.reading.mode == "drive":
        table.notes.append(
            f"The speeds in {table.title(without_unit)} have no unit, so times do not use them; "
            "give the columns speed_unit=km/h or speed_unit=mph."
        )
    elif key := table.find("maxspeedforward"):  # osm2pgrouting
        for row in table.rows:
            row.setdefault("maxspeed", row.get(key, "") if ":" not in key else "")


def read_end_levels(table: Table) -> list[Levels] | None:
    """Surveyed networks cut lines wherever they cross, and give each end a level to say which ones meet."""
    if not (pair := table.find_pair(*_END_LEVELS)):
        return None
    levels = [(_level(start), _level(end)) for start, end in zip(*map(table.column, pair), strict=True)]
    distinct = {level for ends in levels for level in ends}
    are_levels = len(distinct) <= _MOST_LEVELS and all(
        re.fullmatch(r"-?\d\d?|\D{1,20}", each) for each in distinct
    )
    return levels if are_levels else None


def _level(text: str) -> str:
    return re.sub(r"\.0+$", "", text.lower()) or GROUND_LEVEL


def _in_kilometres(text: str, factor: float) -> str:
    speed = as_number(text) * factor
    return text if math.isnan(speed) else f"{speed:.6f}"
