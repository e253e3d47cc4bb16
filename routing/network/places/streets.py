"""Finding streets and crossings by name, with no network."""

import re
from collections import defaultdict
from difflib import get_close_matches

import numpy as np
from scipy.spatial import KDTree

from routing.network.geometry import part_of_line
from routing.network.places.coordinates import Point
from routing.network.rules.tags import NAME_SEPARATOR
from routing.network.text import words
from routing.network.town import Town
from routing.support.arrays import Array
from routing.support.errors import RoutingError, quoted

Key = tuple[str, ...]

_LONG_FORMS = {
    **{"st": "street", "saint": "street", "str": "strasse", "rd": "road", "dr": "drive", "ln": "lane"},
    **{"ave": "avenue", "av": "avenue", "avda": "avenue", "avenida": "avenue", "blvd": "boulevard"},
    **{"ct": "court", "pl": "place", "cir": "circle", "hwy": "highway", "pkwy": "parkway", "sq": "square"},
    **{"ter": "terrace", "n": "north", "s": "south", "e": "east", "w": "west"},
    **{"ne": "northeast", "nw": "northwest", "se": "southeast", "sw": "southwest"},
}
_COMPASS = {"north", "south", "east", "west", "northeast", "northwest", "southeast", "southwest"}
_ROUNDABOUT_METRES = 80.0
_JOINING_SIGN = re.compile(r"\s*[&@/]\s*")
_JOINING_WORD = re.compile(r"\s+(?:and|at|x|y|con|et|und|ja|e)\s+", re.I)


def find_street(town: Town, text: str) -> tuple[int | Point, str] | None:
    """The junction of a crossing or the middle of a street, with its full name."""
    if found := _matches(town, text):
        if len({_without_compass(key) for key in found}) > 1:
            names = sorted(_directory(town)[key][0] for key in found)
            more = " and others" if len(names) > 5 else ""
            raise RoutingError(
                f"{quoted(text)} fits several streets ({', '.join(names[:5])}{more}); name one."
            )
        edges = _edges(town, found)
        # The middle of an edge that changes name may lie on the other street.
        single = np.array([NAME_SEPARATOR not in town.street_name(edge) for edge in edges])
        edges = edges[single] if single.any() else edges
        centres = (town.xy[town.tail[edges]] + town.xy[town.head[edges]]) / 2
        edge = edges[np.hypot(*(centres - centres.mean(axis=0)).T).argmin()]
        lat, lon = part_of_line(town.line(edge), 0.5, 0.5)[0].tolist()
        return (lat, lon), town.street_name(edge)
    for joiner in (*_JOINING_SIGN.finditer(text), *_JOINING_WORD.finditer(text)):
        sides = text[: joiner.start()], text[joiner.end() :]
        first, second = (_matches(town, side, all_parts=True) for side in sides)
        if first and second:
            return _crossing(town, sides, _edges(town, first), _edges(town, second))
    return None


def similar_street(town: Town, text: str) -> str | None:
    names = {" ".join(key): name for key, (name, _) in _directory(town).items()}
    close = get_close_matches(" ".join(_key(text)), names, n=1, cutoff=0.75)
    return names[close[0]] if close else None


def _crossing(town: Town, sides: tuple[str, str], first: Array, second: Array) -> tuple[int, str]:
    def ends(edges: Array) -> Array:
        return np.concatenate((town.tail[edges], town.head[edges]))

    shared = np.intersect1d(ends(first), ends(second))
    # An edge that carries both names changes name midway; its ends are a weaker match.
    strict = np.intersect1d(ends(np.setdiff1d(first, second)), ends(np.setdiff1d(second, first)))
    if shared.size:
        options = strict if strict.size else shared
        junction = other = options[np.hypot(*(town.xy[options] - town.xy[options].mean(axis=0)).T).argmin()]
    else:  # streets that meet at a roundabout or through slip roads share no junction
        metres, nearest = KDTree(town.xy[ends(second)]).query(town.xy[ends(first)])
        junction, other = ends(first)[metres.argmin()], ends(second)[nearest[metres.argmin()]]
        if metres.min() > _ROUNDABOUT_METRES or not _linked(town, junction, other):
            raise RoutingError(
                f"{quoted(sides[0])} and {quoted(sides[1])} do not meet in {town.name}; "
                "name two streets that cross."
            )
    names = [
        town.street_name(np.tile(edges, 2)[ends(edges) == end][0])
        for edges, end in ((first, junction), (second, other))
    ]
    return int(junction), " & ".join(dict.fromkeys(names))


def _linked(town: Town, junction: int, other: int) -> bool:
    """Whether short one-way edges join the two, as they do not join neighbouring parallel streets."""
    short = town.one_way & (town.length < _ROUNDABOUT_METRES)
    tail, head = town.tail[short], town.head[short]
    near = np.array([junction])
    for _ in range(4):
        near = np.unique(np.concatenate((near, head[np.isin(tail, near)], tail[np.isin(head, near)])))
    return other in near


def _matches(town: Town, text: str, *, all_parts: bool = False) -> list[Key]:
    """Streets of this name, else of this name but for a compass word, else with these words in their name."""
    wanted, directory = _key(text), _directory(town)
    if not wanted:
        return []
    if wanted in directory and not all_parts:
        return [wanted]
    if same := [key for key in directory if wanted in (key, _without_compass(key))]:
        return same
    if all(word.isdecimal() for word in wanted):
        return []
    run = _without_compass(wanted)
    return [
        key
        for key in directory
        if set(wanted) <= set(key) and any(key[at : at + len(run)] == run for at in range(len(key)))
    ]


def _key(name: str) -> Key:
    """Compass words go first, so that "Main St N" is North Main Street."""
    spelled = [_LONG_FORMS.get(word, re.sub(r"(?<=..)str$", "strasse", word)) for word in words(name)]
    return tuple(sorted(spelled, key=lambda word: word not in _COMPASS))


def _without_compass(key: Key) -> Key:
    return tuple(word for word in key if word not in _COMPASS)


def _edges(town: Town, keys: list[Key]) -> Array:
    return np.flatnonzero(
        np.isin(town.name_index, [index for key in keys for index in _directory(town)[key][1]])
    )


def _directory(town: Town) -> dict[Key, tuple[str, list[int]]]:
    """For each street: its name as written, and the entries of `street_names` that carry it."""

    def build() -> dict[Key, tuple[str, list[int]]]:
        written: dict[Key, str] = {}
        entries = defaultdict(list)
        for index in np.unique(town.name_index).tolist():
            for name in re.split(f"{NAME_SEPARATOR}|;", town.street_names[index]):
                if key := _key(name):
                    written.setdefault(key, name)
                    entries[key].append(index)
        return {key: (name, entries[key]) for key, name in written.items()}

    return town.derived("street directory", build)
