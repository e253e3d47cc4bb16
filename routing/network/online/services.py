"""Nominatim and Overpass, reached through OSMnx with bounded retries and no partial replies."""

import os
import re
import socket
import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from typing import Any
from urllib.parse import urlsplit

import osmnx as ox
import requests
from osmnx._errors import CacheOnlyInterruptError, InsufficientResponseError, ResponseStatusCodeError
from osmnx._nominatim import _nominatim_request

from routing import __version__
from routing.network import limits
from routing.support.errors import RoutingError, first_line

Say = Callable[[str], object]
Box = tuple[float, float, float, float]

USER_AGENT = f"qroute/{__version__} (road routes by annealing; OSMnx/{ox.__version__})"
RETRY_SECONDS = (10.0, 30.0)
TIMEOUT_SECONDS = 180
_LONGEST_WAIT = 60.0
# OSMnx's settings are global, and both services ask for one request at a time.
_ONE_AT_A_TIME = threading.Lock()


class _BusyError(Exception):
    def __init__(self, reason: str, retry_after: float | None = None) -> None:
        super().__init__(reason)
        self.retry_after = retry_after


def find_place(query: str, say: Say) -> dict[str, Any] | None:
    """Nominatim's best match with an outline or, failing that, its best match."""
    matches = _replies("Nominatim", lambda: _search(query, limit=10, polygon_geojson=1, dedupe=0), say)[0]
    outlined = [each for each in matches if (each.get("geojson") or {}).get("type", "").endswith("Polygon")]
    return max(outlined or matches, key=lambda each: each.get("importance") or 0, default=None)


def find_address(query: str, within: Box | None = None) -> tuple[float, float] | None:
    """`within` is south, west, north, east."""
    return _find_address(query, within, _address_of("Nominatim"))


@lru_cache(maxsize=1024)  # Nominatim's policy asks that answers be kept
def _find_address(query: str, within: Box | None, _server: str) -> tuple[float, float] | None:
    options: dict[str, int | str] = {"limit": 1}
    if within:
        south, west, north, east = within
        options.update(viewbox=f"{west:.4f},{south:.4f},{east:.4f},{north:.4f}", bounded=1)
    matches = _replies("Nominatim", lambda: _search(query, **options), lambda _: None, waits=(), timeout=15)[
        0
    ]
    return (float(matches[0]["lat"]), float(matches[0]["lon"])) if matches else None


def fetch_elements(polygon: Any, way_filter: str, say: Say) -> list[dict[str, Any]]:
    """The raw ways and nodes in and around a polygon. OSMnx's graph would have lost the tags we need."""

    def ask() -> None:
        with suppress(CacheOnlyInterruptError, InsufficientResponseError):
            ox.graph_from_polygon(polygon, custom_filter=way_filter)

    return [element for reply in _replies("Overpass", ask, say) for element in reply["elements"]]


def _search(query: str, **options: int | str) -> None:
    # OSMnx's public geocoders cannot search within an area, and fail on a match that is a point.
    _nominatim_request(OrderedDict(format="json", q=query, **options))


def _address_of(service: str) -> str:
    name = f"{service.lower()}_url"
    return os.environ.get(f"QROUTE_{name.upper()}") or getattr(ox.settings, name)


def _replies(
    service: str,
    ask: Callable[[], None],
    say: Say,
    *,
    waits: tuple[float, ...] | None = None,
    timeout: float | None = None,
) -> list[Any]:
    """Every JSON reply to the requests that `ask` makes, provided that all of them are whole."""
    replies: list[Any] = []

    def keep(response: requests.Response, **_: object) -> None:
        if not response.is_redirect:
            replies.append(_checked(service, response, say))

    address = _address_of(service)
    mend = f"or set QROUTE_{service.upper()}_URL to another server."
    remaining = list(RETRY_SECONDS if waits is None else waits)
    while True:
        replies.clear()
        try:
            with _settings(service, re.sub(r"(/interpreter|/search)?/*$", "", address), keep, timeout):
                ask()
            return replies
        except _BusyError as busy:
            if not remaining or (busy.retry_after or 0) > _LONGEST_WAIT:
                raise RoutingError(f"{service} {busy}, so nothing was kept; try later, {mend}") from None
            wait = remaining.pop(0)
            wait = wait if busy.retry_after is None else busy.retry_after
            say(f"{service} {busy}; trying again in {wait:.0f} s")
            time.sleep(wait)
        except requests.RequestException as error:
            fault = "cannot be reached"
            if isinstance(error, requests.exceptions.ChunkedEncodingError):
                fault = "broke off its reply"
            elif isinstance(error, requests.Timeout) or "timed out" in str(error):
                fault = "did not answer in time"
            host = urlsplit(address).hostname or address
            raise RoutingError(f"{service} at {host} {fault}; check your connection, {mend}") from None
        except (ValueError, ResponseStatusCodeError) as error:
            raise RoutingError(
                f"The request to {service} failed ({first_line(error)}); retry, {mend}"
            ) from None


def _checked(service: str, response: requests.Response, say: Say) -> Any:
    """Raising here, in a response hook, is what stops OSMnx from retrying for ever."""
    if response.status_code in (429, 502, 503, 504):
        after = response.headers.get("Retry-After", "")
        raise _BusyError(
            f"is busy (HTTP {response.status_code})", float(after) if after.isdecimal() else None
        )
    if not response.ok:
        raise RoutingError(
            f"{service} refused the request (HTTP {response.status_code}); "
            f"try later, or set QROUTE_{service.upper()}_URL to another server."
        )
    body, report_at = bytearray(), 1_000_000
    for chunk in response.iter_content(1 << 20):
        body += chunk
        if len(body) > limits.MAX_FILE_BYTES:
            raise RoutingError(
                f"{service}'s reply is over {limits.MAX_FILE_BYTES / 1e6:.0f} MB; ask for a smaller area."
            )
        if len(body) >= report_at:
            say(f"Received {len(body) / 1e6:.0f} MB")
            report_at = min(2 * len(body), len(body) + 10_000_000)
    response._content = bytes(body)  # OSMnx reads the body again
    try:
        reply = response.json()
        if service == "Nominatim":
            whole = isinstance(reply, list) and all(map(_is_match, reply))
        elif "remark" in reply:
            raise _BusyError(f"gave only part of the town ({str(reply['remark'])[:120]!r})")
        else:
            whole = isinstance(reply["elements"], list)
    except (KeyError, TypeError, ValueError):
        whole = False
    if not whole:
        raise RoutingError(
            f"{service}'s reply is cut off or makes no sense, so nothing was kept; "
            f"try again, or set QROUTE_{service.upper()}_URL to another server."
        )
    return reply


def _is_match(match: dict[str, Any]) -> bool:
    return abs(float(match["lat"])) <= 90 and abs(float(match["lon"])) <= 180 and "display_name" in match


@contextmanager
def _settings(service: str, address: str, hook: Callable[..., None], timeout: float | None) -> Iterator[None]:
    with _ONE_AT_A_TIME:
        ours = {
            f"{service.lower()}_url": address,
            "http_user_agent": USER_AGENT,
            "http_referer": USER_AGENT,
            "doh_url_template": None,
            "use_cache": False,  # it would keep empty replies for ever
            "cache_only_mode": True,
            "overpass_rate_limit": False,  # its status poll can sleep without end; we back off on 429
            "default_access": "",
            "requests_timeout": timeout or min(TIMEOUT_SECONDS, ox.settings.requests_timeout),
            "requests_kwargs": {**ox.settings.requests_kwargs, "stream": True, "hooks": {"response": hook}},
        }
        theirs = {name: getattr(ox.settings, name) for name in ours}
        look_up = socket.getaddrinfo  # OSMnx replaces it, to pin the server's address for good
        vars(ox.settings).update(ours)
        try:
            yield
        finally:
            vars(ox.settings).update(theirs)
            socket.getaddrinfo = look_up
