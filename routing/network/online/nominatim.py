"""Nominatim, which finds places and addresses."""

from functools import lru_cache
from typing import Any

from routing.network.online.client import Say, Server, osmnx_setting

Box = tuple[float, float, float, float]
Match = dict[str, Any]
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


def find_places(query: str, say: Say) -> list[Match]:
    """The matches with their outlines, best first."""
    return _SERVER.ask(
        "GET", "/search", say, params=_parameters(query, limit=10, polygon_geojson=1, dedupe=0)
    )


def find_address(query: str, within: Box | None = None) -> tuple[float, float] | None:
    """`within` is south, west, north, east."""
    return _find_address(query, within, _SERVER.address)


@lru_cache(maxsize=1024)  # Nominatim's policy asks that answers be kept
def _find_address(query: str, within: Box | None, _server: str) -> tuple[float, float] | None:
    parameters = _parameters(query, limit=1)
    if within:
        south, west, north, east = within
        parameters["viewbox"] = f"{max(west, -180):.4f},{south:.4f},{min(east, 180):.4f},{north:.4f}"
        parameters["bounded"] = 1
    matches = _SERVER.ask(
        "GET", "/search", lambda _: None, retry=False, params=parameters, timeout=_ADDRESS_TIMEOUT_SECONDS
    )
    return (float(matches[0]["lat"]), float(matches[0]["lon"])) if matches else None


def _parameters(query: str, **options: int) -> dict[str, Any]:
    return {"format": "json", "q": query, "key": osmnx_setting("nominatim_key"), **options}
