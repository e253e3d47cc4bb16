"""Which way each line may be travelled, from the many ways in which tables say it."""

import re
from collections import Counter
from collections.abc import Mapping

import numpy as np
import shapely

from routing.network.formats.columns import DIRECTIONS, Direction
from routing.network.formats.tables.table import Table, listed, squashed
from routing.network.formats.tables.vendors import side_directions
from routing.network.geometry import longitudes_near
from routing.support.errors import RoutingError

FORWARD, BACKWARD, BOTH, CLOSED = Direction.FORWARD, Direction.BACKWARD, Direction.BOTH, Direction.CLOSED
Meanings = dict[str, Direction | None]  # None leaves it to the road's type

_TWO_WAY_HEADINGS = r"(is)?(twoway|bidirectional|bidir|bothways)"
_SURE_HEADINGS = (
    r"(is|st|street)?oneway(dir|direction|dirc|dircode|code|cd|ind|flag|type|st|street|yn)?|onewaydi"
    r"|(traf|traff|traffic|travel|trav|driving|drive|flow)(dir|direction|di)|traffic(flow|direct)"
    r"|dir(ection)?(of)?(travel|traffic|trafficflow|flow)|dirof(trav|tra)|directionality|directiona|(is)?directed"
    r"|sens(de)?circulation|senscir|sensunique|einbahn(strasse)?|fahrtrichtung|rijrichti?ng|ajosuunta"
    rf"|sentido(unico|circulacion)|sensounico|{_TWO_WAY_HEADINGS}"
)
# These may as well hold the compass word of a street's name.
_POSSIBLE_HEADINGS = (
    r"dir|direction|dirflag|dircode|flow|sens|sentido|senso|richtung|richting"
    r"|(road|link|seg|segment|route)dir|(road|link|line|seg|segment|route|vehicle|lane)direction|direction(code|type)"
    r"|(?!.*(bicycle|foot|bus|psv|moped|mofa|hgv|taxi|motor|vehicle|conditional|cycleway|source)).*oneway.*"
)
_CODES: Meanings = {
    **dict.fromkeys(
        ("yes", "y", "true", "t", "1", "+1", "+", "ft", "ab", "fwd", "fw", "direct", "from"), FORWARD
    ),
    **dict.fromkeys(("ja", "oui", "si", "sim"), FORWARD),
    **dict.fromkeys(("-1", "-", "tf", "ba", "r", "rev", "bwd", "bw", "to"), BACKWARD),
    **dict.fromkeys(("no", "n", "false", "f", "0", "b", "tw", "alternating", "double"), BOTH),
    **dict.fromkeys(("nein", "nee", "non", "nao"), BOTH),
    **dict.fromkeys(("", "none", "unknown", "reversible"), None),
    "nv": CLOSED,
}
# Tried in order, on a value without its spaces and signs.
_PHRASES = (
    ("closedinpositive", BACKWARD),
    ("closedinnegative", FORWARD),
    ("closed|neither|impassable|^no(travel|traffic|access)|sansobjet", CLOSED),
    ("both|twoway|2way|bidir|^no[nt]?oneway|doublesens|deuxsens|beide|doble|duplo|doppio|ambos", BOTH),
    ("against|opposite|reverse|backward|negative|invers|tofrom|endtostart|gegen|contra|decreasing", BACKWARD),
    (
        "^(oneway)?with|along|forward|^same|indirection|positive|sensdirect|fromto|starttoend|digiti[sz]",
        FORWARD,
    ),
    ("^(oneway|1way)(street|traffic)?$|inrichtung|increasing|unidirectional", FORWARD),
)
_FROM_AND_TO: Meanings = {"f": FORWARD, "t": BACKWARD}
_WITH_AND_AGAINST: Meanings = {"w": FORWARD, "a": BACKWARD, "t": BOTH, "p": CLOSED}
_BY_HEADING: dict[str, Meanings] = {
    "dir(ection)?(of)?travel": _FROM_AND_TO,  # HERE
    "trafdir": _WITH_AND_AGAINST,  # New York City
    "rijrichti?ng": {"h": FORWARD, "t": BACKWARD, "o": BOTH},  # the Dutch national road file
    "ajosuunta": {"2": BOTH, "3": BACKWARD, "4": FORWARD},  # Finland's Digiroad
}
_COMPASS = re.compile(r"(n|s|e|w)(?:b|orth|outh|ast|est)?(?:bound)?")
_EAST_AND_NORTH = {"n": (0, 1), "s": (0, -1), "e": (1, 0), "w": (-1, 0)}
_STRICTEST_FIRST = (CLOSED, BACKWARD, FORWARD, BOTH)  # ONEWAY=Y beside ONEWAY_DIR=TF is backward
_ONEWAY_TAG = {FORWARD: "yes", BACKWARD: "-1", BOTH: "no"}


def read_directions(table: Table) -> list[Direction | None] | None:
    """For each row what the table states; None if it has no column that is understood."""
    columns = table.reading.columns
    given = columns.named.get("direction", "").lower()
    if given in DIRECTIONS and given not in table.headings:
        return [DIRECTIONS[given]] * len(table.rows)
    named = table.named("direction")
    if not named and (by_side := side_directions(table)):
        return by_side
    sure = [named] if named else table.find_all(_SURE_HEADINGS)
    keys = sure or table.find_all(_POSSIBLE_HEADINGS)
    if columns.meanings and len(keys) != 1:
        raise RoutingError(
            "The columns say what the values mean, but not which column holds them; add direction=COLUMN."
        )
    found = [each for key in keys[:10] if (each := _read_column(table, key, is_sure=bool(sure)))]
    if len(found) < 2:
        return found[0] if found else None
    return [
        next((each for each in _STRICTEST_FIRST if each in row), None) for row in zip(*found, strict=True)
    ]


def write_directions(table: Table, directions: list[Direction | None] | None) -> None:
    """As `oneway` tags. A line that is closed both ways stays open to walkers."""
    for row, direction in zip(table.rows, directions or [None] * len(table.rows), strict=True):
        if direction is CLOSED:
            row.update(vehicle="no", motorcar="no")
        elif direction:
            row["oneway"] = _ONEWAY_TAG[direction]
        elif row.get("oneway") != "reversible":
            row.pop("oneway", None)


def _read_column(table: Table, key: str, *, is_sure: bool) -> list[Direction | None] | None:
    values = [re.sub(r"^(-?\d+)\.0+$", r"\1", value.lower()) for value in table.column(key)]
    counts = Counter(values)
    if not any(counts) and not table.reading.columns.meanings:
        return None
    meanings, compass = _meanings(table, key, counts), _compass_values(counts) if is_sure else {}
    if table.reading.columns.meanings:
        meanings, compass = {**meanings, **table.reading.columns.meanings}, {}
    unknown = [value for value in counts if value not in meanings and value not in compass]
    if unknown and table.reading.columns.named.get("direction"):
        raise RoutingError(
            f"In {table.reading.name}, {_not_understood(table, key, unknown)}; {_mend(table, key)}"
        )
    # Unless its heading says so, a column holds directions only if it says both one-way and nothing strange.
    if not is_sure and (unknown or not {FORWARD, BACKWARD} & {meanings[value] for value in counts}):
        unknown, meanings = [value for value in counts if value], {}
    if unknown and table.reading.mode != "walk":
        lines = sum(counts[value] for value in unknown)
        fault = _not_understood(table, key, unknown)
        table.notes.append(
            f"One-way streets may be missed, on {lines:,} of the lines: {fault}; {_mend(table, key)}"
        )
    if not (meanings or compass):
        return None
    return [
        _towards(table.shapes[row], compass[value]) if value in compass else meanings.get(value)
        for row, value in enumerate(values)
    ]


def _meanings(table: Table, key: str, counts: Mapping[str, int]) -> Meanings:
    """A letter or a digit means different things in different tables. Its neighbours tell which."""
    codes = dict(_CODES)
    blanks = counts.get("", 0)
    # Geofabrik, HERE and Esri write F and T for from and to. Where they are false and true, F is the usual value.
    is_from_and_to = (
        counts.keys() & {"b", "r"} or table.find("fclass|refinid") or 0 < counts.get("f", 0) < blanks
    )
    if is_from_and_to and "y" not in counts:
        codes |= _FROM_AND_TO
    elif "t" in counts and table.reading.mode != "walk" and not {"w", "a"} & counts.keys():
        _note_true_and_false(table, key)
    if "a" in counts and counts.keys() <= {"", "b", *_WITH_AND_AGAINST}:
        codes |= _WITH_AND_AGAINST
    # TomTom and Esri write N for neither way. Where it means "no", two-way streets have no other mark.
    if "y" not in counts and (
        table.find("feattyp|fjnctid|felev|frc")
        or ({"ft", "tf", "b"} & counts.keys() and counts.get("n", 0) <= blanks + counts.get("b", 0))
    ):
        codes["n"] = CLOSED
    if key == "one_way" and table.find_pair(("source", "target")):  # osm2pgrouting
        codes |= {"0": None, "2": BOTH, "3": None}
    for heading, special in _BY_HEADING.items():
        if re.fullmatch(heading, squashed(key)):
            codes |= special
    stray = [value for value in counts if value.isdecimal() and value not in codes]
    if stray and not counts.keys() & {"yes", "no"}:  # beside a 2 or a 3, a 1 may mean anything
        codes = {value: meaning for value, meaning in codes.items() if not value.isdecimal()}
    if re.fullmatch(_TWO_WAY_HEADINGS, squashed(key)):
        opposite = {FORWARD: BOTH, BOTH: FORWARD, None: None}
        codes = {value: opposite[meaning] for value, meaning in codes.items() if meaning in opposite}

    meanings = {}
    for value in counts:
        plain = value if value in codes else squashed(value)
        if plain in codes and (plain == value or plain.isalpha()):
            meanings[value] = codes[plain]
        elif set(value.split(";")) == {"true", "false"}:  # an edge that OSMnx merged
            meanings[value] = FORWARD
        elif phrase := next((each for pattern, each in _PHRASES if re.search(pattern, plain)), None):
            meanings[value] = phrase
    return meanings


def _note_true_and_false(table: Table, key: str) -> None:
    is_settled = table.reading.columns.meanings or any(
        re.fullmatch(each, squashed(key)) for each in _BY_HEADING
    )
    if not is_settled and re.search("oneway", squashed(key)):
        table.notes.append(
            f"T in the column {table.title(key)} was read as true, so one-way as drawn; if F and T mean "
            f"from and to, give the columns direction={table.headings[key]},forward=F,backward=T."
        )


def _compass_values(counts: Mapping[str, int]) -> dict[str, str]:
    """The values such as "Northbound" and "EB". A bare N, S or W has other meanings, unless among its like."""
    found = {value: match[1] for value in counts if (match := _COMPASS.fullmatch(squashed(value)))}
    if "e" in found or {"s", "w"} <= found.keys():
        return found
    return {value: letter for value, letter in found.items() if len(value) > 1}


def _towards(line: object, letter: str) -> Direction | None:
    if not shapely.is_geometry(line):
        return None
    points = shapely.get_coordinates(line)
    run = (longitudes_near(points[-1, 0] - points[0, 0], 0.0), points[-1, 1] - points[0, 1])
    return FORWARD if np.dot(run, _EAST_AND_NORTH[letter]) >= 0 else BACKWARD


def _not_understood(table: Table, key: str, unknown: list[str]) -> str:
    written = {value.lower(): value for value in table.column(key)}
    values = listed([written.get(value, value) for value in unknown])
    return f"the column {table.title(key)} has values that are not understood as directions ({values})"


def _mend(table: Table, key: str) -> str:
    return f"give the columns direction={table.headings[key][:40]},forward=VALUE,backward=VALUE,both=VALUE."
