"""The text of a CSV file, whatever encoding a spreadsheet saved it in."""

import codecs
import logging
from pathlib import Path

from routing.support.errors import RoutingError

MAX_BYTES = 20_000_000
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_CODE_PAGES = [
    *(f"cp{page}" for page in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 932, 949, 950, 874)),
    *("gb18030", "mac_roman", "cp850"),
]
_log = logging.getLogger("routing")


def read_text(path: Path, local_letters: set[str]) -> str:
    """`local_letters`, those of the town's street names, help to tell one code page from another."""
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
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return data.decode(encoding, errors="replace")
    if data.count(0) > len(data) / 5:  # UTF-16 with no mark: one byte of each digit is zero
        return data.decode(
            "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be", "replace"
        )
    text = data.decode(errors="replace")
    non_ascii = len(text) - len(data.decode("ascii", "ignore"))
    if text.count("\ufffd") <= non_ascii / 3:  # a few stray bytes do not make UTF-8 a code page
        return text
    encoding = _code_page(data, local_letters)
    _log.info(
        "%s is not UTF-8, so it is read as %s; if names look wrong, save it as CSV UTF-8.", path, encoding
    )
    return data.decode(encoding, errors="replace")


def _code_page(data: bytes, local_letters: set[str]) -> str:
    from charset_normalizer import from_bytes

    # Columns of digits would drown the few words that tell.
    sample = b"\n".join(line for line in data.splitlines() if not line.isascii())[:50_000]
    matches = from_bytes(sample, cp_isolation=_CODE_PAGES)
    plausible = {name: match.chaos for match in matches for name in match.could_be_from_charset}

    def score(encoding: str) -> tuple[bool, float]:
        signs = [sign for sign in sample.decode(encoding, errors="replace").lower() if not sign.isascii()]
        is_local = sum(sign in local_letters for sign in signs) > 0.8 * len(signs)
        return is_local, -round(plausible.get(encoding, 1.0), 1)

    return max(_CODE_PAGES, key=score)
