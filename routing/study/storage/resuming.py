"""Whether a folder's study is the one asked for, and how a study from an earlier release goes on."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from routing import __version__
from routing.network.formats.sources import as_read_by
from routing.network.town import Town
from routing.solve.options import OPTIONS, Options
from routing.study.inputs.settings import written
from routing.study.storage.record import Record, describe_town
from routing.support.errors import RoutingError

# Options that the first release lacked, each with the value that behaves as that release did.
_BEFORE_THE_OPTION: dict[str, Any] = {"turn_rules": False}
_ADVICE = "give another --out folder, or delete this one"


def settings_as_begun(kept: Record, settings: Sequence[Options], left_out: Collection[str]) -> list[Options]:
    """Defaults change between releases, and a study must not change with them.

    `left_out` names the options that the user left to such a default.
    """
    if kept["qroute"] == __version__ or len(kept["options"]) != len(settings):
        return list(settings)
    continued = []
    for recorded, setting in zip(kept["options"], settings, strict=True):
        old_defaults = {name: recorded[name] for name in left_out}
        old_behaviour = {name: value for name, value in _BEFORE_THE_OPTION.items() if name not in recorded}
        continued.append(replace(setting, **old_defaults, **old_behaviour))
    return continued


def town_as_begun(kept: Record, town: Town) -> Town:
    """A later release may read the same map file as other streets. The study keeps those that it began on."""
    if _is_same_map(kept, describe_town(town)):
        return town
    earlier = as_read_by(".".join(kept["qroute"].split(".")[:2]), town)
    return earlier if earlier and _is_same_map(kept, describe_town(earlier)) else town


def check_same_study(kept: Record, asked: Record, folder: Path) -> None:
    if _release(kept["qroute"]) > _release(__version__):
        raise RoutingError(f"{folder} holds a study begun by qroute {kept['qroute']}; upgrade, or {_ADVICE}.")
    if difference := _difference(kept, asked):
        resume = f", or resume it with `{kept['command']}`" if kept["command"] else ""
        raise RoutingError(f"{folder} holds a study with {difference}; {_ADVICE}{resume}.")


def why_no_more_rows(kept: Record, asked: Record) -> str | None:
    """On other streets, the rows so far can still be reported."""
    if _is_same_map(kept, asked["network"]):
        return None
    return (
        f"The streets of {kept['network']['name']} are not those that qroute {kept['qroute']} read, so no rows "
        "can be added; finish the study with that release, or start another in a new --out folder."
    )


def resumed_record(kept: Record, asked: Record, *, rows_done: int, adds_rows: bool) -> Record:
    """The study's own record, with today's command, and a note of each later release that adds rows."""
    record = kept | {"command": asked["command"], "options": asked["options"]}
    later = kept.get("continued", [])
    if adds_rows and (later[-1] if later else kept)["qroute"] != __version__:
        facts = {key: asked[key] for key in ("qroute", "versions", "machine", "started")}
        record["continued"] = [*later, {**facts, "rows_before": rows_done}]
    return record


def describe_releases(record: Record) -> str:
    """Empty if one release ran every row."""
    if not (later := record.get("continued")):
        return ""
    steps = " and ".join(f"by {each['qroute']} after {each['rows_before']:,} rows" for each in later)
    return (
        f"This study was begun by qroute {record['qroute']}, and continued {steps}. It keeps the streets, "
        "formulations and road rules that it began with, but times and the annealer's routes can differ "
        "between releases."
    )


def _release(version: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", version)[:3]]


def _is_same_map(kept: Record, town: Record) -> bool:
    uses_rules = any(setting.get("turn_rules") for setting in kept["options"])
    keys = ("fingerprint", "rules_fingerprint") if uses_rules else ("fingerprint",)
    return all(kept["network"][key] == town[key] for key in keys)


def _difference(kept: Record, asked: Record) -> str | None:
    town = kept["network"]
    is_same_name = all(town[key] == asked["network"][key] for key in ("name", "mode"))
    may_be_read_anew = is_same_name and kept["qroute"] != __version__
    if not (_is_same_map(kept, asked["network"]) or may_be_read_anew):
        return f"another town, mode or copy of the map ({town['name']}, {town['mode']})"
    if kept["trips"] != asked["trips"]:
        source = "from a file" if kept["trips"]["digest"] else "at random"
        return f"other trips ({kept['trips']['count']:,} {source})"
    if kept["seed"] != asked["seed"]:
        return f"another seed ({kept['seed']})"
    if len(kept["options"]) != len(asked["options"]):
        return f"other options ({len(kept['options'])} settings, not {len(asked['options'])})"
    for recorded, new in zip(kept["options"], asked["options"], strict=True):
        old = _BEFORE_THE_OPTION | recorded
        for name in new:
            was = old.get(name, OPTIONS[name].default)
            if was != new[name]:
                return f"other options ({name.replace('_', ' ')} {_shown(was)}, not {_shown(new[name])})"
    return None


def _shown(value: object) -> str:
    return "unset" if value is None else written(value)
