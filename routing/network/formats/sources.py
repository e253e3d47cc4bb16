"""Reading a network file: unpack it, find its format in the catalog, and cache the town."""

import hashlib
import shutil
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory, mkdtemp

from routing import __version__
from routing.network.formats.catalog import FORMATS, Format
from routing.network.formats.columns import Reading, parse_columns
from routing.network.formats.file import PACKED_SUFFIXES, NetworkFile, bare_name, digest, unpacked
from routing.network.storage import town_file
from routing.network.town import Town
from routing.support.errors import RoutingError, first_line
from routing.support.files import cache_folder, keep_newest

_MAIN_SUFFIXES = (*(suffix for each in FORMATS for suffix in each.suffixes), *PACKED_SUFFIXES)
_COMPANION_SUFFIXES = (suffix for each in FORMATS for suffix in each.companion_suffixes)
SUFFIXES = tuple(dict.fromkeys((*_MAIN_SUFFIXES, *_COMPANION_SUFFIXES)))
TITLES = ", ".join(dict.fromkeys(each.title for each in FORMATS[:-1])) + f" or {FORMATS[-1].title}"

_READER_VERSION = 12  # raise it when a reader's output changes, so that cached towns are rebuilt
_CACHED_TOWNS = 40
_SUMO_ROOTS = ("net", "edges", "nodes")
# Words in file names that tell the streets from what comes with them.
_STREET_WORDS = ("edge", "link", "road", "street", "segment", "doc.kml", "_net")
_OTHER_WORDS = (
    "node",
    "vertex",
    "vertices",
    "junction",
    "connector",
    "readme",
    "licen",
)


def read_file(
    path: Path,
    mode: str | None = None,
    *,
    columns: object = None,
    name: str | None = None,
    cached: bool = True,
) -> Town:
    reading = Reading(name=name or path.name, asked_mode=mode, columns=parse_columns(columns))
    with _file_errors(path, reading.name):
        town = _read_through_cache(path, reading) if cached else _parse(path, reading)[0]
    return replace(town, source_file=path.absolute())


def as_read_by(release: str, town: Town) -> Town | None:
    """The town as an earlier release, such as "0.1", read its file. None unless it is that file's plain reading."""
    with suppress(RoutingError):
        if town.source_file and read_file(town.source_file, town.mode).fingerprint == town.fingerprint:
            return _parse(town.source_file, Reading(name=town.name, asked_mode=town.mode, release=release))[0]
    return None


@contextmanager
def opened(path: Path, name: str) -> Iterator[NetworkFile]:
    """The file as a reader gets it. Of a zip archive, that is the member with the streets."""
    with _file_errors(path, name), TemporaryDirectory() as scratch:
        file = unpacked(name, path, Path(scratch))
        if file.members and not _format_of(file):
            file = unpacked(name, main_file(_unzip(file)), file.scratch)
        yield file


def main_file(paths: Sequence[Path]) -> Path:
    """Among files that came together, the one to read. It finds its companions itself."""
    if len(paths) == 1:
        return paths[0]
    found = [path for path in paths if Path(bare_name(path)).suffix[1:].lower() in _MAIN_SUFFIXES]
    found = [path for path in found if not _says(path, _OTHER_WORDS)] or found
    found = [path for path in found if path.suffix.lower() not in (".txt", ".xml")] or found
    found = [path for path in found if _says(path, _STREET_WORDS)] or found
    found = [
        path for path in found if _says(path, ("link.", "_net."))
    ] or found  # GMNS and TNTP come with many
    if len(found) == 1:
        return found[0]
    names = ", ".join(path.name for path in (found or paths)[:6])
    fault = "Several files could hold" if found else "No file holds"
    raise RoutingError(f"{fault} the streets ({names}); give one network, with only the files that it needs.")


def read_saved(file: NetworkFile, reading: Reading) -> Town:
    reading.refuse_columns("a saved town")
    return replace(town_file.read_town(file.path), name=reading.name)


@contextmanager
def _file_errors(path: Path, name: str) -> Iterator[None]:
    try:
        if not path.is_file():
            raise RoutingError(f"{path} is not a file; give the path of one network file.")
        yield
    except (OSError, EOFError, zlib.error, zipfile.BadZipFile, NotImplementedError, UnicodeError) as error:
        reason = getattr(error, "strerror", None) or first_line(error)
        raise RoutingError(
            f"{name} cannot be read ({reason}); check that it is whole and readable."
        ) from None


def _says(path: Path, words: Sequence[str]) -> bool:
    return any(word in path.name.lower() for word in words)


def _read_through_cache(path: Path, reading: Reading) -> Town:
    source = {"sha256": digest(path), "reader": [__version__, _READER_VERSION]}
    asked = (str(path.resolve()), reading.asked_mode, reading.columns)
    entry = cache_folder() / "towns" / f"{hashlib.sha256(repr(asked).encode()).hexdigest()[:24]}.npz"
    with suppress(RoutingError, KeyError):
        kept = town_file.read_header(entry)["source"]
        if kept == {**source, "companions": {each: digest(Path(each)) for each in kept["companions"]}}:
            return replace(town_file.read_town(entry), name=reading.name)
    town, companions = _parse(path, reading)
    with suppress(RoutingError, OSError):  # a full or read-only cache only costs time
        town_file.write_town(entry, town, {**source, "companions": companions})
        keep_newest(entry.parent, "*.npz", _CACHED_TOWNS)
    return town


def _parse(path: Path, reading: Reading) -> tuple[Town, dict[str, str | None]]:
    """The town, and the digests of the other files that it depends on."""
    with opened(path, reading.name) as file:
        if found := _format_of(file):
            return found.read(file, reading), file.companions
        if file.xml_root in _SUMO_ROOTS:
            raise RoutingError(
                f"{reading.name} is a SUMO network, which is not read; export it with `python "
                "$SUMO_HOME/tools/net/net2geojson.py -n NAME.net.xml -o streets.geojson -j -x`, and give that file "
                "with the columns direction=forward,speed_unit=m/s."
            )
        raise RoutingError(
            f"{reading.name} is {'not a road network file' if file.text else 'empty'}; give {TITLES}."
        )


def _format_of(file: NetworkFile) -> Format | None:
    return next((each for each in FORMATS if each.recognises(file)), None)


def _unzip(file: NetworkFile) -> list[Path]:
    """Side by side in one folder, so that no member's name can lead outside it."""
    folder = Path(mkdtemp(dir=file.scratch))
    paths: list[Path] = []
    with zipfile.ZipFile(file.path) as archive:
        for member in file.members:
            path = folder / Path(PurePosixPath(member.replace("\\", "/")).name).name
            if path.exists():
                path = folder / f"{len(paths)}-{path.name}"
            try:
                with archive.open(member) as packed, path.open("wb") as copy:
                    shutil.copyfileobj(packed, copy)
            except RuntimeError as error:  # a password, or a method that Python lacks
                raise zipfile.BadZipFile(error) from None
            paths.append(path)
    return paths
