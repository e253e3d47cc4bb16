"""Overpass, which gives the streets of an area with their restrictions, barriers and ferries.

It is asked directly, as OSMnx fetches no relations, drops barriers, and cannot resume a download in parts.
"""

import gzip
import hashlib
import json
import math
import re
import time
import zlib
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from routing.network.formats.osm.overpass import Element, reports_failure
from routing.network.online.client import BusyError, Say, Server
from routing.network.rules import tags
from routing.support.errors import RoutingError, quoted
from routing.support.files import atomic_file, cache_folder

_PART_FORMAT_VERSION = 1
_PART_LIFE_SECONDS = 24 * 3600  # older parts would join streets of different dates
_QUERY_SECONDS = 180
_QUEUE_AND_REPLY_SECONDS = 60  # a query may wait 15 s for a slot before its own time starts
_STATUS_TIMEOUT_SECONDS = 10
_FERRY_APPROACH_METRES = 500
_SLOT_FREES = re.compile(r"Slot available after:[^\n]*? in (\d{1,9}) seconds")


class _Overpass(Server):
    name = "Overpass"
    default_address = "https://overpass-api.de/api"
    retry_seconds = (30.0, 60.0)  # its operators ask for 30 s at least

    @property
    def timeout(self) -> float:
        """Longer than the query may run, unless the program has told OSMnx to give up sooner than usual."""
        asked = super().timeout
        return asked if asked < _QUERY_SECONDS else _QUERY_SECONDS + _QUEUE_AND_REPLY_SECONDS

    def is_whole(self, reply: Any) -> bool:
        if isinstance(reply, dict) and reports_failure(reply):
            raise BusyError(f"gave only part of the town ({quoted(reply['remark'], 120)})")
        return isinstance(reply["elements"], list)

    def advised_wait(self, busy: BusyError) -> float:
        return max(busy.retry_after, self._seconds_to_a_slot() if busy.status == 429 else 0.0)

    def _seconds_to_a_slot(self) -> float:
        try:
            status = self.body(
                self.request("GET", "/status", timeout=_STATUS_TIMEOUT_SECONDS), lambda _: None
            )
        except (RoutingError, BusyError):  # not every server has the page
            return 0.0
        text = status.decode(errors="replace")
        if re.search(r"[1-9]\d* slots? available now", text):
            return 0.0
        return min((int(seconds) + 1.0 for seconds in _SLOT_FREES.findall(text)), default=0.0)


_SERVER = _Overpass()


def fetch_elements(polygons: Sequence[Any], mode: str, say: Say) -> list[Element]:
    """One request for each polygon. Finished parts stay on disk until `forget_parts`, for another try."""
    if len(polygons) == 1:
        return _ask(_query(polygons[0], mode), say)
    _remove_old_parts()
    elements = []
    for done, polygon in enumerate(polygons):
        path = _part_path(polygon, mode)
        part = _kept_part(path)
        say(f"Part {done + 1} of {len(polygons)}{'' if part is None else ' was kept from the last try'}")
        if part is None:
            try:
                part = _ask(_query(polygon, mode), say)
            except RoutingError as error:
                kept = f" Another try today starts from part {done + 1} of {len(polygons)}." if done else ""
                raise RoutingError(f"{error}{kept}") from None
            _keep_part(path, part)
        elements += part
    return elements


def forget_parts(polygons: Sequence[Any], mode: str) -> None:
    for polygon in polygons:
        with suppress(OSError):
            _part_path(polygon, mode).unlink()


def _ask(query: str, say: Say) -> list[Element]:
    return _SERVER.ask(_SERVER.request("POST", "/interpreter", data={"data": query}), say)["elements"]


def _query(polygon: Any, mode: str) -> str:
    wait = _SERVER.timeout
    seconds = math.ceil(max(wait - _QUEUE_AND_REPLY_SECONDS, wait / 2))
    return _written_query(polygon, mode, seconds, _rarer_ways(mode))


def _rarer_ways(mode: str) -> list[str]:
    """Filters for the ways that are part of a town though their kind is not a usual one."""
    kinds = "|".join(sorted(tags.OPEN_IF_SIGNED[mode] - tags.highway_kinds(mode)))
    keys, signs = "|".join(tags.SIGNED_FOR[mode]), "|".join(sorted(tags.SIGNS))
    platforms = [] if mode == "drive" else [f'["{key}"="platform"]' for key in tags.PLATFORM_KEYS]
    signed = f'["highway"~"^({kinds})$"][~"^({keys})(:forward|:backward)?$"~"^({signs})$"]'
    return [signed, *platforms]


def _written_query(polygon: Any, mode: str, seconds: int, rarer_ways: Sequence[str]) -> str:
    corners = " ".join(f"{lat:.6f} {lon:.6f}" for lon, lat in polygon.exterior.coords)
    inside = f"(poly:'{corners}')"
    is_street = f'["highway"~"^({"|".join(sorted(tags.highway_kinds(mode)))})$"]'
    squares = "" if mode == "drive" else f'relation["type"="multipolygon"]{is_street}{inside};'
    piers = "" if mode == "drive" else f'way["man_made"="pier"]{inside};'
    statements = [
        f"[out:json][timeout:{seconds}]",
        f"way{is_street}{inside}->.streets",
        f'(relation["route"="ferry"]{inside};{squares})->.shapes',
        f'(way["route"="ferry"]{inside};way(r.shapes);{piers})->.extras',
    ]
    if rarer_ways:
        statements += [
            f"(.streets;{''.join(f'way{each}{inside};' for each in rarer_ways)})->.streets",
            f'(.extras;way["route"="shuttle_train"]{inside};)->.extras',
        ]
    ways = ".streets;.extras;way(r.turns);"
    if mode == "drive":  # a landing is usually reached by service roads, which a town for driving leaves out
        statements += [
            "node(w.extras)->.sailed",
            'way(bn.sailed)["highway"]->.landings',
            f'way(around.landings:{_FERRY_APPROACH_METRES})["highway"="service"]->.approaches',
        ]
        ways += ".approaches;"
    statements += [
        'relation(bw.streets)["type"~"^restriction"]->.turns',
        f"({ways})->.ways",
        "node(w.ways)->.points",
        '(.ways;.turns;.shapes;node.points["barrier"];)',
        "out body",
        ".points out skel qt",
    ]
    return "".join(f"{statement};" for statement in statements)


def _part_path(polygon: Any, mode: str) -> Path:
    """Named by the query as release 0.2 wrote it, so that the parts which that release kept are found."""
    query = _written_query(polygon, mode, _QUERY_SECONDS, ())
    key = hashlib.sha256(f"{_SERVER.address} {query}".encode()).hexdigest()[:24]
    return cache_folder() / "downloads" / f"{key}.json.gz"


def _kept_part(path: Path) -> list[Element] | None:
    with suppress(OSError, EOFError, zlib.error, ValueError, LookupError, TypeError):
        kept = json.loads(gzip.decompress(path.read_bytes()))
        if kept["version"] == _PART_FORMAT_VERSION:
            return kept["elements"]
    return None


def _keep_part(path: Path, elements: list[Element]) -> None:
    text = json.dumps({"version": _PART_FORMAT_VERSION, "elements": elements})
    with suppress(RoutingError), atomic_file(path) as stream:  # a full cache only costs time
        stream.write(gzip.compress(text.encode(), compresslevel=1))


def _remove_old_parts() -> None:
    for path in (cache_folder() / "downloads").glob("*.json.gz"):
        with suppress(OSError):
            if time.time() - path.stat().st_mtime > _PART_LIFE_SECONDS:
                path.unlink()
