"""Where qroute keeps things, and how it writes them."""

import os
import secrets
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

import platformdirs

from routing.support.errors import RoutingError

if sys.platform != "win32":
    import fcntl

_PICTURE_FORMATS = ("png", "svg", "pdf")
_OTHER_PICTURES = ("jpg", "jpeg", "gif", "webp", "tif", "tiff", "bmp", "eps", "ps", "svgz", "avif", "heic")


def shipped(name: str) -> Path:
    """`app.py` or `data`: inside the package in a wheel, beside it in a clone."""
    package = Path(__file__).parents[1]
    in_wheel = package / "_shipped" / name
    return in_wheel if in_wheel.exists() else package.parent / name


def data_folder() -> Path:
    return Path(os.environ.get("QROUTE_DATA_DIR") or platformdirs.user_data_dir("qroute"))


def cache_folder() -> Path:
    return Path(os.environ.get("QROUTE_CACHE_DIR") or platformdirs.user_cache_dir("qroute"))


def check_writable(path: Path) -> None:
    """Refuse an output path before work is spent on its content."""
    folder = path.parent
    if path.is_dir():
        raise RoutingError(f"Cannot write {path}: it is a folder; give a file name.")
    if not folder.is_dir():
        raise RoutingError(f"Cannot write {path}: the folder {folder} does not exist; create it first.")
    if not os.access(path if path.exists() else folder, os.W_OK):
        raise RoutingError(f"Cannot write {path}: permission denied; choose another place.")


def picture_format(path: Path) -> str | None:
    """The format that a file's name asks for; None if it is not a picture's name."""
    suffix = path.suffix[1:].lower()
    if suffix in _OTHER_PICTURES:
        raise RoutingError(f"Cannot write {path} as {suffix.upper()}; name a picture .png, .svg or .pdf.")
    return suffix if suffix in _PICTURE_FORMATS else None


@contextmanager
def atomic_file(path: Path) -> Iterator[BinaryIO]:
    """A file that replaces `path` only once it is whole."""
    partial = None
    try:
        if path.exists() and not path.is_file():  # a pipe or device must be written, not replaced
            with path.open("wb") as stream:
                yield stream
            return
        target = path.resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        _remove_abandoned_parts(target.parent)
        with _new_part(target.parent) as stream:
            partial = Path(stream.name)
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
            if sys.platform == "win32":  # which cannot rename an open file; elsewhere the lock must last
                stream.close()
            partial.replace(target)
    except OSError as error:
        raise RoutingError(
            f"Cannot write {path}: {error.strerror or error}; free some space or choose another place."
        ) from error
    finally:
        if partial:
            with suppress(OSError):
                partial.unlink()


def _new_part(folder: Path) -> BinaryIO:
    """A new hidden file, locked while it is open so that no other writer takes it for abandoned."""
    while True:
        stream = (folder / f".{secrets.token_hex(6)}.part").open("xb")
        if sys.platform != "win32":
            with suppress(OSError):  # a disk without locks, on which nothing counts as abandoned
                fcntl.flock(stream, fcntl.LOCK_EX)
        if Path(stream.name).exists():
            return stream
        stream.close()  # it was removed just before the lock


def _remove_abandoned_parts(folder: Path) -> None:
    """Those that a killed writer left behind."""
    for partial in folder.glob(f".{'[0-9a-f]' * 12}.part"):
        with suppress(OSError):
            if sys.platform == "win32":  # which refuses to remove an open file
                partial.unlink()
            else:
                with partial.open("rb") as stream:
                    fcntl.flock(stream, fcntl.LOCK_SH | fcntl.LOCK_NB)
                    partial.unlink()


def write_text(path: Path, text: str) -> None:
    with atomic_file(path) as stream:
        stream.write(text.encode(errors="replace"))


def keep_newest(folder: Path, pattern: str, count: int) -> None:
    for stale in sorted(folder.glob(pattern), key=lambda each: each.stat().st_mtime)[:-count]:
        stale.unlink()
