"""The very first start compiles the annealer, which takes one core many seconds. This puts a second core to work.

Numba caches each function by itself, so whatever another process has finished, this one only loads.
"""

import gc
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

_QUICK_SECONDS = 0.5  # a town that takes longer is not in the cache, so this may be the very first start
_COMPILED_FIRST = "routing.extract"  # about half of the work


@contextmanager
def meanwhile() -> Iterator[None]:
    """While a town is read or downloaded, another process compiles as much as it can."""
    wanted = threading.Event()
    timer = threading.Timer(_QUICK_SECONDS, wanted.set)
    timer.start()
    with _second_process(wanted):
        yield


def load_kernels_on_two_cores() -> None:
    """If anything must be compiled, another process starts on the second half of it."""
    from numba.core import event

    from routing.comparison.run import load_kernels

    wanted = threading.Event()

    class Trigger(event.Listener):
        def on_start(self, _: Any) -> None:
            wanted.set()

        def on_end(self, _: Any) -> None:
            pass

    with _second_process(wanted, _COMPILED_FIRST), event.install_listener("numba:compile", Trigger()):
        load_kernels()


@contextmanager
def _second_process(wanted: threading.Event, *skipped: str) -> Iterator[None]:
    """It starts once it is wanted, and is ended with the block. Its failure only costs time."""
    finished = threading.Event()

    def run() -> None:
        wanted.wait()
        if finished.is_set():
            return
        command = [sys.executable, "-P", "-m", __name__, *skipped]
        with suppress(OSError), subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
            finished.wait()
            process.kill()

    watcher = threading.Thread(target=run, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        finished.set()
        wanted.set()
        watcher.join()


def _compile(skipped: tuple[str, ...]) -> None:
    """The functions of the skipped packages run as plain Python, which is quick enough for a toy trip."""
    from routing.support import compiled as module

    compiled = module.compiled
    module.compiled = lambda function: (
        function if function.__module__.startswith(skipped) else compiled(function)
    )
    from routing.comparison.run import load_kernels

    load_kernels()


if __name__ == "__main__":
    gc.disable()  # this process is short-lived
    _compile(tuple(sys.argv[1:]))
