"""XML in the encodings that the parsers do not read themselves."""

import codecs
import io
import re
import shutil
from pathlib import Path
from typing import IO

from routing.support.errors import RoutingError, quoted

_DECLARATION = re.compile(
    rb"""(?P<blank>\s*)<\?xml(?:[^>]*encoding\s*=\s*["'](?P<encoding>[\w.-]+))?[^>]*>"""
)


def needs_recoding(start: bytes) -> bool:
    """Whether XML that starts so declares a code page, or has blank lines before its declaration."""
    declared = _DECLARATION.match(start)
    return bool(declared and (declared["blank"] or (declared["encoding"] or b"utf-8").lower() != b"utf-8"))


def recode(name: str, source: IO[bytes], start: bytes, target: Path) -> None:
    """Copy XML that `needs_recoding` as UTF-8."""
    declared = _DECLARATION.match(start)
    assert declared
    label = (declared["encoding"] or b"utf-8").decode()
    source.seek(declared.end())
    try:
        # The declaration was legible as ASCII, so "UTF-16" is only the label that .NET leaves on UTF-8.
        encoding = "utf-8" if codecs.lookup(label).name == "utf-16" else label
        with io.TextIOWrapper(source, encoding) as text, target.open("w", encoding="utf-8") as copy:
            copy.write('<?xml version="1.0"?>')
            shutil.copyfileobj(text, copy)
    except (LookupError, UnicodeError):
        raise RoutingError(
            f"{name} cannot be read in the encoding that it declares, {quoted(label)}; save it as UTF-8."
        ) from None
