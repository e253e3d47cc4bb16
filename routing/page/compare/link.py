"""The comparison's part of the page's address: the ends, the rows and the settings."""

import secrets
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from routing.network.places.coordinates import parse_point
from routing.network.places.links import is_link
from routing.network.places.snap import MAX_LINK_LENGTH
from routing.page.compare import entries, stories
from routing.page.screen import Screen
from routing.solve.options import OPTIONS
from routing.support.errors import RoutingError, quoted

ROLES = {"from": "origin", "to": "destination"}
# Each row has its own solver; the other options hold for all rows.
SETTINGS = {name: option for name, option in OPTIONS.items() if name != "solver"}
_SEEDS = 10_000
_EXAMPLE_SEED = secrets.randbelow(_SEEDS)  # drawn once, so that a class shares one solve of the example


@dataclass(frozen=True, kw_only=True)
class Choices:
    ends: tuple[str, ...]  # as typed or clicked; empty until chosen
    entries: tuple[str, ...]
    settings: dict[str, Any]  # those that are not at their defaults, and always the seed
    story: str | None

    def to_query(self) -> dict[str, str]:
        query = dict(zip(ROLES, self.ends, strict=True))
        if self.entries != entries.DEFAULT_ENTRIES:
            query["solvers"] = ",".join(self.entries)
        query |= {name: str(value).lower() for name, value in self.settings.items()}
        if self.story:
            query["story"] = self.story
        return query


def read_choices(screen: Screen) -> Choices:
    query = screen.query
    story = stories.STORIES.get(query.get("story", ""))
    has_ends = any(key in query for key in ROLES)
    if has_ends:
        ends = tuple(read_end(query.get(key, ""), role) for key, role in ROLES.items())
    elif story:
        ends = stories.example_ends(screen.town, story.junctions)
        query = {**query, "solvers": story.solvers}
    else:
        ends = stories.example_ends(screen.town)
    rows = _read_entries(query, screen.faults)
    values = {name: screen.read(name, option) for name, option in SETTINGS.items()}
    settings = {name: value for name, value in values.items() if value != SETTINGS[name].default}
    settings.setdefault("seed", secrets.randbelow(_SEEDS) if has_ends else _EXAMPLE_SEED)
    return Choices(ends=ends, entries=rows, settings=settings, story=query["story"] if story else None)


def read_end(text: str, role: str) -> str:
    """A map link gives way to its point, as a link to directions means another point in each box."""
    text = text[:MAX_LINK_LENGTH].strip()
    with suppress(RoutingError):  # placing the end will say what is wrong with it
        if is_link(text) and (point := parse_point(text, role)):
            return "{:.7f}, {:.7f}".format(*point)
    return text


def _read_entries(query: dict[str, str], faults: list[str]) -> tuple[str, ...]:
    """`solvers` lists the rows. `solver` names one, to stand above the usual ones."""
    usual = [query.get("solver", ""), *entries.DEFAULT_ENTRIES]
    named = query["solvers"].split(",") if "solvers" in query else usual
    known = []
    for entry in dict.fromkeys(filter(None, named)):
        try:
            entries.overrides(entry)
            known.append(entry)
        except RoutingError as error:
            faults.append(f"The link's solver {quoted(entry)} is not valid, so it is left out. {error}")
    if len(known) > entries.MOST_ENTRIES:
        faults.append(f"The page compares {entries.MOST_ENTRIES} solvers at most, so the rest are left out.")
    return tuple(known[: entries.MOST_ENTRIES])
