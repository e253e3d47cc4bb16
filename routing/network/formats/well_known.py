"""WKT and WKB. GEOS reads nested geometry by recursion, and crashes the process on deep nesting."""

import csv
import re
import struct
import warnings
from collections.abc import Callable, Iterable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypeGuard

import numpy as np
import shapely

_DEEPEST = 20
_ALWAYS_SHALLOW_BYTES = 2_000
_NESTING_WORD = re.compile("COLLECTION|CURVE|SURFACE", re.I)
_PREFIX = re.compile(r"^(?:SRID=\d+;|\\x)", re.I)
# In WKB, the type codes 8 to 12, plain or with thousands added for heights and measures.
_CURVE_CODES = [f"{kind + extra:04x}" for kind in range(8, 13) for extra in (0, 1000, 2000, 3000)]
_CURVE = re.compile(
    r"\s*(?:SRID=\d+;)?\s*(?:GEOMETRYCOLLECTION.*?)?(?:(?:MULTI|COMPOUND)CURVE|CIRCULARSTRING|CURVEPOLYGON|MULTISURFACE)"
    rf"|(?:\\x)?(?:01(?:{'|'.join(code[2:] + code[:2] for code in _CURVE_CODES)})00[0-9a-f]0"
    rf"|00[0-9a-f]000(?:{'|'.join(_CURVE_CODES)}))",
    re.I,
)
_HAS_Z, _HAS_M, _HAS_SRID = 0x80000000, 0x40000000, 0x20000000  # PostGIS's flags
_POINT, _LINE, _POLYGON, _ARC = 1, 2, 3, 8


def from_wkt(text: str) -> shapely.Geometry | None:
    """None if it cannot be read."""
    if text.count("(") > _DEEPEST and len(_NESTING_WORD.findall(text)) > _DEEPEST:
        return None
    return _parsed(shapely.from_wkt, text)


def from_wkb(data: bytes | None) -> shapely.Geometry | None:
    """None if it cannot be read."""
    # Shapely takes bytes that begin with a digit for hexadecimal.
    if not data or data[0] > 1 or (len(data) > _ALWAYS_SHALLOW_BYTES and not _is_shallow(data)):
        return None
    return _parsed(shapely.from_wkb, data)


def is_curve(written: object) -> TypeGuard[str | bytes]:
    """Whether WKT, WKB or hexadecimal WKB is of a kind that may hold arcs, which Shapely cannot read."""
    if isinstance(written, bytes):
        written = written[:5].hex()
    return isinstance(written, str) and bool(_CURVE.match(written))


def as_lines(curves: Iterable[str | bytes]) -> dict[str | bytes, shapely.Geometry]:
    """Those that can be read, with each arc drawn by GDAL as short straight steps."""
    if not (texts := {each: each.hex() if isinstance(each, bytes) else each.strip() for each in curves}):
        return {}
    import pyogrio

    with TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        path = Path(folder, "curves.csv")
        with path.open("w", encoding="ascii", errors="replace", newline="") as stream:
            cells = (" ".join(_PREFIX.sub("", text).split()) for text in texts.values())
            csv.writer(stream).writerows([("row", "shape"), *enumerate(cells)])
        try:
            wkb = pyogrio.raw.read(path, columns=[], GEOM_POSSIBLE_NAMES="shape", MAX_LINE_SIZE=-1)[2]
        except (RuntimeError, ValueError):
            return {}
    shapes = {each: from_wkb(data) for each, data in zip(texts, wkb, strict=False)}
    return {each: shapely.set_srid(shape, _srid(texts[each])) for each, shape in shapes.items() if shape}


def _srid(text: str) -> int:
    """PostGIS's, or 0."""
    if stated := re.match(r"SRID=(\d{1,9});", text, re.I):
        return int(stated[1])
    stated = re.match(r"(?:\\x)?01.{6}[26ae]0([0-9a-f]{6}00)", text, re.I)
    return int.from_bytes(bytes.fromhex(stated[1]), "little") if stated else 0


def _parsed(parse: Callable[..., shapely.Geometry], written: str | bytes) -> shapely.Geometry | None:
    try:
        with np.errstate(all="ignore"):
            return parse(written)
    except (shapely.errors.ShapelyError, NotImplementedError, ValueError):
        return None


def _is_shallow(data: bytes) -> bool:
    at = 0
    unread = [1]  # members, at each depth
    try:
        while unread and len(unread) <= _DEEPEST:
            if not unread[-1]:
                unread.pop()
                continue
            unread[-1] -= 1
            number = struct.Struct("<I" if data[at] else ">I")
            (code,) = number.unpack_from(data, at + 1)
            at += 9 if code & _HAS_SRID else 5
            extra, kind = divmod(code & 0xFFFF, 1000)
            point_bytes = 8 * (
                2 + bool(extra in (1, 3) or code & _HAS_Z) + bool(extra in (2, 3) or code & _HAS_M)
            )
            if kind == _POINT:
                at += point_bytes
                continue
            (count,) = number.unpack_from(data, at)
            at += 4
            if kind in (_LINE, _ARC):
                at += count * point_bytes
            elif kind == _POLYGON:
                for _ in range(count):
                    at += 4 + number.unpack_from(data, at)[0] * point_bytes
            else:
                unread.append(count)
    except (struct.error, IndexError):
        return False
    return not unread
