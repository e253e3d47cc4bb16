"""A study on this machine's cores. Each new process imports this module first, so it imports little."""

import gc
import logging
import multiprocessing
import os
import pickle
import signal
import threading
from collections import Counter
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, ThreadPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from multiprocessing.connection import Connection
from typing import TYPE_CHECKING

from routing.support.errors import RoutingError

if TYPE_CHECKING:
    from routing.study.running.backlog import Backlog
    from routing.study.running.payload import Payload
    from routing.study.running.worker import Worker
    from routing.study.storage.rows import Job, Outcome

Submit = Callable[[list["Job"]], Future[list["Outcome"]]]  # gives one worker a batch

MAX_WORKERS = 256
_BATCHES_AHEAD = 2
_MAX_DEATHS = 3
_FEW_WORKERS = 8  # with more, keeping the journal would disturb the timings of trips run beside it
_log = logging.getLogger("routing")
_worker: "Worker"


def run_locally(
    payload: "Payload", backlog: "Backlog", *, workers: int, meanwhile: Callable[[], object]
) -> Generator[list["Outcome"], None, None]:
    """`meanwhile` is work for later, which this process may do now, while the others have trips to run."""
    workers = min(workers, len(backlog))
    if workers > 1:
        yield from _run_in_parallel(payload, backlog, workers, meanwhile)
        return
    worker = payload.worker()
    while backlog:
        yield backlog.record_times(worker.run(backlog.take(1)))


def _run_in_parallel(
    payload: "Payload", backlog: "Backlog", workers: int, meanwhile: Callable[[], object]
) -> Iterator[list["Outcome"]]:
    """Each process has a pool of its own, so that one death costs only that worker's batches."""
    packed = payload.pack()
    deaths = 0
    running: dict[Future[list[Outcome]], tuple[Submit, list[Job]]] = {}
    with ExitStack() as stack:

        def start(submit: Submit) -> None:
            # An empty batch comes back once the worker is ready, so that no trip waits for a slow start.
            with _interrupts_blocked():
                running[submit([])] = submit, []

        if workers <= _FEW_WORKERS:
            start(stack.enter_context(_thread_worker(payload, meanwhile)))
        while len(running) < workers:
            start(stack.enter_context(_process_worker(packed)))
        while backlog or any(batch for _, batch in running.values()):
            future = wait(running, return_when=FIRST_COMPLETED).done.pop()
            submit, _ = running[future]
            try:
                outcomes = backlog.record_times(future.result())
            except BrokenProcessPool:
                for lost in [each for each in running if running[each][0] is submit]:
                    backlog.give_back(running.pop(lost)[1])
                deaths += 1
                if deaths > _MAX_DEATHS:
                    raise RoutingError(
                        "Workers keep dying, perhaps for lack of memory; "
                        "run the study again with fewer --workers, and it will resume."
                    ) from None
                _log.warning("A worker died; another takes over its trips.")
                start(stack.enter_context(_process_worker(packed)))
                continue
            del running[future]
            load = Counter(each for each, _ in running.values())
            for _ in range((_BATCHES_AHEAD if len(backlog) > workers else 1) - load[submit]):
                if batch := backlog.take(workers):
                    running[submit(batch)] = submit, batch
            yield outcomes


@contextmanager
def _thread_worker(payload: "Payload", meanwhile: Callable[[], object]) -> Iterator[Submit]:
    """This process works too: it has the town already."""
    worker = cache(payload.worker)
    stop = threading.Event()
    pool = ThreadPoolExecutor(max_workers=1)
    try:
        pool.submit(meanwhile)
        yield lambda batch: pool.submit(lambda: worker().run(batch, stop.is_set))
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)


@contextmanager
def _process_worker(packed: bytes) -> Iterator[Submit]:
    context = multiprocessing.get_context("spawn")
    child_end, parent_end = context.Pipe(duplex=False)
    pool = ProcessPoolExecutor(
        max_workers=1, mp_context=context, initializer=_start_process, initargs=(packed, child_end)
    )

    def submit(batch: list["Job"]) -> Future[list["Outcome"]]:
        try:
            return pool.submit(_run_batch, batch)
        except (BrokenProcessPool, BrokenPipeError):
            failed: Future[list[Outcome]] = Future()
            failed.set_exception(BrokenProcessPool())
            return failed

    try:
        yield submit
    finally:
        parent_end.close()
        pool.shutdown()
        child_end.close()


@contextmanager
def _interrupts_blocked() -> Iterator[None]:
    """A process started meanwhile inherits this, so Ctrl-C cannot catch it while it starts."""
    with ExitStack() as stack:
        if hasattr(signal, "pthread_sigmask"):
            before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
            stack.callback(signal.pthread_sigmask, signal.SIG_SETMASK, before)
        yield


def _start_process(packed: bytes, pipe_to_parent: Connection) -> None:
    def exit_with_parent() -> None:
        with suppress(EOFError, OSError):
            pipe_to_parent.recv_bytes()  # nothing is sent: it ends when the parent closes it, or dies
        os._exit(0)

    global _worker
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=exit_with_parent, daemon=True).start()
    gc.disable()  # importing makes many objects and no garbage
    _worker = pickle.loads(packed).worker()
    gc.enable()


def _run_batch(batch: list["Job"]) -> list["Outcome"]:
    return _worker.run(batch)
