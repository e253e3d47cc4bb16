"""A study's record: what it is, and the command that runs it again."""

import hashlib
import json
import platform
import shlex
from collections.abc import Sequence
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path
from typing import Any

from routing import __version__
from routing.network.town import Town
from routing.solve.options import OPTIONS, Options
from routing.study.inputs.settings import as_recorded, axes_of
from routing.study.inputs.trips import Request

Record = dict[str, Any]

_LIBRARIES = ("numpy", "scipy", "numba", "networkx", "dimod", "dwave-samplers", "dwave-system", "minorminer")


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
        "options": as_recorded(settings),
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
    if not all(isinstance(setting.solver, str) for setting in settings) or not (found := axes_of(settings)):
        return None
    axes, controls = found
    flags: dict[str, Sequence[Any]] = {name: [value] for name, value in town_flags.items()}
    flags["trips"] = [trips]
    flags |= {name: values for name, values in axes.items() if values != [OPTIONS[name].default]}
    flags |= {"controls": [controls or None], "qpu_total": [qpu_total], "seed": [seed], "out": [out]}
    words = [word for name, values in flags.items() for word in _flag(name.replace("_", "-"), values)]
    return shlex.join(["qroute", "study", *words])


def _flag(name: str, values: Sequence[Any]) -> list[str]:
    if values == [None]:
        return []
    if isinstance(values[0], bool):
        return ["--with-and-without", name] if len(values) > 1 else [f"--{'' if values[0] else 'no-'}{name}"]
    return [f"--{name}", ",".join("none" if value is None else str(value) for value in values)]


def _version(library: str) -> str | None:
    try:
        return metadata.version(library)
    except metadata.PackageNotFoundError:
        return None
