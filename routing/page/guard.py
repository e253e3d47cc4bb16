"""Keeps other sites from using the server through a visitor's browser, and so from spending QPU time.

A site can send requests from its own page, which the Origin header gives away. Or it can point its own name at
this machine (DNS rebinding), which the Host header gives away.
"""

import ipaddress
import socket
from collections.abc import Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cache
from urllib.parse import urlsplit

import streamlit as st
from starlette.datastructures import Headers
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.websockets import WebSocketClose

from routing.support.errors import quoted

_PROXY_HEADERS = ("forwarded", "x-forwarded-for", "x-forwarded-host", "x-forwarded-proto", "x-real-ip")
_LOCAL_SUFFIXES = (
    ".localhost",
    ".local",
    ".internal",
    ".home.arpa",
)  # no site on the internet can have these
_DEFAULT_PORTS = {"http": 80, "https": 443}


@dataclass(frozen=True)
class Site:
    """Where the server is meant to be reached."""

    port: int
    names: tuple[str, ...] = ()  # that its owner gave; `*` stands for any text
    takes_any_origin: bool = False

    def refusal(self, headers: Mapping[str, str], *, changes_state: bool) -> str | None:
        """Why a request with these headers is refused; None if it is not."""
        if not self._is_own_host(headers):
            name = _split(headers.get("host", ""))[0]
        elif changes_state and not self._is_own_origin(headers):
            name = _split(headers["origin"])[0]
        else:
            return None
        return (
            f"This server does not take requests for or from {quoted(name)}. "
            "If that name is yours, start it with `--allow-host` and the name."
        )

    def _is_own_host(self, headers: Mapping[str, str]) -> bool:
        name, port = _split(headers.get("host", ""))
        # A rebinding site can make up a proxy's headers, but the browser then names our own port.
        is_proxied = any(header in headers for header in _PROXY_HEADERS) and (port or 80) != self.port
        return bool(name) and (_is_local(name) or self._is_named(name) or is_proxied)

    def _is_own_origin(self, headers: Mapping[str, str]) -> bool:
        if "origin" not in headers or self.takes_any_origin:  # a browser always sends one
            return True
        origin = headers["origin"]
        name, port = _split(origin)
        port = port or _DEFAULT_PORTS.get(origin.partition(":")[0])
        hosts = headers["host"], headers.get("x-forwarded-host", "").split(",")[0].strip()
        # A proxy may leave the port out of the Host header, or put our own address there.
        is_same = any(_split(host) in ((name, port), (name, None)) for host in hosts)
        is_vouched_for = headers.get("sec-fetch-site") == "same-origin" and _is_local(name)
        return bool(name) and (is_same or is_vouched_for or self._is_named(name))

    def _is_named(self, name: str) -> bool:
        return any(fnmatchcase(name, pattern) for pattern in self.names)


class Guard:
    """Stands before all of Streamlit's routes too, as the paper's view can start a job through those."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        app = self._app
        if scope["type"] != "lifespan":
            changes_state = scope.get("method") == "POST"  # Streamlit checks a WebSocket's origin itself
            if refusal := _site().refusal(Headers(scope=scope), changes_state=changes_state):
                app = (
                    JSONResponse({"error": refusal}, 403) if scope["type"] == "http" else WebSocketClose(1008)
                )
        await app(scope, receive, send)


@cache
def _site() -> Site:
    addresses = [st.get_option("server.address") or "", st.get_option("browser.serverAddress")]
    if addresses[0] in ("", "0.0.0.0", "::"):
        addresses += [socket.gethostname(), socket.getfqdn()]
    names = [name for name, _ in map(_split, addresses) if not _is_local(name)]
    for option in ("server.allowedHosts", "server.corsAllowedOrigins"):
        names += [_split(each)[0] for each in st.get_option(option)]
    return Site(st.get_option("server.port"), tuple(names), not st.get_option("server.enableCORS"))


def _split(address: str) -> tuple[str, int | None]:
    """The name and port in a host or an origin. The name is empty if there is none."""
    try:
        parts = urlsplit(address if "//" in address else f"//{address}")
        return (parts.hostname or "").rstrip("."), parts.port
    except ValueError:
        return "", None


def _is_local(name: str) -> bool:
    """Whether it is an address, or a name that only the visitor's own network can give out."""
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return "." not in name or name.endswith(_LOCAL_SUFFIXES)
    return True
