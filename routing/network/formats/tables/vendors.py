"""The coded columns of mapping agencies, vendors and converters, as OpenStreetMap's tags."""

import re
from collections import Counter
from collections.abc import Mapping

import shapely

from routing.network.formats.columns import Direction
from routing.network.formats.tables.table import Row, Table, listed
from routing.network.formats.values import as_number
from routing.network.rules import tags

NOT_A_ROAD = "not a road"  # as a value of `highway`
FERRY = "ferry"


def _codes(**by_kind: str) -> dict[str, str]:
    return {code: kind for kind, codes in by_kind.items() for code in codes.split()}


def _tagged(*meanings: tuple[str, tags.Tags]) -> dict[str, tags.Tags]:
    return {code: meaning for codes, meaning in meanings for code in codes.split()}


_TIGER = _codes(  # the US Census Bureau's MTFCC; every code that does not begin with S is not a road
    motorway="s1100",
    primary="s1200",
    residential="s1400 s1640",
    primary_link="s1630",
    track="s1500",
    footway="s1710",
    steps="s1720",
    service="s1730 s1740 s1750 s1780",
    cycleway="s1820",
    bridleway="s1830",
    ferry="l4165",
)
_OSM2PGROUTING = _codes(  # tag_id, in the default mapconfig.xml
    motorway="101",
    motorway_link="102",
    trunk="104",
    trunk_link="105",
    primary="106",
    primary_link="107",
    secondary="108",
    tertiary="109",
    residential="110",
    living_street="111",
    service="112",
    track="113",
    pedestrian="114",
    path="117",
    cycleway="118 201 202 203 204",
    footway="119",
    bridleway="120",
    steps="122",
)
_OSM2PO = _codes(  # clazz
    motorway="11",
    motorway_link="12",
    trunk="13",
    trunk_link="14",
    primary="15",
    primary_link="16",
    secondary="21",
    secondary_link="22",
    tertiary="31",
    service="51",
    pedestrian="62",
    living_street="63",
    track="71",
    path="72",
    cycleway="81",
    footway="91",
    steps="92",
)
_OSM2PGROUTING_CARS = _codes(  # in mapconfig_for_cars.xml
    road="100",
    motorway="101 103",
    motorway_link="102",
    trunk="104",
    trunk_link="105",
    primary="106",
    primary_link="107",
    secondary="108",
    secondary_link="109",
    tertiary="110",
    tertiary_link="111",
    residential="112",
    living_street="113",
    service="114",
    unclassified="117",
)
_OSM2PGROUTING_BICYCLES = _codes(  # in mapconfig_for_bicycles.xml, whose codes below 500 are for cycle lanes
    cycleway="501",
    path="502",
    pedestrian="503",
    footway="504",
    bridleway="505",
    track="506",
    living_street="507",
    service="508",
    residential="509",
    tertiary="511 512",
    secondary="514 515",
    primary="516 517",
)
_DISPUTED_TAG_IDS = {"112", "113", "114", "117"}  # streets in one configuration, and not in another

_ROAD: tags.Tags = {}
_CLOSED = {"access": "no"}
_CAR_FERRY = {"route": FERRY, "motorcar": "yes"}
_LOCAL = {"motorcar": "destination"}
# By heading. A later column adds to the tags of an earlier one, but does not overrule them.
_CODED_COLUMNS: dict[str, dict[str, tags.Tags]] = {
    # HERE
    "arauto": _tagged(("y", _ROAD), ("n", {"motorcar": "no"})),
    "arpedest": _tagged(("y", {"foot": "yes"}), ("n", {"foot": "no"})),
    "artraff": _tagged(("y", _ROAD), ("n", _LOCAL)),
    "ferrytype": _tagged(("h", _ROAD), ("b r", _CAR_FERRY)),
    # TomTom. PRIVATERD is a sum of bits, one for each group that is let in.
    "privaterd": _tagged(("0", _ROAD), (" ".join(map(str, range(1, 64))), _CLOSED)),
    "nthrutraf": _tagged(("0", _ROAD), ("1", _LOCAL)),
    # Finland's Digiroad
    "toiminnlk": _tagged(("1 2 3 4 5 6 7 9 99", _ROAD), ("8", {"highway": "path", "motorcar": "no"})),
    "linkkityyp(pi)?": _tagged(
        ("2 3 5 6 22 99", _ROAD),
        ("1", {"highway": "motorway"}),
        ("4", {"highway": "trunk", "motorroad": "yes"}),
        ("7 10 11", {"highway": "service"}),
        ("8", {"highway": "path"}),
        ("9", {"highway": "pedestrian"}),
        ("12", {"highway": "track"}),
        ("13 14 15 16", _CLOSED),
        ("21", _CAR_FERRY),
    ),
    # The Dutch national road file
    "bstcode|baansubsrt": _tagged(
        ("rb hr erf vwg par mrb nrb trb opr afr pst vbd vbi vbs vbr vbk vbw dst tn yyy", _ROAD),
        ("fp", {"highway": "cycleway", "foot": "yes"}),
        ("vp", {"highway": "footway"}),
        ("vz", {"highway": "pedestrian"}),
        ("rp", {"highway": "bridleway"}),
        ("pkp pkb bst pp pc pr", {"highway": "service"}),
        ("bu bus ovb cado", _CLOSED),
        ("vd", {"route": FERRY}),
        ("vv", {"highway": NOT_A_ROAD}),
    ),
}
# Columns that may close a road, but whose codes we have not checked: each with a column that shows whose table
# it is, and the values that close nothing.
_UNCHECKED_COLUMNS = {
    "private": ("arauto|dirtravel", {"n"}),
    "pubaccess": ("arauto|dirtravel", {"y"}),
    "constatus": ("feattyp|privaterd", set()),
    "linktila": ("ajosuunta|linkkityyp(pi)?", {"0"}),
}

# osm4routing's columns for each mode: as drawn, and the other way.
_SIDE_COLUMNS = {
    "drive": ("carforward|car", "carbackward|carrev(erse)?"),
    "bike": ("bikeforward|bike", "bikebackward|bikerev(erse)?"),
}
_FORBIDDEN = {"forbidden", "0", "n", "no"}
# The words of GMNS's `allowed_uses`, and of SUMO's `allow`.
_USES = {
    "drive": "all|any|(motor)?vehicles?|motor|autos?|automobiles?|cars?|sov|passenger|drive",
    "bike": "all|any|bikes?|bicycles?|cycle",
    "walk": "all|any|walk|peds?|pedestrians?|foot",
}
_OTHER_USES = r"none|hov\d?\+?|bus|transit|trucks?|taxi|rail.*|tram|ship|freight|delivery|emergency|parking"


def road_kinds(table: Table) -> list[str] | None:
    """Each row's `highway`, or "", if the table has a column of codes for it."""
    if key := table.find("mtfcc"):
        codes = [code.lower() for code in table.column(key)]
        return [_TIGER.get(code, "" if code[:1] in "s" else NOT_A_ROAD) for code in codes]
    if key := table.find("roadflg"):
        return ["" if tags.is_yes(flag or "y") else NOT_A_ROAD for flag in table.column(key)]
    # In TomTom's tables, the forms 14 and 15 are for walkers.
    if (key := table.find("feattyp")) and "4110" in table.column(key):
        return [
            {"4110": "", "4130": FERRY}.get(kind, NOT_A_ROAD)
            or {"14": "pedestrian", "15": "footway"}.get(form, "")
            for kind, form in zip(table.column(key), table.column("fow"), strict=True)
        ]
    if table.find_pair(("source", "target")) and (key := table.find("tagid", "classid", "clazz")):
        kinds = _OSM2PO if key == "clazz" else _osm2pgrouting_kinds(table, key)
        return [kinds.get(code, "") for code in table.column(key)]
    if table.reading.mode == "drive" and (sides := table.find_pair(_SIDE_COLUMNS["drive"])):
        stated = zip(*map(table.column, sides), strict=True)
        return [
            next((each.lower() for each in pair if each.lower() in tags.DEFAULT_SPEEDS), "")
            for pair in stated
        ]
    return None


def write_tags(table: Table) -> None:
    """Adds what coded columns say about who may use each row, and notes what was not understood."""
    stated: list[Row] = [{} for _ in table.rows]
    for heading, meanings in _CODED_COLUMNS.items():
        if key := table.find(heading):
            codes = _plain_codes(table, key)
            for found, code in zip(stated, codes, strict=True):
                found.update({**meanings.get(code, _ROAD), **found})
            _note_unused(table, key, [code for code in codes if code and code not in meanings])
    for row, found in zip(table.rows, stated, strict=True):
        if row.get("motorcar") == "no":  # it is closed both ways
            found.pop("motorcar", None)
        row.update(found)
        if table.reading.mode == "drive" and tags.access(found, "drive") == "no":
            row["vehicle"] = "no"  # the one tag that closes a graph's edge when no mode is named
    for heading, (sign, harmless) in _UNCHECKED_COLUMNS.items():
        if (key := table.find(heading)) and table.find(sign):
            _note_unused(
                table, key, [code for code in _plain_codes(table, key) if code and code not in harmless]
            )
    if table.reading.mode == "walk" and (key := table.find("foot")) and _has_side_columns(table):
        for row, code in zip(table.rows, _plain_codes(table, key), strict=True):
            row["foot"] = "no" if code in _FORBIDDEN else "yes"
    if key := table.find("alloweduses?") or (table.find("element") and table.find("allow")):
        _write_uses(table, key)


def side_directions(table: Table) -> list[Direction | None] | None:
    """From a column for each direction, as osm4routing writes them."""
    mode = table.reading.mode
    if mode not in _SIDE_COLUMNS or not _has_side_columns(table):
        return None
    if not (sides := table.find_pair(_SIDE_COLUMNS[mode])):
        table.notes.append(f"The table says which way other traffic may go, but not where one may {mode}.")
        return None
    return [
        Direction((forward not in _FORBIDDEN, backward not in _FORBIDDEN))
        for forward, backward in zip(*(_plain_codes(table, key) for key in sides), strict=True)
    ]


def read_gmns_links(table: Table) -> None:
    """In GMNS, traffic goes from `from_node_id` whatever `dir_flag` says: that gives the order of the shape's points.

    Its `capacity` is for one lane, and its `lanes` for one direction.
    """
    if not (table.find("linkid") and table.find_pair(("fromnodeid", "tonodeid"))):
        return
    flag = table.find("dirflag")
    if flag and flag != table.reading.columns.named.get("direction", "").lower():
        for number, (row, code) in enumerate(zip(table.rows, _plain_codes(table, flag), strict=True)):
            has_shape = shapely.is_geometry(table.shapes[number])
            if code == "-1" and has_shape:
                table.shapes[number] = shapely.reverse(table.shapes[number])
            if code in ("1", "-1") or (code == "0" and has_shape):  # 0 may also mean that there is no shape
                row.setdefault("directed", str(code != "0"))
                table.headings.setdefault("directed", "directed")
        del table.headings[flag]
    for row in table.rows:
        if "capacity" in row and (lanes := as_number(row.get("lanes"))) > 0:
            row["capacity"] = str(as_number(row["capacity"]) * lanes)


def _has_side_columns(table: Table) -> bool:
    return table.find_pair(*_SIDE_COLUMNS.values()) is not None


def _plain_codes(table: Table, key: str) -> list[str]:
    plain = {value: re.sub(r"\.0+$", "", value.lower()) for value in set(table.column(key))}
    plain.update((value, "yn"[code == "false"]) for value, code in plain.items() if code in ("true", "false"))
    return [plain[value] for value in table.column(key)]


def _note_unused(table: Table, key: str, codes: list[str]) -> None:
    if codes:
        values = listed([code.upper() for code in dict.fromkeys(codes)])
        table.notes.append(
            f"The column {table.title(key)} was not used where it has {values}, on {len(codes):,} of the rows, "
            "so routes may take a street that it closes."
        )


def _osm2pgrouting_kinds(table: Table, key: str) -> Mapping[str, str]:
    """Its configurations give one code different meanings. All but the default one give roads a priority."""
    counts = Counter(filter(None, table.column(key)))
    priorities = [as_number(text) for text in table.column("priority") if text]
    has_priorities = any(priority > 1 for priority in priorities)
    if counts.keys() & _OSM2PGROUTING_BICYCLES:
        return _OSM2PGROUTING_BICYCLES
    if counts.keys() <= _OSM2PGROUTING_CARS.keys():
        if has_priorities:
            return _OSM2PGROUTING_CARS
        if not priorities and counts.keys() & _DISPUTED_TAG_IDS:
            is_for_cars = counts["110"] <= counts["112"]  # residential streets are the commonest kind
            table.notes.append(
                f"The column {table.title(key)} was read by osm2pgrouting's "
                f"{'configuration for cars' if is_for_cars else 'default configuration'}, which is a guess; "
                "export the column 'priority' too."
            )
            return _OSM2PGROUTING_CARS if is_for_cars else _OSM2PGROUTING
    elif has_priorities:
        _note_unused(table, key, list(counts.elements()))
        return {}
    return _OSM2PGROUTING


def _write_uses(table: Table, key: str) -> None:
    """A row that lists its uses is open to those alone, whatever its type."""
    mode = table.reading.mode
    own_class, known = tags.TRAVELLER_CLASSES[mode][0], "|".join((*_USES.values(), _OTHER_USES))
    admits = {}
    for cell in set(table.column(key)):
        uses = [use for use in re.split(r"[\s,;|/]+", cell.lower()) if use]
        if any(re.fullmatch(known, use) for use in uses):
            admits[cell] = any(re.fullmatch(_USES[mode], use) for use in uses)
    _note_unused(table, key, [cell for cell in table.column(key) if cell and cell not in admits])
    for row in table.rows:
        if row.get(key) in admits and not admits[row[key]]:
            row.update({own_class: "no", "vehicle": "no"})
        elif row.get(key) in admits and row.get(own_class) != "no":
            row[own_class] = "yes"
            if not tags.is_open(row, mode):
                row.pop("highway", None)
