"""Compiling with Numba: cached where a cache can be written, and announced when it takes time."""

import pickle
import sys
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.extending import register_jitable

F = TypeVar("F", bound=Callable[..., Any])

MESSAGE = "Compiling the annealer for this machine; the first run takes about ten seconds longer."
_CHECKSUM_BYTES = 4
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def compiled(function: F) -> F:
    """Numba caches beside the source or else in the user's cache folder; with neither, it compiles each run."""
    dispatcher: Any = numba.njit(function, **_OPTIONS)
    with suppress(RuntimeError):
        dispatcher._cache = _ForgivingCache(function)
    return cast(F, dispatcher)


def compiled_helper(function: F) -> F:
    """For a function that only compiled code in its own file calls. It compiles sooner, as part of its callers."""
    return register_jitable(**_OPTIONS)(function)


class _ForgivingCache(FunctionCache):
    """A damaged entry or a full disk only costs a compilation. Numba's own cache raises, or loads broken code."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _CheckedFiles(self.cache_path, self._impl.filename_base, stamp)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # unpickling damaged bytes can raise anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):  # it reads the index too
            super().save_overload(sig, data)


class _CheckedFiles(IndexDataCacheFile):
    """Ends each file with a checksum, which pickle ignores."""

    def _dump(self, obj: Any) -> bytes:
        content = super()._dump(obj)
        return content + _checksum(content)

    def _load_data(self, name: str) -> Any:
        stored = Path(self._data_path(name)).read_bytes()
        content = stored[:-_CHECKSUM_BYTES]
        return pickle.loads(content) if stored == content + _checksum(content) else None


def _checksum(content: bytes) -> bytes:
    return zlib.crc32(content).to_bytes(_CHECKSUM_BYTES)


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
