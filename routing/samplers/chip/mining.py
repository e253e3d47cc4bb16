"""minorminer, for a model that the quicker ways cannot embed. It may take a minute, so its chains are kept on disk.

It runs in `miner.py`, a process of its own.
"""

import hashlib
import json
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from pathlib import Path
from subprocess import PIPE
from typing import Any

import numpy as np

from routing.samplers.chip.chip import Chip
from routing.support.arrays import Array
from routing.support.errors import RoutingError, SolverError
from routing.support.files import cache_folder, keep_newest, write_text
from routing.support.model import Model

Chains = list[list[int]]

FORMAT_VERSION = 1
_CACHED = 500
_SECONDS = 45.0
_GRACE_SECONDS = 10.0
_EFFORT = {"tries": 2, "chainlength_patience": 3}
# Qubits for each variable, in less than which road models have failed to embed. Edge models are the dense ones.
_DENSE_COUPLERS = 3.5
_LEAST_ROOM_DENSE, _LEAST_ROOM_SPARSE = 4, 2


def mined_chains(
    chip: Chip,
    model: Model,
    positions: Array,
    is_sound: Callable[[Chains, Chip, Model], bool],
    must_stop: Callable[[], bool],
) -> Chains:
    """Empty if the model clearly cannot fit, or if no embedding is found in time."""
    size, pairs = len(model.linear), np.column_stack((model.rows, model.columns))
    if size * (_LEAST_ROOM_DENSE if len(pairs) > _DENSE_COUPLERS * size else _LEAST_ROOM_SPARSE) > len(
        chip.graph
    ):
        return []
    key = hashlib.sha256(
        f"{chip.fingerprint} {size} ".encode() + pairs.tobytes() + positions.round().tobytes()
    )
    path = cache_folder() / "embeddings" / f"{key.hexdigest()[:32]}.json"
    with suppress(OSError, ValueError, LookupError, TypeError):
        kept = json.loads(path.read_text())
        if kept["version"] == FORMAT_VERSION and is_sound(kept["chains"], chip, model):
            return kept["chains"]
    job = {"size": size, "model": pairs.tolist(), "chip": chip.couplers.tolist(), "effort": _EFFORT}
    if chains := mine(job, must_stop):
        with suppress(RoutingError, OSError):  # a full or read-only cache only costs time
            write_text(path, json.dumps({"version": FORMAT_VERSION, "chains": chains}))
            keep_newest(path.parent, "*.json", _CACHED)
    return chains


def mine(job: dict[str, Any], must_stop: Callable[[], bool]) -> Chains:
    command = [sys.executable, "-P", "-W", "ignore", str(Path(__file__).with_name("miner.py"))]
    question = json.dumps({**job, "seconds": _SECONDS}).encode()
    deadline = time.monotonic() + _SECONDS + _GRACE_SECONDS
    with (
        subprocess.Popen(command, stdin=PIPE, stdout=PIPE, stderr=PIPE) as miner,
        ThreadPoolExecutor(1) as pool,
    ):
        talk = pool.submit(miner.communicate, question)
        try:
            while not wait([talk], 0.1).done:
                if must_stop():
                    raise SolverError("The search for an embedding was stopped; allow more time.")
                if time.monotonic() > deadline:
                    return []
        finally:
            miner.kill()
    answer, complaint = talk.result()
    if not answer:
        reason = (complaint.decode(errors="replace").strip().splitlines() or ["it was killed"])[-1]
        raise SolverError(
            f"The search for an embedding failed ({reason}); try again, or reinstall minorminer."
        )
    return json.loads(answer)
