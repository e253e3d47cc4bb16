"""The towns that a visitor can open. A name from a link only picks one of them: it is never a path or a download."""

import re
import secrets
import tempfile
import threading
from collections import OrderedDict
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path, PureWindowsPath
from shutil import copyfileobj
from typing import BinaryIO

from routing.network.formats.sources import main_file, read_file
from routing.network.load import load_named
from routing.network.storage import saved, town_file
from routing.network.town import Town
from routing.support.errors import RoutingError, quoted
from routing.support.files import cache_folder, keep_newest

OFFERED_PLACE = "Blacksburg, Virginia"
_UPLOAD_NAME = re.compile(r"upload-[0-9a-f]{24}")  # it cannot be guessed, so only its link opens it
_KEPT_UPLOADS = 20
_OPEN_TOWNS = 6

_home: list[Town] = []  # the town that the server was started on; every visitor shares it
_open: OrderedDict[tuple[str, int | None], Town] = OrderedDict()  # by name, and when its file last changed
_lock = threading.RLock()


def set_home(town: Town) -> None:
    _home[:] = [town]


def home_name() -> str:
    return _home[0].name if _home else saved.DEFAULT_TOWN


def titles() -> dict[str, str]:
    """The towns that are listed for every visitor, by name."""
    kept = [each.name for each in saved.saved_towns() if each.header]
    return {name: saved.BUNDLED.get(name, name) for name in (home_name(), *saved.BUNDLED, *kept)}


def is_upload(name: str) -> bool:
    return bool(_UPLOAD_NAME.fullmatch(name))


def exists(name: str) -> bool:
    if is_upload(name):
        return (name, None) in _open or _upload_path(name).exists()
    return name in titles()


def load(name: str) -> Town:
    found = None if name in saved.BUNDLED or is_upload(name) else saved.find_saved(name)
    if _home and name == home_name() and not found:
        return _home[0]
    key = name, found.path.stat().st_mtime_ns if found else None
    if town := _open.get(key):  # without the lock, which is held while any other town loads
        return town
    with _lock:
        if key not in _open:
            town = town_file.read_town(_upload_path(name)) if is_upload(name) else load_named(name)
            if town is None:
                raise RoutingError(f"The town {quoted(name)} is no longer saved here; choose another.")
            _keep_open(key, town)
        return _open[key]


def download(place: str, mode: str, say: Callable[[str], None]) -> str:
    """Saves the town for every visitor, and gives its name."""
    from routing.network.online.download import Request, fetch

    if not place.strip():
        raise RoutingError(f"No place is named; type one, such as '{OFFERED_PLACE}'.")
    if kept := saved.find_saved(place, mode):
        return kept.name
    return fetch(Request(place=place.strip(), mode=mode), say=say).name


def upload(files: Mapping[str, BinaryIO], mode: str, columns: str) -> str:
    """Reads one network from files that came together, and gives the name that a link opens it by."""
    if not files:
        raise RoutingError("No file is chosen; choose one, with any files that belong to it.")
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder) / _file_name(name) for name in files]
        for path, stream in zip(paths, files.values(), strict=True):
            with path.open("wb") as copy:
                copyfileobj(stream, copy)
        path = main_file(paths)
        town = read_file(path, mode, columns=columns.strip() or None, name=path.name, cached=False)
    name = f"upload-{secrets.token_hex(12)}"
    _keep_open((name, None), town)
    with suppress(RoutingError, OSError):  # with a full or read-only cache, it lasts until the server stops
        town_file.write_town(_upload_path(name), town, {})
        keep_newest(_upload_path(name).parent, "*.npz", _KEPT_UPLOADS)
    return name


def _keep_open(key: tuple[str, int | None], town: Town) -> None:
    with _lock:
        _open[key] = town
        while len(_open) > _OPEN_TOWNS:
            _open.popitem(last=False)


def _upload_path(name: str) -> Path:
    return cache_folder() / "uploads" / f"{name}.npz"


def _file_name(given: str) -> str:
    """The last part of the name, with nothing in it that any system reads as a folder or refuses."""
    return re.sub(r"[^\w.() -]", "_", PureWindowsPath(given).name)[-60:].strip(". ") or "upload"
