"""A class opens the page all at once: how long each visitor waits, and what the server takes.

    python benchmarks/classroom.py

Each visitor is a thread that makes the page's own requests: Streamlit's session, the trip, the streets, and the news
until every row is there. They run on the same cores as the server. Drawing is left out, as it is not
the server's work.
"""

import json
import sys
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress
from http.client import HTTPConnection
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple
from urllib.parse import urlsplit

import psutil
from common import print_table
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import connect

sys.path.append(str(Path(__file__).parent.parent))
from tests.page.browser import served


class Waits(NamedTuple):
    quick: float  # for Dijkstra's row and the CPU's
    whole: float  # for the simulated chip's too


class Peak:
    """The most memory, processes and threads that the server and its children have while the block runs."""

    def __init__(self, server: psutil.Process) -> None:
        self.bytes = self.processes = self.threads = 0
        self._server, self._done = server, threading.Event()
        self._watcher = threading.Thread(target=self._watch)

    def __enter__(self) -> "Peak":
        self._watcher.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._done.set()
        self._watcher.join()

    def _watch(self) -> None:
        while not self._done.wait(0.1):
            with suppress(psutil.NoSuchProcess):
                family = [self._server, *self._server.children(recursive=True)]
                self.bytes = max(self.bytes, sum(each.memory_info().rss for each in family))
                self.processes = max(self.processes, len(family))
                self.threads = max(self.threads, self._server.num_threads())


def visit(address: str, name: str, link: dict[str, str], start: float) -> Waits:
    host = urlsplit(address).netloc
    with ExitStack() as stack:
        session = stack.enter_context(
            connect(f"ws://{host}/_stcore/stream", max_size=None, open_timeout=120, proxy=None)
        )
        run_script = BackMsg()
        run_script.rerun_script.query_string = ""
        session.send(run_script.SerializeToString())
        while ForwardMsg.FromString(session.recv()).WhichOneof("type") != "script_finished":
            pass
        connection = stack.enter_context(closing(HTTPConnection(host)))

        def ask(action: str, encoding: str = "identity", **asked: Any) -> bytes:
            headers = {"X-Qroute-Visit": name, "Accept-Encoding": encoding}
            connection.request("POST", f"/qroute/{action}", json.dumps(asked), headers)
            reply = connection.getresponse()
            assert reply.status == 200, reply.read()
            return reply.read()

        news = json.loads(ask("compare", link=link, turn=0))
        ask("streets", "gzip")
        known: list[str] = []
        quick = 0.0
        while True:
            known += news["parts"]
            routed = {row["id"] for row in news["rows"] if row.get("route")}
            if not quick and routed >= {"dijkstra", "sa"}:
                quick = time.perf_counter() - start
            if not news["isBusy"]:
                assert quick
                assert "qpu-sim" in routed
                return Waits(quick, time.perf_counter() - start)
            news = json.loads(ask("news", version=news["version"], known=known))


def classes(address: str) -> Iterator[list[object]]:
    """Each class asks for seeds that no earlier one did, so it finds nothing solved."""
    (server,) = psutil.Process().children()
    visit(address, "warm-up", {"seed": "0"}, time.perf_counter())
    alone = None
    for title, seeds in (
        ("1 visitor", [1]),
        ("100 visitors, the example", [2] * 100),
        ("30 visitors, each with a seed of their own", range(3, 33)),
    ):
        with Peak(server) as peak, ThreadPoolExecutor(len(seeds)) as pool:
            start = time.perf_counter()
            visits = [
                pool.submit(visit, address, f"{title} {number}", {"seed": str(seed)}, start)
                for number, seed in enumerate(seeds)
            ]
            quick, whole = zip(*(each.result() for each in visits), strict=True)
        alone = alone or max(whole)
        yield [
            title,
            *(f"{seconds:.1f} s" for seconds in (max(quick), median(whole), max(whole))),
            f"{max(whole) / alone:.1f}",
            f"{peak.bytes / 1e9:.2f} GB",
            peak.processes,
            peak.threads,
        ]


if __name__ == "__main__":
    headings = ["Class", "Dijkstra and CPU, last", "All rows, median", "All rows, last", "Over one visitor's"]
    with served("routing", "app", "--no-browser", "--port") as running:
        print_table([*headings, "Memory", "Processes", "Threads"], classes(running))
