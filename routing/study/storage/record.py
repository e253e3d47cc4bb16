"""A study's record: what it is, and the command that runs it again."""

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
from routing.solve.options import OPTIONS, STUDY_AXES, STUDY_SHARED, Options
from routing.study.inputs.trips import Request

Record = dict[str, Any]

_LIBRARIES = ("numpy", "scipy", "numba", "networkx", "dimod", "dwave-samplers", "dwave-system", "minorminer")


def combine(axes: dict[str, Sequence[Any]], shared: dict[str, Any]) -> list[Options]:
    """A setting for each combination of values; the last axis varies fastest."""
    combinations = product(*(dict.fromkeys(axes[axis]) for axis in STUDY_AXES))
    return [Options(**dict(zip(STUDY_AXES, values, strict=True)), **shared) for values in combinations]


def make_record(
    town: Town, trips: int | list[Request], settings: Sequence[Options], *, seed: int, command: str | None
) -> Record:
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
        "network": describe_town(town),
        "trips": described,
        "seed": seed,
        "options": [
            {name: value for name, value in setting.to_dict().items() if name != "seed"}
            for setting in settings
        ],
        "command": command,
    }


def describe_town(town: Town) -> Record:
    return {
        "name": town.name,
        "mode": town.mode,
        "junctions": len(town.ids),
        "edges": len(town.tail),
        "fingerprint": town.fingerprint,
        "rules_fingerprint": town.rules_fingerprint,
        "notes": list(town.notes),
    }


def command_line(
    settings: Sequence[Options],
    *,
    town_flags: dict[str, str | None],
    trips: int | Path,
    seed: int,
    out: Path,
    qpu_total: float | None,
) -> str | None:
    """None for settings that only Python can give."""
    shared = {name: getattr(settings[0], name) for name in STUDY_SHARED}
    axes = _axes_of(settings, shared)
    if axes is None:
        return None
    given: dict[str, Any] = {**town_flags, "trips": trips}
    for axis, values in axes.items():
        if values != [OPTIONS[axis].default]:
            given[axis] = ",".join(str(value).lower() for value in values)
    given |= {name: value for name, value in shared.items() if value != OPTIONS[name].default}
    given |= {"qpu_total": qpu_total, "seed": seed, "out": out}
    words = [word for name, value in given.items() for word in _flag(name.replace("_", "-"), value)]
    return shlex.join(["qroute", "study", *words])


def _axes_of(settings: Sequence[Options], shared: dict[str, Any]) -> dict[str, Sequence[Any]] | None:
    """The lists from which `combine` makes these settings, if any do."""
    if not all(isinstance(setting.solver, str) for setting in settings):
        return None
    named: dict[str, Sequence[Any]] = {
        axis: list(dict.fromkeys(getattr(setting, axis) for setting in settings)) for axis in STUDY_AXES
    }
    left_to_each_solver = named | {"formulation": [None]}
    return next(
        (axes for axes in (left_to_each_solver, named) if combine(axes, shared) == list(settings)), None
    )


def _flag(name: str, value: object) -> list[str]:
    if value is None:
        return []
    if isinstance(value, bool):
        return [f"--{name}" if value else f"--no-{name}"]
    return [f"--{name}", str(value)]


def _version(library: str) -> str | None:
    try:
        return metadata.version(library)
    except metadata.PackageNotFoundError:
        return None
