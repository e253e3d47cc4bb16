"""Compiling with Numba: cached where a cache can be written, and announced when it takes time."""

import sys
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

F = TypeVar("F", bound=Callable[..., Any])

MESSAGE = "Compiling the annealer for this machine; the first run takes a few seconds longer."


def compiled(function: F) -> F:
    """Numba caches beside the source or else in the user's cache folder; with neither, it compiles each run."""
    try:
        return cast(F, numba.njit(function, nogil=True, cache=True, error_model="numpy"))
    except RuntimeError:
        return cast(F, numba.njit(function, nogil=True, error_model="numpy"))


class _Announcer(event.Listener):
    announced = False

    def on_start(self, started: event.Event) -> None:
        if not self.announced and started.data["dispatcher"].py_func.__module__.startswith("routing."):
            self.announced = True
            print(MESSAGE, file=sys.stderr, flush=True)

    def on_end(self, _: event.Event) -> None:
        pass


event.register("numba:compile", _Announcer())
