"""What is slow to load. It loads while the browser fetches Streamlit's own front end, not before the server listens."""

import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module

from routing.support.errors import RoutingError

_QUICK_SECONDS = 0.5  # a town that takes longer is not in the cache, so this may be the very first start
_COMPILE = "from routing.comparison.run import load_kernels; load_kernels()"

_importing = threading.Lock()


def import_page() -> None:
    """Under a lock, as two threads that import the same libraries at once can each find the other's half made."""
    with _importing:
        import_module("routing.page.actions")
        import_module("routing.page.document")


@contextmanager
def compiling_meanwhile() -> Iterator[None]:
    """While a town is read or downloaded, another process fills Numba's cache, as far as it gets."""
    finished = threading.Event()

    def compile_until_finished() -> None:
        if finished.wait(_QUICK_SECONDS):
            return
        command = [sys.executable, "-P", "-c", _COMPILE]
        with suppress(OSError), subprocess.Popen(command, stderr=subprocess.DEVNULL) as compiler:
            finished.wait()
            compiler.kill()

    watcher = threading.Thread(target=compile_until_finished)
    watcher.start()
    try:
        yield
    finally:
        finished.set()
        watcher.join()


def warm_up() -> None:
    import_page()
    from routing.comparison.run import load_kernels
    from routing.page import actions

    # A visit with no annealer builds all that the town keeps for any trip. The first visitor is told of any fault.
    with suppress(RoutingError):
        actions.perform("compare", "warm-up", {"link": {"solvers": ""}, "turn": 0, "knownRoutes": []})
        actions.perform("streets", "warm-up", {})
    load_kernels()
