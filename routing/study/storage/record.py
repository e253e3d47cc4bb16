"""What makes a study the same study, and how to run it again."""

import hashlib
import json
import platform
import shlex
from collections.abc import Sequence
from datetime import UTC, datetime
from importlib import metadata
from itertools import product
from pathlib import Path
from typing import Any

from routing import __version__
from routing.network.town import Town
from routing.solve.options import STUDY_AXES, STUDY_SHARED, Options
from routing.study.inputs.trips import Request
from routing.support.errors import RoutingError

_LIBRARIES = ("numpy", "scipy", "numba", "networkx", "dimod", "dwave-samplers", "dwave-system", "minorminer")


def combine(axes: dict[str, Sequence[Any]], shared: dict[str, Any]) -> list[Options]:
    """A setting for each combination of values; the last axis varies fastest."""
    combinations = product(*(dict.fromkeys(axes[axis]) for axis in STUDY_AXES))
    return [Options(**dict(zip(STUDY_AXES, values, strict=True)), **shared) for values in combinations]


def make_record(
    town: Town, trips: int | list[Request], settings: Sequence[Options], seed: int, command: str | None
) -> dict[str, Any]:
    if isinstance(trips, int):
        described: dict[str, Any] = {"count": trips, "digest": None}
    else:
        # A fault's wording and line number are left out: a file saved again holds the same trips.
        text = json.dumps([(trip.origin, trip.destination, trip.name) for trip in trips])
        described = {"count": len(trips), "digest": hashlib.sha256(text.encode()).hexdigest()[:24]}
    return {
        "qroute": __version__,
        "versions": {"python": platform.python_version(), **{name: _version(name) for name in _LIBRARIES}},
        "machine": f"{platform.system()} {platform.machine()}",
        "started": datetime.now(UTC).isoformat(timespec="seconds"),
        "network": {
            "name": town.name,
            "mode": town.mode,
            "junctions": len(town.ids),
            "edges": len(town.tail),
            "fingerprint": town.fingerprint,
            "notes": list(town.notes),
        },
        "trips": described,
        "seed": seed,
        "options": [{k: v for k, v in setting.to_dict().items() if k != "seed"} for setting in settings],
        "command": command,
    }


def check_same_study(kept: dict[str, Any], asked: dict[str, Any], folder: Path, *, is_finished: bool) -> None:
    """Any release may write a finished study's files again, but only its own may add rows."""
    advice = "give another --out folder, or delete this one"
    if difference := _difference(kept, asked):
        resume = f", or resume it with `{kept['command']}`" if kept["command"] else ""
        raise RoutingError(f"{folder} holds a study with {difference}; {advice}{resume}.")
    if kept["qroute"] != asked["qroute"] and not is_finished:
        raise RoutingError(
            f"{folder} holds a study begun by qroute {kept['qroute']}; finish it with that, or {advice}."
        )


def command_line(
    network: str,
    mode: str,
    trips: int | Path,
    settings: Sequence[Options],
    seed: int,
    out: Path,
    cap: float | None,
) -> str | None:
    """None for settings that only Python can give."""
    axes: dict[str, Sequence[Any]] = {axis: [getattr(each, axis) for each in settings] for axis in STUDY_AXES}
    shared = {name: getattr(settings[0], name) for name in STUDY_SHARED}
    if not all(isinstance(solver, str) for solver in axes["solver"]) or combine(axes, shared) != list(
        settings
    ):
        return None
    given: dict[str, Any] = {"network": network, "mode": None if mode == "drive" else mode, "trips": trips}
    for axis, values in axes.items():
        if set(values) != {getattr(Options, axis)}:
            given[axis] = ",".join(str(value).lower() for value in dict.fromkeys(values))
    given |= {**shared, "qpu_total": cap, "seed": seed, "out": out}
    pairs = [
        (f"--{name.replace('_', '-')}", str(value)) for name, value in given.items() if value is not None
    ]
    return shlex.join(["qroute", "study", *(word for pair in pairs for word in pair)])


def _difference(kept: dict[str, Any], asked: dict[str, Any]) -> str | None:
    if kept["network"]["fingerprint"] != asked["network"]["fingerprint"]:
        return f"another town, mode or copy of the map ({kept['network']['name']}, {kept['network']['mode']})"
    if kept["trips"] != asked["trips"]:
        source = "from a file" if kept["trips"]["digest"] else "at random"
        return f"other trips ({kept['trips']['count']:,} {source})"
    if kept["seed"] != asked["seed"]:
        return f"another seed ({kept['seed']})"
    if len(kept["options"]) != len(asked["options"]):
        return f"other options ({len(kept['options'])} settings, not {len(asked['options'])})"
    for old, new in zip(kept["options"], asked["options"], strict=True):
        for name in new:  # an option that an earlier release lacked counts as unset
            if old.get(name) != new[name]:
                was, now = old.get(name) or "unset", new[name] or "unset"
                return f"other options ({name.replace('_', ' ')} {was}, not {now})"
    return None


def _version(library: str) -> str | None:
    try:
        return metadata.version(library)
    except metadata.PackageNotFoundError:
        return None
