"""Finding streets and crossings by name, with no network."""

import re
from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from routing.network.parts import GROUND
from routing.network.places.names import NameIndex
from routing.network.rules.tags import NAME_SEPARATOR
from routing.network.town import Town
from routing.support.arrays import Array
from routing.support.errors import RoutingError, quoted

_ROUNDABOUT_METRES = 80.0
_JOINING_SIGN = re.compile(r"\s*[&@/]\s*")
_JOINING_WORD = re.compile(r"\s+(?:and|at|x|y|con|et|und|ecke|ja|e|en|og|och|esq\.?|esquina)\s+", re.I)
_LONGEST_SUGGESTED = 200


@dataclass(frozen=True, kw_only=True)
class Found:
    """A junction, or a fraction of the way along an edge."""

    label: str
    junction: int | None = None
    edge: int = -1
    fraction: float = 0.0


class _Directory:
    """A town's names, and the parts of edges that carry each."""

    def __init__(self, town: Town) -> None:
        self._parts = town.parts
        self._shown: dict[str, list[int]] = defaultdict(list)  # entries of `parts.names`
        self._other: dict[str, list[int]] = defaultdict(list)
        for entry in np.unique(town.parts.names_index).tolist():
            for place, joined in enumerate(town.parts.names[entry]):
                for name in _separate(joined):
                    (self._other if place else self._shown)[name].append(entry)
        self.index = NameIndex([*self._shown, *self._other])

    def prefer_shown(self, names: list[str]) -> list[str]:
        return [name for name in names if name in self._shown] or names

    def parts(self, names: list[str], *, prefer_shown: bool = False) -> Array:
        entries = [entry for name in names for entry in self._shown.get(name, ())]
        if not (entries and prefer_shown):  # one street's old name may be another's present one
            entries += [entry for name in names for entry in self._other.get(name, ())]
        return np.flatnonzero(np.isin(self._parts.names_index, entries))


def find_street(town: Town, text: str) -> Found | None:
    """A point near the middle of a street, or the crossing of two."""
    directory = _directory(town)
    names = directory.prefer_shown(directory.index.matches(text))
    if _names_two_streets(directory, text):  # matching ignores the sign, so both may fit in one longer name
        names = [name for name in names if _JOINING_SIGN.search(name) or _JOINING_WORD.search(name)]
    if names:
        if not directory.index.are_one_street(names):
            more = " and others" if len(names) > 5 else ""
            raise RoutingError(
                f"{quoted(text)} fits several streets ({', '.join(sorted(names)[:5])}{more}); name one."
            )
        return _middle(town, directory.parts(names, prefer_shown=True), names[0])
    for joiner in (*_JOINING_SIGN.finditer(text), *_JOINING_WORD.finditer(text)):
        sides = text[: joiner.start()], text[joiner.end() :]
        closest = [directory.index.matches(side) for side in sides]
        if all(closest):
            loose = [
                names + directory.index.loose_matches(side)
                for side, names in zip(sides, closest, strict=True)
            ]
            for meet in (_crossing, _roundabout):
                for first, second in (closest, loose):
                    if found := meet(town, directory.parts(first), directory.parts(second)):
                        return found
            raise RoutingError(
                f"{quoted(sides[0])} and {quoted(sides[1])} do not meet in {town.name}; "
                "name two streets that cross."
            )
    return None


def _names_two_streets(directory: _Directory, text: str) -> bool:
    first, sign, second = text.partition("&")
    return bool(sign and directory.index.matches(first) and directory.index.matches(second))


def similar_street(town: Town, text: str) -> str | None:
    return next(iter(_directory(town).index.similar(text, 1)), None)


def suggest(town: Town, text: str, limit: int = 8) -> list[str]:
    """Streets that a half-typed text may mean. After "Main St &", the crossings of that street."""
    directory, text = _directory(town), text[:_LONGEST_SUGGESTED]
    index = directory.index
    street, sign, rest = text.partition("&")
    if completed := [] if sign and not rest.strip() else index.completions(text):
        return completed[:limit]
    if not sign:
        return index.matches(text)[:limit] or index.similar(text, limit)
    crossings: dict[str, str] = {}
    own_names = sorted({*index.matches(street), *index.loose_matches(street)})[:limit]
    for name in own_names:
        junctions = _ends(town, directory.parts([name]))[0]
        for other in set(names_at(town, junctions)) - set(own_names):
            crossings.setdefault(other, f"{name} & {other}")
    others = index.completions(rest) if rest.strip() else sorted(crossings)
    return [crossings[other] for other in others if other in crossings][:limit]


def names_at(town: Town, junctions: Array) -> list[str]:
    """The names of the streets that reach these junctions, the biggest road first."""
    parts = town.parts
    leaves = (parts.start == 0) & np.isin(town.tail[parts.edge], junctions)
    arrives = (parts.end == 1) & np.isin(town.head[parts.edge], junctions)
    found = np.flatnonzero(leaves | arrives)
    found = found[np.argsort(town.rank[parts.edge[found]], kind="stable")]
    return list(dict.fromkeys(name for part in found.tolist() for name in _separate(shown_name(town, part))))


def shown_name(town: Town, part: int) -> str:
    return town.parts.names[town.parts.names_index[part]][0]


def _directory(town: Town) -> _Directory:
    return town.derived("street directory", lambda: _Directory(town))


def _separate(joined: str) -> list[str]:
    """A graph gives the names of a merged edge as one, without saying where each applies."""
    return [name.strip() for name in re.split(f"{NAME_SEPARATOR}|;", joined) if name.strip()]


def _middle(town: Town, found: Array, name: str) -> Found:
    parts = town.parts
    # The middle of an edge with several names may lie on the other street.
    found = _if_any(found, np.array([NAME_SEPARATOR not in shown_name(town, part) for part in found]))
    found = _if_any(found, parts.level[found] == GROUND)
    edges, fractions = parts.edge[found], (parts.start[found] + parts.end[found]) / 2
    start, end = town.xy[town.tail[edges]], town.xy[town.head[edges]]
    best = _most_central(start * (1 - fractions[:, None]) + end * fractions[:, None])
    label = shown_name(town, int(found[best])) or name
    return Found(label=label, edge=int(edges[best]), fraction=float(fractions[best]))


def _if_any(values: Array, wanted: Array) -> Array:
    return values[wanted] if wanted.any() else values


def _most_central(xy: Array) -> int:
    return int(np.hypot(*(xy - xy.mean(axis=0)).T).argmin())


def _ends(town: Town, found: Array, within_metres: float = 0.0) -> tuple[Array, Array]:
    """The junctions that these parts reach, and the part that reaches each."""
    parts = town.parts
    edges = parts.edge[found]
    at_tail = parts.start[found] * town.length[edges] <= within_metres
    at_head = (1 - parts.end[found]) * town.length[edges] <= within_metres
    junctions = np.concatenate((town.tail[edges[at_tail]], town.head[edges[at_head]]))
    return junctions, np.concatenate((found[at_tail], found[at_head]))


def _crossing(town: Town, first: Array, second: Array) -> Found | None:
    (first_ends, first_parts), (second_ends, second_parts) = _ends(town, first), _ends(town, second)
    # A part that carries both names is a weaker sign that the streets meet at its ends.
    options = np.intersect1d(
        first_ends[~np.isin(first_parts, second)], second_ends[~np.isin(second_parts, first)]
    )
    if not options.size:
        if change := _name_change(town, first, second):
            return change
        options = np.intersect1d(first_ends, second_ends)
    if not options.size:
        return None
    junction = int(options[_most_central(town.xy[options])])
    label = _label(town, first_parts[first_ends == junction][0], second_parts[second_ends == junction][0])
    return Found(label=label, junction=junction)


def _name_change(town: Town, first: Array, second: Array) -> Found | None:
    """Where one street becomes the other between two junctions."""
    parts = town.parts
    for step in (1, -1):
        for part in np.intersect1d(np.setdiff1d(first, second), second - step).tolist():
            if parts.edge[part] == parts.edge[part + step]:
                fraction = float(parts.start[max(part, part + step)])
                return Found(
                    label=_label(town, part, part + step), edge=int(parts.edge[part]), fraction=fraction
                )
    return None


def _roundabout(town: Town, first: Array, second: Array) -> Found | None:
    """Streets that meet at a roundabout or through slip roads share no junction."""
    first_ends, first_parts = _ends(town, first, _ROUNDABOUT_METRES)
    second_ends, second_parts = _ends(town, second, _ROUNDABOUT_METRES)
    if not (first_ends.size and second_ends.size):
        return None
    metres, nearest = KDTree(town.xy[second_ends]).query(town.xy[first_ends])
    one = metres.argmin()
    if metres[one] > _ROUNDABOUT_METRES or not _linked(town, first_ends[one], second_ends[nearest[one]]):
        return None
    return Found(
        label=_label(town, first_parts[one], second_parts[nearest[one]]), junction=int(first_ends[one])
    )


def _label(town: Town, *parts: int) -> str:
    return " & ".join(dict.fromkeys(filter(None, (shown_name(town, part) for part in parts))))


def _linked(town: Town, junction: int, other: int) -> bool:
    """Whether short one-way edges join the two, as they do not join neighbouring parallel streets."""
    short = town.one_way & (town.length < _ROUNDABOUT_METRES)
    tail, head = town.tail[short], town.head[short]
    near = np.array([junction])
    for _ in range(4):
        near = np.unique(np.concatenate((near, head[np.isin(tail, near)], tail[np.isin(head, near)])))
    return other in near
