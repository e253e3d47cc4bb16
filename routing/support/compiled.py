"""Compiling with Numba: cached where a cache can be written, and announced when it takes time."""

import sys
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import register_jitable

F = TypeVar("F", bound=Callable[..., Any])

MESSAGE = "Compiling the annealer for this machine; the first run takes about ten seconds longer."
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def compiled(function: F) -> F:
    """Numba caches beside the source or else in the user's cache folder; with neither, it compiles each run."""
    try:
        return cast(F, numba.njit(function, cache=True, **_OPTIONS))
    except RuntimeError:
        return cast(F, numba.njit(function, **_OPTIONS))


def compiled_helper(function: F) -> F:
    """For a function that only compiled code in its own file calls. It compiles sooner, as part of its callers."""
    return register_jitable(**_OPTIONS)(function)


class _Announcer(event.Listener):
    announced = False

    def on_start(self, started: event.Event) -> None:
        module = started.data["dispatcher"].py_func.__module__ or ""  # the caller's own code may have none
        if not self.announced and module.startswith("routing."):
            self.announced = True
            print(MESSAGE, file=sys.stderr, flush=True)

    def on_end(self, _: event.Event) -> None:
        pass


event.register("numba:compile", _Announcer())
