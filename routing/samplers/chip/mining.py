"""The process that runs `miner.py`. It takes longer to start than a small model takes to embed, so one is kept."""

import atexit
import json
import os
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from pathlib import Path
from typing import Any

from routing.support.errors import SolverError

Chains = list[list[int]]

_SECONDS = 45.0
_GRACE_SECONDS = 10.0
_idle: dict[int, subprocess.Popen[bytes]] = {}  # by our own process id, as a forked worker needs its own


def start_early() -> None:
    """Lets the process load while the first model is built."""
    if os.getpid() not in _idle:
        _keep(_start())


def mine(job: dict[str, Any], must_stop: Callable[[], bool]) -> Chains:
    """Empty if no embedding is found in time."""
    miner = _idle.pop(os.getpid(), None)
    if miner is None or miner.poll() is not None:
        miner = _start()
    deadline = time.monotonic() + _SECONDS + _GRACE_SECONDS
    with ThreadPoolExecutor(1) as pool:
        talk = pool.submit(_ask, miner, {**job, "seconds": _SECONDS})
        try:
            while not wait([talk], 0.1).done:
                if must_stop():
                    raise SolverError("The search for an embedding was stopped; allow more time.")
                if time.monotonic() > deadline:
                    return []
        finally:
            if not talk.done():
                _end(miner)
    if not (answer := talk.result()):
        reason = (_end(miner).strip().splitlines() or ["it was killed"])[-1]
        raise SolverError(
            f"The search for an embedding failed ({reason}); try again, or reinstall minorminer."
        )
    _keep(miner)
    return json.loads(answer)


def _start() -> subprocess.Popen[bytes]:
    command = [sys.executable, "-P", "-W", "ignore", str(Path(__file__).with_name("miner.py"))]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE)


def _ask(miner: subprocess.Popen[bytes], job: dict[str, Any]) -> bytes:
    assert miner.stdin
    assert miner.stdout
    try:
        miner.stdin.write(json.dumps(job).encode() + b"\n")
        miner.stdin.flush()
        return miner.stdout.readline()
    except (OSError, ValueError):  # it has ended
        return b""


def _keep(miner: subprocess.Popen[bytes]) -> None:
    if _idle.setdefault(os.getpid(), miner) is not miner:
        _end(miner)


def _end(miner: subprocess.Popen[bytes]) -> str:
    """Returns what it complained of."""
    miner.kill()
    with suppress(OSError, ValueError):
        return miner.communicate()[1].decode(errors="replace")
    return ""


@atexit.register
def _end_idle() -> None:
    if miner := _idle.pop(os.getpid(), None):
        _end(miner)
