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

from routing.network.town import Town
from routing.support.arrays import Array
from routing.support.errors import RoutingError
from routing.support.files import atomic_file

FORMAT_VERSION = 1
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


def write_town(path: Path, town: Town, source: dict[str, Any]) -> None:
    """`source` records where the town came from."""
    header = {
        "version": FORMAT_VERSION,
        "source": source,
        "junctions": len(town.ids),
        **{"name": town.name, "mode": town.mode, "place": town.place, "notes": list(town.notes)},
    }
    labels = {"ids": list(town.ids), "street_names": list(town.street_names)}
    members: dict[str, Any] = {name: getattr(town, name) for name in _ARRAYS}
    for name, value in (("header", header), ("labels", labels)):
        members[name] = np.frombuffer(json.dumps(value).encode(), np.uint8)
    with atomic_file(path) as stream:
        np.savez(stream, **members)


def read_header(path: Path) -> dict[str, Any]:
    with _opened(path) as (header, _):
        return header


def read_town(path: Path) -> Town:
    with _opened(path) as (header, archive):
        parts = {key: header[key] for key in ("name", "mode", "place", "notes")}
        parts.update({name: _member(archive, name) for name in _ARRAYS})
        return Town(**parts, **json.loads(_member(archive, "labels").tobytes()))


def _member(archive: zipfile.ZipFile, name: str) -> Array:
    # Read whole first: only then is the checksum tested before NumPy trusts the bytes.
    return np.lib.format.read_array(io.BytesIO(archive.read(f"{name}.npy")), allow_pickle=False)


@contextmanager
def _opened(path: Path) -> Iterator[tuple[dict[str, Any], zipfile.ZipFile]]:
    try:
        with zipfile.ZipFile(path) as archive:
            header = json.loads(_member(archive, "header").tobytes())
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
