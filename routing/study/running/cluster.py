"""A study on a Dask cluster."""

import logging
import pickle
import threading
import time
from collections.abc import Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from contextlib import contextmanager, suppress
from functools import cached_property
from typing import TYPE_CHECKING, Any

from routing import __version__
from routing.study.running.backlog import Backlog
from routing.study.running.payload import Payload
from routing.study.storage.rows import Job, Outcome
from routing.support.errors import RoutingError, first_line, quoted

if TYPE_CHECKING:
    from routing.study.running.worker import Worker

try:
    import distributed
except ImportError:
    raise RoutingError(
        "A study on a cluster needs Dask; run `pip install 'qroute[cluster]'`, or leave out --scheduler."
    ) from None

CONNECT_SECONDS = 10.0
_COUNT_WORKERS_SECONDS = 2.0
_BATCHES_AHEAD = 2
_ONE_AT_A_TIME = threading.Lock()  # trips in the threads of one process would spoil each other's timings
_log = logging.getLogger("routing")


class _PayloadPlugin(distributed.WorkerPlugin):
    """The scheduler sends it once to each worker, even to one that joins later."""

    def __init__(self, packed: bytes) -> None:
        self.packed = packed

    @cached_property
    def worker(self) -> "Worker":
        return pickle.loads(self.packed).worker()


def run_on_cluster(payload: Payload, backlog: Backlog, address: str) -> Generator[list[Outcome], None, None]:
    """The scheduler itself gives a dead worker's batches to another."""
    with _connected(address) as client:
        try:
            with _payload_sent(client, payload) as name:
                yield from _run(client, name, backlog)
        except distributed.KilledWorker:
            raise RoutingError(
                "The cluster's workers keep dying; give them more memory, then run the study again to resume."
            ) from None
        except (OSError, CancelledError, RuntimeError, ImportError) as error:
            is_lost = client.status != "running" or isinstance(error, OSError | CancelledError)
            raise RoutingError(
                f"The scheduler at {address} was lost; run the study again to resume."
                if is_lost
                else f"The cluster cannot run the study ({first_line(error)}); "
                f"install qroute {__version__} on the scheduler and on every worker."
            ) from error


def _run(client: Any, name: str, backlog: Backlog) -> Iterator[list[Outcome]]:
    executor = client.get_executor(pure=False)
    running: set[Future[list[Outcome]]] = set()
    threads = -1  # not counted yet
    next_count = 0.0
    while backlog or running:
        if time.monotonic() > next_count:
            before = threads
            threads = sum(client.nthreads().values())
            next_count = time.monotonic() + _COUNT_WORKERS_SECONDS
            if before and not threads:
                _log.warning("The cluster has no workers; waiting for one to join.")
        while backlog and len(running) < _BATCHES_AHEAD * max(threads, 1):
            running.add(executor.submit(_run_batch, name, __version__, backlog.take(max(threads, 1))))
        done, running = wait(running, _COUNT_WORKERS_SECONDS, FIRST_COMPLETED)
        for future in done:
            yield backlog.record_times(future.result())


@contextmanager
def _connected(address: str) -> Iterator[Any]:
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise RoutingError(
            f"No Dask scheduler answers at {quoted(address)} ({first_line(error)}); "
            "start one with `dask scheduler`, and give the address that it prints."
        ) from None
    # While closing, the client logs a traceback for a scheduler that is gone; we give a sentence instead.
    log = logging.getLogger("distributed.client")
    level = log.level
    try:
        yield client
    finally:
        log.setLevel(logging.CRITICAL)
        client.close()
        log.setLevel(level)


@contextmanager
def _payload_sent(client: Any, payload: Payload) -> Iterator[str]:
    name = f"qroute-{client.id}"
    try:
        client.register_plugin(_PayloadPlugin(payload.pack()), name=name)
        yield name
    finally:
        if client.status == "running":
            with suppress(Exception):  # it must not hide why the study stopped
                client.unregister_worker_plugin(name)


def _run_batch(name: str, version: str, batch: list[Job]) -> list[Outcome]:
    if version != __version__:
        raise RoutingError(f"A worker has qroute {__version__}; install {version}, as here, on every worker.")
    with _ONE_AT_A_TIME:
        plugin: Any = distributed.get_worker().plugins[name]
        return plugin.worker.run(batch)
