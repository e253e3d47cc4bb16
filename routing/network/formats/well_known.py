"""WKT and WKB. GEOS reads nested geometry by recursion, and crashes the process on deep nesting."""

import re
import struct
from collections.abc import Callable

import numpy as np
import shapely

_DEEPEST = 20
_ALWAYS_SHALLOW_BYTES = 2_000
_NESTING_WORD = re.compile("COLLECTION|CURVE|SURFACE", re.I)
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
