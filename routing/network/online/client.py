"""Asking a shared public server: one request at a time, bounded retries, and no partial replies."""

import json
import os
import re
import sys
import threading
import time
from collections.abc import Callable, Sequence
from typing import Any
from urllib.parse import urlsplit

import requests

from routing import __version__
from routing.network import limits
from routing.support.errors import RoutingError

Say = Callable[[str], object]
Send = Callable[[], requests.Response]

USER_AGENT = f"qroute/{__version__} (road routes by annealing)"
TIMEOUT_SECONDS = 180
LONGEST_WAIT_SECONDS = 300.0
_BUSY_STATUSES = (429, 502, 503, 504)


class BusyError(Exception):
    """A failure that may pass. The message continues a sentence that starts with the server's name."""

    def __init__(self, reason: str, *, status: int = 200, retry_after: float = 0.0) -> None:
        super().__init__(reason)
        self.status, self.retry_after = status, retry_after


class Server:
    """A subclass names the service, and says what a whole reply is and how long to wait for another try."""

    name: str
    default_address: str
    retry_seconds: Sequence[float]
    seconds_between_requests = 0.0

    def __init__(self) -> None:
        self._one_at_a_time = threading.Lock()
        self._last_request = -self.seconds_between_requests

    @property
    def address(self) -> str:
        given = os.environ.get(self._variable) or osmnx_setting(f"{self.name.lower()}_url")
        return re.sub(r"(/interpreter|/search)?/*$", "", given or self.default_address)

    def is_whole(self, reply: Any) -> bool:
        """May raise BusyError, or one of Python's own errors if the reply has the wrong form."""
        raise NotImplementedError

    def advised_wait(self, busy: BusyError) -> float:
        return busy.retry_after

    @property
    def timeout(self) -> float:
        return min(TIMEOUT_SECONDS, osmnx_setting("requests_timeout") or TIMEOUT_SECONDS)

    def ask(self, send: Send, say: Say, *, retry: bool = True) -> Any:
        """The JSON reply to the request that `send` makes."""
        waits = list(self.retry_seconds) if retry else []
        while True:
            try:
                with self._one_at_a_time:
                    return self._parsed(self.body(send, say))
            except BusyError as busy:
                wait = max(waits.pop(0), self.advised_wait(busy)) if waits else None
                if wait is None or wait > LONGEST_WAIT_SECONDS:
                    raise self._error(f"{self.name} {busy}; try later") from None
                say(f"{self.name} {busy}; trying again in {wait:.0f} s")
                time.sleep(wait)

    def request(self, method: str, path: str, **arguments: Any) -> Send:
        """A plain request, with the arguments of `requests.request`."""
        arguments = {
            **(osmnx_setting("requests_kwargs") or {}),  # a user's proxies or certificates
            "hooks": None,  # a place may be being looked up, under a hook of its own
            "timeout": self.timeout,
            "headers": {"User-Agent": USER_AGENT, "Referer": USER_AGENT, "Accept-Language": "en"},
            "stream": True,
            **arguments,
        }
        return lambda: requests.request(method, self.address + path, **arguments)

    def body(self, send: Send, say: Say) -> bytes:
        if (too_soon := self._last_request + self.seconds_between_requests - time.monotonic()) > 0:
            time.sleep(too_soon)
        try:
            with send() as response:
                self._check_status(response)
                return self._read(response, say)
        except (requests.RequestException, ValueError) as error:
            fault = "cannot be reached"
            if isinstance(error, requests.exceptions.ChunkedEncodingError):
                fault = "broke off its reply"
            elif isinstance(error, requests.Timeout) or "timed out" in str(error):
                fault = "did not answer in time"
            raise self._error(
                f"{self.name} at {_host(self.address)} {fault}; check your connection"
            ) from None
        finally:
            self._last_request = time.monotonic()

    @property
    def _variable(self) -> str:
        return f"QROUTE_{self.name.upper()}_URL"

    def _error(self, cause_and_mend: str) -> RoutingError:
        return RoutingError(f"{cause_and_mend}, or set {self._variable} to another server.")

    def _check_status(self, response: requests.Response) -> None:
        status = response.status_code
        if status in _BUSY_STATUSES:
            after = response.headers.get("Retry-After", "")
            retry_after = float(after) if after.isdecimal() else 0.0
            raise BusyError(f"is busy (HTTP {status})", status=status, retry_after=retry_after)
        if not response.ok:
            raise self._error(f"{self.name} refused the request (HTTP {status}); try later")

    def _read(self, response: requests.Response, say: Say) -> bytes:
        body, report_at = bytearray(), 1_000_000
        for chunk in response.iter_content(1 << 20):
            body += chunk
            if len(body) > limits.MAX_FILE_BYTES:
                raise RoutingError(
                    f"{self.name}'s reply is over {limits.MAX_FILE_BYTES / 1e6:.0f} MB; ask for a smaller area."
                )
            if len(body) >= report_at:
                say(f"Received {len(body) / 1e6:.0f} MB")
                report_at = min(2 * len(body), len(body) + 10_000_000)
        return bytes(body)

    def _parsed(self, body: bytes) -> Any:
        try:
            if self.is_whole(reply := json.loads(body)):
                return reply
        except (LookupError, TypeError, ValueError, RecursionError):
            pass
        raise self._error(f"{self.name}'s reply is cut off or makes no sense; try again")


def osmnx_setting(name: str) -> Any:
    """A program that has pointed OSMnx at its own servers means the same for qroute."""
    return getattr(sys.modules.get("osmnx.settings"), name, None)


def _host(address: str) -> str:
    try:
        return urlsplit(address).hostname or address
    except ValueError:
        return address
