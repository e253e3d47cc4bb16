"""The page's address holds all that a visitor has chosen. This reads one, and writes it in its usual form."""

import secrets
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from routing.network.places.snap import MAX_LINK_LENGTH
from routing.network.town import Town
from routing.page import entries, stories, towns
from routing.solve.options import OPTIONS
from routing.support.errors import quoted
from routing.support.options import Option

UNITS = ("km", "miles")
# Each row has its own solver; the other options hold for all rows.
SETTINGS = {name: option for name, option in OPTIONS.items() if name != "solver"}
_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}


@dataclass(frozen=True, kw_only=True)
class Link:
    town_name: str
    town: Town
    ends: tuple[str, str]  # as typed or clicked; empty until chosen
    entries: tuple[str, ...]
    settings: dict[str, Any]  # those that are not at their defaults, and always the seed
    miles: bool
    story: str | None
    faults: list[str]  # what was wrong with the address as it was given

    def to_query(self) -> dict[str, str]:
        query = {"town": self.town_name, "from": self.ends[0], "to": self.ends[1]}
        if self.entries != entries.DEFAULT_ENTRIES:
            query["solvers"] = ",".join(self.entries)
        query |= {name: str(value).lower() for name, value in self.settings.items()}
        if self.miles:
            query["units"] = "miles"
        if self.story:
            query["story"] = self.story
        return query


def read_link(query: Mapping[str, str]) -> Link:
    """A value that is not valid gives way to its default, with a sentence in `faults`."""
    faults: list[str] = []
    town_name = query.get("town", towns.home_name())
    has_ends = "from" in query or "to" in query
    if not towns.exists(town_name):
        faults.append(f"The link's town {quoted(town_name)} is not kept here; use “Add a town” to get it.")
        town_name = towns.home_name()
        has_ends = False
    town = towns.load(town_name)

    story = stories.STORIES.get(query.get("story", ""))
    if has_ends:
        ends = query.get("from", "")[:MAX_LINK_LENGTH].strip(), query.get("to", "")[:MAX_LINK_LENGTH].strip()
    elif story:
        ends = stories.example_ends(town, story.junctions)
        query = {**query, "solvers": story.solvers}
    else:
        ends = stories.example_ends(town)

    if query.get("units", "km") not in UNITS:
        faults.append(_not_valid("units", query["units"]))
    return Link(
        town_name=town_name,
        town=town,
        ends=ends,
        entries=_read_entries(query, faults),
        settings=_read_settings(query, faults),
        miles=query.get("units") == "miles",
        story=query["story"] if story else None,
        faults=faults,
    )


def form_range(option: Option) -> tuple[Any, Any]:
    limits = option.form_range or option.whole_range
    assert limits
    return limits


def _read_entries(query: Mapping[str, str], faults: list[str]) -> tuple[str, ...]:
    """`solvers` lists the rows. `solver` names one, to stand above the usual ones."""
    usual = [query.get("solver", ""), *entries.DEFAULT_ENTRIES]
    named = query["solvers"].split(",") if "solvers" in query else usual
    known = []
    for entry in dict.fromkeys(filter(None, named)):
        if entries.overrides(entry):
            known.append(entry)
        else:
            faults.append(f"The link's solver {quoted(entry)} is not valid, so it is left out.")
    if len(known) > entries.MOST_ENTRIES:
        faults.append(f"The page compares {entries.MOST_ENTRIES} solvers at most, so the rest are left out.")
    return tuple(known[: entries.MOST_ENTRIES])


def _read_settings(query: Mapping[str, str], faults: list[str]) -> dict[str, Any]:
    settings = {}
    for name, option in SETTINGS.items():
        if name not in query:
            continue
        if (value := _parse(option, query[name])) is None:
            faults.append(_not_valid(name, query[name]))
        elif value != option.default:
            settings[name] = value
    settings.setdefault("seed", secrets.randbelow(10_000))
    return settings


def _parse(option: Option, text: str) -> Any:
    if option.choices is not None:
        return text if text in option.choices else None
    if option.value_type is bool:
        return _BOOLEANS.get(text.lower())
    least, most = form_range(option)
    try:
        value = option.value_type(text)
    except ValueError:
        return None
    return value if least <= value <= most else None


def _not_valid(name: str, text: str) -> str:
    return f"The link's {name.replace('_', ' ')} {quoted(text)} is not valid, so the default is used."
