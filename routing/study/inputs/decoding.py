"""The text of a CSV file, whatever encoding a spreadsheet saved it in."""

import logging
from collections.abc import Iterable
from pathlib import Path

from routing.support.encodings import decode
from routing.support.errors import RoutingError

MAX_BYTES = 20_000_000
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_log = logging.getLogger("routing")


def read_text(path: Path, street_names: Iterable[str]) -> str:
    """The town's street names help to tell one code page from another."""
    try:
        with path.open("rb") as stream:
            data = stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise RoutingError(
            f"Cannot read {path}: {error.strerror or error}; give a CSV file or a number of trips."
        ) from None
    if len(data) > MAX_BYTES:
        raise RoutingError(
            f"{path} is over the limit of {MAX_BYTES // 10**6} MB; split it into smaller files."
        )
    if data.startswith(_WORKBOOKS):
        raise RoutingError(f"{path} is a workbook or an archive; save its sheet as CSV.")
    text, code_page = decode(data, street_names)
    if code_page:
        _log.info(
            "%s is not UTF-8, so it is read as %s; if names look wrong, save it as CSV UTF-8.",
            path,
            code_page,
        )
    return text
