"""The towns that a visitor can open. A name from a link only picks one of them: it is never a path or a download."""

import hashlib
import re
import secrets
import tempfile
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from pathlib import Path, PureWindowsPath
from shutil import copyfileobj
from typing import BinaryIO, NamedTuple
from weakref import WeakValueDictionary

from routing.network.formats.sources import main_file, read_file
from routing.network.load import load_named
from routing.network.storage import saved, town_file
from routing.network.town import Town
from routing.report import words
from routing.support.errors import RoutingError, quoted
from routing.support.files import cache_folder

OFFERED_PLACE = "Blacksburg, Virginia"
UPLOADS_OF_ONE_BROWSER = 20
# It cannot be guessed, so only its link opens it. In the longer form, the first 8 digits stand for a browser.
_UPLOAD_NAME = re.compile(r"upload-[0-9a-f]{24}([0-9a-f]{8})?")
_MOST_UPLOAD_BYTES = 2e9  # of all visitors together
_UNUSED_UPLOAD_DAYS = 30  # after which it may give way to another visitor's
_RECENT_TOWNS = 6  # kept in memory though no page shows them

_home: list[Town] = []  # the town that the server was started on; every visitor shares it
_open: WeakValueDictionary[tuple[str, int | None], Town] = WeakValueDictionary()  # by name and file time
_recent: deque[Town] = deque(maxlen=_RECENT_TOWNS)
_lock = threading.RLock()


class _DamagedError(RoutingError):
    """A saved town cannot be read, so a download may replace it."""


class Added(NamedTuple):
    town: str  # its name in a link
    outcome: str  # in words


def set_home(town: Town) -> None:
    _home[:] = [town]


def home_name() -> str:
    return _home[0].name if _home else saved.DEFAULT_TOWN


def key(town: Town) -> str:
    """Changes if the town is downloaded anew under the same name."""
    return town.derived("page key", lambda: secrets.token_hex(6))


def titles(uploads: Iterable[str] = ()) -> dict[str, str]:
    """By name: the towns that are listed for every visitor, and those of these uploads that are still kept."""
    kept = [each.name for each in saved.saved_towns() if each.header]
    listed = {name: saved.BUNDLED.get(name, name) for name in (home_name(), *saved.BUNDLED, *kept)}
    for name in filter(_UPLOAD_NAME.fullmatch, uploads):
        with suppress(RoutingError, OSError):
            town = _open.get((name, None))
            title = town.name if town else town_file.read_header(_upload_path(name))["name"]
            listed[name] = f"{title} (uploaded)"
    return listed


def load(name: str) -> Town:
    is_upload = bool(_UPLOAD_NAME.fullmatch(name))
    is_saved = not (is_upload or name in saved.BUNDLED)
    found = next((each for each in saved.saved_towns() if each.name == name), None) if is_saved else None
    if _home and name == home_name() and not found:
        return _home[0]
    version = name, found.path.stat().st_mtime_ns if found else None
    if town := _open.get(version):  # without the lock, which is held while any other town loads
        return town
    with _lock:
        if not (town := _open.get(version)):
            town = _read_upload(name) if is_upload else _read_saved(found) if found else None
            town = town or (load_named(name) if name in saved.BUNDLED else None)
            if not town:
                raise RoutingError(
                    f"The link's town {quoted(name)} is not kept here; use “Add a town” to get it."
                )
            _keep_open(version, town)
        return town


def download(place: str, mode: str, say: Callable[[str], None]) -> Added:
    """Saves the town for every visitor. A saved copy is used instead, unless it is damaged."""
    from routing.network.online.download import Request, fetch

    if not place.strip():
        raise RoutingError(f"No place is named; type one, such as '{OFFERED_PLACE}'.")
    if kept := saved.find_saved(place, mode):
        with suppress(_DamagedError):
            return Added(kept.name, f"Opened the saved copy of {_described(load(kept.name))}.")
    town = fetch(Request(place=place.strip(), mode=mode), name=kept.name if kept else None, say=say)
    return Added(
        town.name,
        f"Downloaded {_described(town)}. If you meant another place, add its region and country.",
    )


def upload(files: Mapping[str, BinaryIO], mode: str, columns: str, browser: str) -> Added:
    """Reads one network from files that came together. `browser` is a secret that the uploader's browser keeps."""
    if not files:
        raise RoutingError("No file is chosen; choose one, with any files that belong to it.")
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder) / _file_name(name) for name in files]
        for path, stream in zip(paths, files.values(), strict=True):
            with path.open("wb") as copy:
                copyfileobj(stream, copy)
        path = main_file(paths)
        town = read_file(path, mode, columns=columns.strip() or None, name=path.name, cached=False)
    prefix = f"upload-{hashlib.sha256(browser.encode(errors='replace')).hexdigest()[:8]}"
    name = prefix + secrets.token_hex(12)
    outcome = f"Opened {_described(town)}."
    with _lock:
        _keep_open((name, None), town)
        try:
            _make_room_for_upload()
            town_file.write_town(_upload_path(name), town, {})
            for oldest in _uploads(prefix)[:-UPLOADS_OF_ONE_BROWSER]:
                oldest.unlink()
                _open.pop((oldest.stem, None), None)
                outcome += (
                    f" You have {UPLOADS_OF_ONE_BROWSER} uploads, so the one unused for longest was removed."
                )
        except (RoutingError, OSError):
            outcome += " The server has no room to keep it, so it may be gone once you leave it."
    return Added(name, outcome)


def _described(town: Town) -> str:
    return f"“{town.place or town.name}”, with {words.count(len(town.ids), 'junction')}"


def _read_saved(found: saved.SavedTown) -> Town:
    try:
        return town_file.read_town(found.path)
    except RoutingError as error:
        if "is damaged" not in str(error):  # a newer release's file must not be downloaded over
            raise
        raise _DamagedError(
            f"The saved town {quoted(found.name)} is damaged; use “Add a town” to download it again."
        ) from None


def _read_upload(name: str) -> Town | None:
    path = _upload_path(name)
    if not path.exists():
        return None
    with suppress(OSError):
        path.touch()  # it is in use
    return town_file.read_town(path)


def _keep_open(version: tuple[str, int | None], town: Town) -> None:
    _open[version] = town
    _recent.append(town)


def _uploads(prefix: str = "upload-") -> list[Path]:
    """The one that was unused for longest is first."""
    return sorted(
        (cache_folder() / "uploads").glob(f"{prefix}*.npz"), key=lambda path: path.stat().st_mtime_ns
    )


def _make_room_for_upload() -> None:
    """Only an upload that nobody has opened for a long time gives way to another visitor's."""
    kept = _uploads()
    excess = sum(path.stat().st_size for path in kept) - _MOST_UPLOAD_BYTES
    for path in kept:
        if excess <= 0:
            return
        if time.time() - path.stat().st_mtime < _UNUSED_UPLOAD_DAYS * 86_400:
            raise RoutingError("The uploads' folder is full.")
        excess -= path.stat().st_size
        path.unlink()


def _upload_path(name: str) -> Path:
    return cache_folder() / "uploads" / f"{name}.npz"


def _file_name(given: str) -> str:
    """The last part of the name, with nothing in it that any system reads as a folder or refuses."""
    return re.sub(r"[^\w.() -]", "_", PureWindowsPath(given).name)[-60:].strip(". ") or "upload"
