"""Terminal output. Results go to standard output; progress and messages go to standard error."""

import io
import json
import re
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from rich.console import Console
from rich.table import Table
from rich.text import Text

_QUIET_SECONDS = 3.0
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


class _Pipe(io.FileIO):
    """Drops what is written once its reader has gone."""

    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except BrokenPipeError:
            return len(data)


def prepare_streams() -> None:
    """Neither a reader that leaves early, such as `head`, nor a letter that the terminal lacks stops a command."""
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if not isinstance(stream, io.TextIOWrapper):
            continue
        stream.reconfigure(errors="replace")
        if not stream.isatty():
            raw = io.BufferedWriter(_Pipe(stream.fileno(), "w", closefd=False))
            is_eager = stream.line_buffering or stream.write_through
            setattr(sys, name, io.TextIOWrapper(raw, stream.encoding, "replace", line_buffering=is_eager))


def plain(value: object) -> Text:
    """Users' text, with no markup and no terminal escapes."""
    return Text(_CONTROL.sub(" ", str(value)))


def show(item: Any = "") -> None:
    console = Console(highlight=False, width=None if sys.stdout.isatty() else 160)
    console.print(plain(item) if isinstance(item, str) else item, soft_wrap=isinstance(item, str))


def show_json(value: object) -> None:
    print(json.dumps(value, indent=2, allow_nan=False))


def show_table(headings: list[str], rows: list[list[Any]], *, text_columns: int = 1) -> None:
    table = Table(box=None, pad_edge=False)
    for column, heading in enumerate(headings):
        table.add_column(
            plain(heading), justify="left" if column < text_columns else "right", overflow="fold"
        )
    for row in rows:
        table.add_row(*map(plain, row))
    show(table)


def say(message: str) -> None:
    Console(stderr=True, highlight=False).print(plain(message), soft_wrap=True)


@contextmanager
def status_line() -> Iterator[Callable[[str], None]]:
    """A line that rewrites itself on a terminal. Elsewhere, slow work gets a line now and then."""
    console = Console(stderr=True)
    last = time.monotonic()

    def write_line(message: str) -> None:
        nonlocal last
        if time.monotonic() - last > _QUIET_SECONDS:
            last = time.monotonic()
            say(message)

    if not console.is_terminal:
        yield write_line
        return
    with console.status("") as status:
        yield lambda message: status.update(plain(message))


@contextmanager
def interrupts() -> Iterator[Callable[[], bool]]:
    """The first Ctrl-C asks for the best answer so far; the second quits."""
    asked = threading.Event()

    def on_interrupt(*_: object) -> None:
        if asked.is_set():
            raise KeyboardInterrupt
        asked.set()

    before = signal.signal(signal.SIGINT, on_interrupt)
    try:
        yield asked.is_set
    finally:
        signal.signal(signal.SIGINT, before)
