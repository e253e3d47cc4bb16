"""A network file as a reader gets it: unpacked, with its first bytes and a way to the files beside it."""

import bz2
import gzip
import hashlib
import re
import zipfile
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from tempfile import mkdtemp

from routing.network import limits
from routing.network.formats import recoding

PACKED_SUFFIXES = ("gz", "bz2", "zip")
_START_BYTES = 65_536
_XML_ROOT = re.compile(
    rb"(?:\s|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^\[>]*(?:\[.*?\])?\s*>)*+<(?:[\w.-]+:)?([\w.-]+)", re.S
)


@dataclass(frozen=True, kw_only=True)
class NetworkFile:
    name: str
    path: Path  # the plain content, which may be a copy
    origin: Path  # the file as it was given; its companions lie beside it
    scratch: Path  # a folder that lasts as long as the reading
    companions: dict[str, str | None] = field(default_factory=dict)  # the digests of those that were used

    @cached_property
    def start(self) -> bytes:
        with self.path.open("rb") as stream:
            return stream.read(_START_BYTES)

    @cached_property
    def text(self) -> bytes:
        """The start, with its ASCII legible whatever the encoding, and without leading blanks."""
        return self.start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")

    @cached_property
    def xml_root(self) -> str:
        """The name of the outermost element, or "" if this is not XML."""
        found = _XML_ROOT.match(self.text)
        return found[1].decode() if found else ""

    @cached_property
    def members(self) -> list[str]:
        """The files inside, if this is a zip archive."""
        if not self.start.startswith(b"PK\x03\x04"):
            return []
        with zipfile.ZipFile(self.path) as archive:
            listed = archive.infolist()
        limits.check_count(len(listed), limits.MAX_ARCHIVE_FILES, "files in an archive")
        limits.check_size(f"{self.name}, unpacked,", sum(each.file_size for each in listed))
        return [each.filename for each in listed if not each.is_dir() and "__MACOSX" not in each.filename]

    def neighbours(self) -> list[Path]:
        return sorted(each for each in self.origin.parent.iterdir() if each != self.origin and each.is_file())

    def depend_on(self, path: Path) -> None:
        """Have the cached town rebuilt when this file changes, appears or goes."""
        if not path.is_relative_to(self.scratch):
            self.companions[str(path.absolute())] = digest(path)

    def depend_on_folder(self) -> None:
        """Have the cached town rebuilt when any file appears beside this one."""
        self.depend_on(self.origin.parent)

    def companion(self, path: Path) -> "NetworkFile":
        """Another file of the same network, such as its table of nodes."""
        self.depend_on(path)
        return unpacked(path.name, path, self.scratch)


def unpacked(name: str, origin: Path, scratch: Path) -> NetworkFile:
    """The file without gzip or bzip2 and, if it is XML in a code page, as UTF-8."""
    limits.check_size(name, origin.stat().st_size)
    file = NetworkFile(name=name, path=origin, origin=origin, scratch=scratch)
    if file.start.startswith((b"\x1f\x8b", b"BZh")):
        plain = Path(mkdtemp(dir=scratch)) / bare_name(origin)
        unpack = bz2.open if file.start.startswith(b"BZh") else gzip.open
        with unpack(origin, "rb") as packed, plain.open("wb") as copy:
            while chunk := packed.read(1 << 22):
                copy.write(chunk)
                limits.check_size(f"{name}, unpacked,", copy.tell())
        file = NetworkFile(name=name, path=plain, origin=origin, scratch=scratch)
    if recoding.needs_recoding(file.start):
        recoded = Path(mkdtemp(dir=scratch)) / bare_name(origin)
        with file.path.open("rb") as stream:
            recoding.recode(name, stream, file.start, recoded)
        file = NetworkFile(name=name, path=recoded, origin=origin, scratch=scratch)
    return file


def bare_name(path: Path) -> str:
    """The file's name without the suffix of its packing."""
    return path.stem if path.suffix.lower() in (".gz", ".bz2") else path.name


def digest(path: Path) -> str | None:
    """Of a file's content, or of the names in a folder. None if there is neither."""
    if path.is_dir():
        return hashlib.sha256(repr(sorted(each.name for each in path.iterdir())).encode()).hexdigest()
    if not path.is_file():
        return None
    limits.check_size(path.name, path.stat().st_size)
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
