"""Chains of qubits for a model's variables: found in another process, from the streets' geometry, and kept on disk."""

import hashlib
import json
import math
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from pathlib import Path

import networkx as nx
import numpy as np

from routing.samplers.chip.chip import Chip
from routing.support.arrays import Array
from routing.support.errors import DoesNotEmbedError, RoutingError, SolverError
from routing.support.files import cache_folder, keep_newest, write_text
from routing.support.model import Model

Chains = list[list[int]]

FORMAT_VERSION = 1
SECONDS = 45.0
_LEAST_QUBITS_PER_VARIABLE = 4  # road models have failed to embed in any less
_ROOM = 5  # qubits set aside for each variable at the start
_CACHED = 500


def find_chains(chip: Chip, model: Model, positions: Array, must_stop: Callable[[], bool]) -> Chains:
    size, pairs = len(model.linear), np.column_stack((model.rows, model.columns))
    refusal = DoesNotEmbedError(
        f"A model of {size:,} variables and {len(pairs):,} couplers does not fit {chip.name}, which has "
        f"{len(chip.graph):,} qubits and {len(chip.couplers):,} couplers; lower the budget, or leave it out."
    )
    if size * _LEAST_QUBITS_PER_VARIABLE > len(chip.graph) or len(pairs) > len(chip.couplers):
        raise refusal
    key = hashlib.sha256(
        f"{chip.fingerprint} {size} ".encode() + pairs.tobytes() + positions.round().tobytes()
    )
    path = cache_folder() / "embeddings" / f"{key.hexdigest()[:32]}.json"
    with suppress(OSError, ValueError, LookupError, TypeError, nx.NetworkXException):
        kept = json.loads(path.read_text())
        if kept["version"] == FORMAT_VERSION and _is_sound(kept["chains"], chip, size, pairs):
            return kept["chains"]
    job = {"size": size, "model": pairs.tolist(), "chip": chip.couplers.tolist(), "seconds": SECONDS}
    if not (chains := _mine({**job, "start": _starting_qubits(chip, positions)}, must_stop)):
        raise refusal
    with suppress(RoutingError, OSError):  # a full or read-only cache only costs time
        write_text(path, json.dumps({"version": FORMAT_VERSION, "chains": chains}))
        keep_newest(path.parent, "*.json", _CACHED)
    return chains


def _starting_qubits(chip: Chip, positions: Array) -> list[int]:
    """Both the variables and the middle of the chip are cut into equal-count columns, and matched row by row."""
    if not chip.layout:
        return []
    qubits, xy = np.array(list(chip.layout)), np.array(list(chip.layout.values()))
    middle = np.argsort(np.abs(xy - xy.mean(axis=0)).max(axis=1), kind="stable")[: _ROOM * len(positions)]
    columns, start = max(1, round(math.sqrt(len(positions)))), np.zeros(len(positions), np.int64)
    for variables, places in zip(
        np.array_split(np.argsort(positions[:, 0], kind="stable"), columns),
        np.array_split(middle[np.argsort(xy[middle, 0], kind="stable")], columns),
        strict=True,
    ):
        rows = ((np.arange(len(variables)) + 0.5) * len(places) / len(variables)).astype(int)
        ranked = variables[np.argsort(positions[variables, 1], kind="stable")]
        start[ranked] = qubits[places[np.argsort(xy[places, 1], kind="stable")][rows]]
    return start.tolist()


def _mine(job: dict[str, object], must_stop: Callable[[], bool]) -> Chains:
    command = [sys.executable, "-P", str(Path(__file__).with_name("miner.py"))]
    deadline, pipe = time.monotonic() + SECONDS + 10, subprocess.PIPE
    with (
        subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe) as miner,
        ThreadPoolExecutor(1) as pool,
    ):
        talk = pool.submit(miner.communicate, json.dumps(job).encode())
        try:
            while not wait([talk], 0.1).done:
                if must_stop():
                    raise SolverError("The search for an embedding was stopped; allow more time.")
                if time.monotonic() > deadline:
                    return []
        finally:
            miner.kill()
    output, complaint = talk.result()
    if not output:
        reason = (complaint.decode(errors="replace").strip().splitlines() or ["it was killed"])[-1]
        raise SolverError(
            f"The search for an embedding failed ({reason}); try again, or reinstall minorminer."
        )
    return json.loads(output)


def _is_sound(chains: Chains, chip: Chip, size: int, pairs: Array) -> bool:
    owner = {qubit: variable for variable, chain in enumerate(chains) for qubit in chain}
    links = {(owner[qubit], owner.get(other)) for qubit in owner for other in chip.graph[qubit]}
    return (
        len(chains) == size
        and len(owner) == sum(map(len, chains))
        and all(nx.is_connected(chip.graph.subgraph(chain)) for chain in chains)
        and links.issuperset(map(tuple, pairs.tolist()))
    )
