"""A loopback stand-in for Nominatim and Overpass.

with osm_server() as server:  # serves Testville, and points qroute at itself
    server.replay(roads / "replies" / "piedmont")
    server.fail("overpass", "429", times=1)
"""

import json
import math
import os
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple
from unittest import mock
from urllib.parse import parse_qsl, urlsplit

from tests.network import testville

_SERVICES = {"/search": "nominatim", "/interpreter": "overpass"}


class Seen(NamedTuple):
    service: str
    parameters: dict
    user_agent: str


class OsmServer(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.replies = {"nominatim": testville.nominatim_reply(), "overpass": testville.overpass_reply()}
        self.seen = []
        self.faults = {}
        self.status = None  # the text of Overpass's status page, if it has one
        self.closing = threading.Event()

    def replay(self, folder):
        """Serve the folder's nominatim.json and overpass.json."""
        self.replies.update({path.stem: json.loads(path.read_bytes()) for path in folder.glob("*.json")})

    def fail(self, service, fault, times=math.inf, after=0):
        """`fault` is an HTTP status as text, or a name from `_Handler.answer`. `after` requests succeed first."""
        first = len(self.asked(service)) + after
        self.faults[service] = fault, first, first + times

    def asked(self, service):
        return [each.parameters for each in self.seen if each.service == service]


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.answer(urlsplit(self.path).query)

    def do_POST(self):
        self.answer(self.rfile.read(int(self.headers["Content-Length"])).decode())

    def answer(self, query):
        server = self.server
        service = _SERVICES.get(urlsplit(self.path).path)
        if service is None:
            has_page = self.path == "/status" and server.status
            self.send(server.status.encode() if has_page else b"Not found", 200 if has_page else 404)
            return
        server.seen.append(Seen(service, dict(parse_qsl(query)), self.headers["User-Agent"]))
        fault, first, last = server.faults.get(service, (None, 0, 0))
        reply = server.replies[service]
        body = json.dumps(reply).encode()
        match fault if first < len(server.asked(service)) <= last else None:
            case None:
                self.send(body)
            case "empty":
                self.send(b"[]" if service == "nominatim" else b'{"elements": []}')
            case "remark":
                self.send(json.dumps({**reply, "remark": "runtime error: Query timed out"}).encode())
            case "missing nodes":
                self.send(json.dumps({"elements": reply["elements"][3:]}).encode())
            case "cut off":
                self.send(body[: len(body) // 2])
            case "dropped":
                self.send(body[: len(body) // 2], length=len(body))
            case "html":
                self.send(b"<html>Sign in to use this network</html>")
            case "other json":
                self.send(b'{"error": "unknown"}')
            case "silent":
                server.closing.wait(30)
            case "retry after 70":
                self.send(b"", 429, retry_after="70")
            case "retry after an hour":
                self.send(b"", 429, retry_after="3600")
            case status:
                self.send(b'{"error": "failed"}', int(status))

    def send(self, body, status=200, *, length=None, retry_after=None):
        self.send_response(status)
        self.send_header("Content-Type", "application/json")
        self.send_header("Content-Length", str(length or len(body)))
        if retry_after:
            self.send_header("Retry-After", retry_after)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@contextmanager
def osm_server():
    """The addresses are set in the environment, so processes started inside the block use the server too."""
    with OsmServer() as server:
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        try:
            with mock.patch.dict(os.environ, QROUTE_NOMINATIM_URL=server.url, QROUTE_OVERPASS_URL=server.url):
                yield server
        finally:
            server.closing.set()
            server.shutdown()
            thread.join()
