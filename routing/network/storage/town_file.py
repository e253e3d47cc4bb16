"""The town file, used for saved towns and the cache: a NumPy archive with a JSON header, never a pickle."""

import io
import json
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from routing.network.parts import Parts
from routing.network.rules.records import Rules
from routing.network.town import Town
from routing.support.arrays import Array
from routing.support.errors import RoutingError
from routing.support.files import atomic_file

# Version 2 added the rules, the parts of edges and the user's own costs. Version 1 opens without them.
FORMAT_VERSION = 2
_ARRAYS = (
    "points",
    "tail",
    "head",
    "length",
    "time",
    "assumed",
    "rank",
    "name_index",
    "shape_start",
    "shape",
)
_PART_ARRAYS = ("edge", "start", "end", "level", "names_index")


def write_town(path: Path, town: Town, source: dict[str, Any]) -> None:
    """`source` records where the town came from."""
    header = {
        "version": FORMAT_VERSION,
        "source": source,
        "junctions": len(town.ids),
        "name": town.name,
        "mode": town.mode,
        "place": town.place,
        "notes": list(town.notes),
        "has_turn_data": town.rules.has_turn_data,
        "has_parts": town.source_parts is not None,
        "own_cost_name": None if town.own_cost is None else town.own_cost_name,
        "traffic_values": list(town.traffic_values),
    }
    documents: dict[str, Any] = {
        "header": header,
        "labels": {"ids": list(town.ids), "street_names": list(town.street_names)},
        "rules": vars(town.rules),
    }
    members: dict[str, Any] = {name: getattr(town, name) for name in _ARRAYS}
    if parts := town.source_parts:
        members.update({f"part_{name}": getattr(parts, name) for name in _PART_ARRAYS})
        documents["part_names"] = list(parts.names)
    if town.own_cost is not None:
        members["own_cost"] = town.own_cost
    members.update({f"traffic_{name}": values for name, values in town.traffic_values.items()})
    for name, document in documents.items():
        members[name] = np.frombuffer(json.dumps(document).encode(), np.uint8)
    with atomic_file(path) as stream:
        np.savez(stream, **members)


def read_header(path: Path) -> dict[str, Any]:
    with _opened(path) as (header, _):
        return header


def read_town(path: Path) -> Town:
    with _opened(path) as (header, archive):
        values = {key: header[key] for key in ("name", "mode", "place", "notes")}
        values.update({name: _member(archive, name) for name in _ARRAYS})
        labels = _document(archive, "labels")
        values.update(ids=list(map(_hashable, labels["ids"])), street_names=labels["street_names"])
        if header["version"] >= 2:
            values.update(_added_in_version_2(header, archive))
        return Town(**values)


def _added_in_version_2(header: dict[str, Any], archive: zipfile.ZipFile) -> dict[str, Any]:
    values: dict[str, Any] = {"rules": Rules.from_json(_document(archive, "rules"))}
    if header["has_parts"]:
        values["source_parts"] = Parts(
            names=[tuple(names) for names in _document(archive, "part_names")],
            **{name: _member(archive, f"part_{name}") for name in _PART_ARRAYS},
        )
    if header["own_cost_name"] is not None:
        values.update(own_cost=_member(archive, "own_cost"), own_cost_name=header["own_cost_name"])
    values["traffic_values"] = {
        name: _member(archive, f"traffic_{name}") for name in header.get("traffic_values", ())
    }
    return values


def _hashable(node: Any) -> Any:
    """JSON writes a tuple as a list."""
    return tuple(map(_hashable, node)) if isinstance(node, list) else node


def _document(archive: zipfile.ZipFile, name: str) -> Any:
    return json.loads(_member(archive, name).tobytes())


def _member(archive: zipfile.ZipFile, name: str) -> Array:
    # Read whole first: only then is the checksum tested before NumPy trusts the bytes.
    return np.lib.format.read_array(io.BytesIO(archive.read(f"{name}.npy")), allow_pickle=False)


@contextmanager
def _opened(path: Path) -> Iterator[tuple[dict[str, Any], zipfile.ZipFile]]:
    try:
        with zipfile.ZipFile(path) as archive:
            header = _document(archive, "header")
            if header["version"] > FORMAT_VERSION:
                raise RoutingError(f"{path} was saved by a newer qroute; upgrade qroute to open it.")
            yield header, archive
    except (
        OSError,
        ValueError,
        LookupError,
        TypeError,
        EOFError,
        RuntimeError,
        zipfile.BadZipFile,
        zlib.error,
    ):
        raise RoutingError(
            f"The saved town {path} is damaged; download it again with `qroute fetch`."
        ) from None
