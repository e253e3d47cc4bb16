"""Nominatim, which finds places and addresses.

Places are looked up through OSMnx. Addresses are not, as its geocoders cannot search within an area.
"""

from functools import lru_cache
from typing import Any

import requests

from routing.network.online.client import USER_AGENT, Say, Server, osmnx_setting
from routing.support.errors import RoutingError

Box = tuple[float, float, float, float]
Match = dict[str, Any]
_MOST_MATCHES = 10
_ADDRESS_TIMEOUT_SECONDS = 15


class _Nominatim(Server):
    name = "Nominatim"
    default_address = "https://nominatim.openstreetmap.org"
    retry_seconds = (10.0, 30.0)
    seconds_between_requests = 1.0  # its usage policy

    def is_whole(self, reply: Any) -> bool:
        return isinstance(reply, list) and all(
            abs(float(match["lat"])) <= 90 and abs(float(match["lon"])) <= 180 and "display_name" in match
            for match in reply
        )


_SERVER = _Nominatim()


class _Answered(Exception):
    def __init__(self, response: requests.Response) -> None:
        self.response = response


def find_places(query: str, say: Say) -> list[Match]:
    """The matches with their outlines, best first."""
    return _SERVER.ask(lambda: _geocode(query), say)


def _geocode(query: str) -> requests.Response:
    """OSMnx sends the request, and a hook takes the reply from it.

    Left alone, it would retry a busy server without end, and give only one of the matches.
    """
    import osmnx as ox

    def take(response: requests.Response, **_: object) -> None:
        if not response.is_redirect:
            raise _Answered(response)

    ours = {
        "nominatim_url": _SERVER.address,
        "http_user_agent": USER_AGENT,
        "http_referer": USER_AGENT,
        "use_cache": False,  # it would keep an empty reply for ever
        "requests_timeout": _SERVER.timeout,
        "requests_kwargs": {**ox.settings.requests_kwargs, "stream": True, "hooks": {"response": take}},
    }
    theirs = {name: getattr(ox.settings, name) for name in ours}
    vars(ox.settings).update(ours)
    try:
        ox.geocode_to_gdf(query, which_result=_MOST_MATCHES)
    except _Answered as answered:
        return answered.response
    finally:
        vars(ox.settings).update(theirs)
    raise RoutingError(f"OSMnx {ox.__version__} hid Nominatim's reply from qroute; install OSMnx 2.1.")


def find_address(query: str, within: Box | None = None) -> tuple[float, float] | None:
    """`within` is south, west, north, east."""
    return _find_address(query, within, _SERVER.address)


@lru_cache(maxsize=1024)  # Nominatim's policy asks that answers be kept
def _find_address(query: str, within: Box | None, _server: str) -> tuple[float, float] | None:
    parameters = {"format": "json", "q": query, "limit": 1, "key": osmnx_setting("nominatim_key")}
    if within:
        south, west, north, east = within
        parameters["viewbox"] = f"{max(west, -180):.4f},{south:.4f},{min(east, 180):.4f},{north:.4f}"
        parameters["bounded"] = 1
    send = _SERVER.request("GET", "/search", params=parameters, timeout=_ADDRESS_TIMEOUT_SECONDS)
    matches = _SERVER.ask(send, lambda _: None, retry=False)
    return (float(matches[0]["lat"]), float(matches[0]["lon"])) if matches else None
