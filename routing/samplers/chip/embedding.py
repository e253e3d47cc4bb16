"""Chains of qubits for a model's variables. The search starts from the streets' geometry, and is kept on disk."""

import hashlib
import json
import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import chain as joined

import numpy as np

from routing.samplers.chip import mining
from routing.samplers.chip.chip import Chip
from routing.samplers.chip.mining import Chains
from routing.samplers.chip.tiles import Lattice, Tile
from routing.samplers.chip.widening import with_wider_couplings
from routing.support.arrays import Array, offsets
from routing.support.components import component_labels
from routing.support.errors import DoesNotEmbedError, RoutingError
from routing.support.files import cache_folder, keep_newest, write_text
from routing.support.model import Model

FORMAT_VERSION = 1
_CACHED = 500
_LEAST_CACHED_IN_TILE = 200  # variables; a smaller model embeds in a moment

# Qubits for each variable. Edge models have about six couplers a variable, and block models two or three.
_DENSE_COUPLERS = 3.5
_LEAST_ROOM_DENSE, _LEAST_ROOM_SPARSE = 4, 2  # road models have failed to embed in any less
_ROOM_ON_WHOLE_CHIP = 5  # set aside at the start of the search
_ROOMS_IN_TILE = (2.6, 4.5)  # tried in turn
_RAGGED_EDGE = 30  # qubits of a tile that are too poorly coupled to count

_THOROUGH = {"tries": 2, "chainlength_patience": 3}
_QUICK = {"tries": 1, "chainlength_patience": 1, "max_no_improvement": 4}


@dataclass(frozen=True)
class Embedding:
    """`copies` lists, for each copy of a model, the chain of each variable."""

    chip: Chip
    copies: list[Chains]

    @cached_property
    def chain_lengths(self) -> Array:
        """Of every chain, copy after copy."""
        return np.array([len(chain) for chains in self.copies for chain in chains])

    @cached_property
    def qubits(self) -> Array:
        return np.fromiter(joined.from_iterable(joined.from_iterable(self.copies)), np.int64)

    @cached_property
    def owner(self) -> Array:
        """The chain of each of `qubits`."""
        return np.repeat(np.arange(len(self.chain_lengths)), self.chain_lengths)

    @cached_property
    def links(self) -> Array:
        """The chip's couplers among `qubits`, as pairs of places in it."""
        place = np.full(max(self.chip.graph) + 1, -1)
        place[self.qubits] = np.arange(len(self.qubits))
        pairs = place[self.chip.couplers]
        return pairs[(pairs >= 0).all(axis=1)]

    @property
    def layout(self) -> dict[int, tuple[float, float]]:
        return self.chip.layout

    @property
    def couplers(self) -> Array:
        """`links`, by the qubits' own numbers."""
        return self.qubits[self.links]

    def among(self, variables: Array) -> "Embedding":
        return Embedding(self.chip, [[chains[each] for each in variables.tolist()] for chains in self.copies])

    def coupler_on_links(self, model: Model) -> Array:
        """For each link, the coupler of `model` that it can carry, or -1. The model holds every copy."""
        count = len(self.chain_lengths)
        ends = np.sort(self.owner[self.links], axis=1)
        wanted, keys = (
            ends[:, 0] * count + ends[:, 1],
            np.append(model.rows * count + model.columns, count**2),
        )
        order = np.argsort(keys)
        nearest = order[np.searchsorted(keys[order], wanted)]
        return np.where(keys[nearest] == wanted, nearest, -1)


def embed(
    chip: Chip, model: Model, positions: Array, copies: int, must_stop: Callable[[], bool]
) -> Embedding:
    """As many copies as fit, up to `copies`."""
    size, couplers = len(model.linear), len(model.values)
    least_room = _LEAST_ROOM_DENSE if couplers > _DENSE_COUPLERS * size else _LEAST_ROOM_SPARSE
    if size * least_room <= len(chip.graph) and couplers <= len(chip.couplers):
        search = _Search(chip, model, positions, must_stop)
        for room in _ROOMS_IN_TILE if copies > 1 else ():
            if chip.lattice and (found := search.in_tiles(chip.lattice, tiles_for(chip, size, copies, room))):
                return Embedding(chip, found)
        if chains := search.on_whole_chip():
            return Embedding(
                chip, [with_wider_couplings(chains, model, chip.couplers) if copies > 1 else chains]
            )
    raise DoesNotEmbedError(
        f"A model of {size:,} variables and {couplers:,} couplers does not fit {chip.name}, which has "
        f"{len(chip.graph):,} qubits and {len(chip.couplers):,} couplers; lower the budget, or leave it out."
    )


def tiles_for(chip: Chip, variables: int, copies: int, room: float = _ROOMS_IN_TILE[0]) -> list[Tile]:
    return chip.lattice.tiles(room * variables + _RAGGED_EDGE, copies) if chip.lattice else []


def is_sound(chains: Chains, chip: Chip, model: Model) -> bool:
    """Whether each variable has its own connected chain, and each coupler a link between its two chains."""
    qubits = list(joined.from_iterable(chains))
    if len(chains) != len(model.linear) or not all(chains):
        return False
    if len(set(qubits)) != len(qubits) or not all(qubit in chip.graph for qubit in qubits):
        return False
    embedding = Embedding(chip, [chains])
    links, owner = embedding.links, embedding.owner
    within = links[owner[links[:, 0]] == owner[links[:, 1]]]
    parts = component_labels(len(qubits), within[:, 0].copy(), within[:, 1].copy()).max() + 1
    carried = embedding.coupler_on_links(model)
    return parts == len(chains) and len(np.unique(carried[carried >= 0])) == len(model.values)


@dataclass(frozen=True)
class _Search:
    chip: Chip
    model: Model
    positions: Array
    must_stop: Callable[[], bool]

    def on_whole_chip(self) -> Chains:
        def search() -> Chains:
            start: Chains = []
            if layout := self.chip.layout:
                qubits, xy = np.array(list(layout)), np.array(list(layout.values()))
                from_middle = np.abs(xy - xy.mean(axis=0)).max(axis=1)
                middle = np.argsort(from_middle, kind="stable")[: _ROOM_ON_WHOLE_CHIP * len(self.positions)]
                start = _laid_over(self.positions, qubits[middle], xy[middle], elongation=1.0)
            return self._mine(self.chip.couplers, start, _THOROUGH)

        return self._cached("", search)

    def in_tiles(self, lattice: Lattice, tiles: list[Tile]) -> list[Chains]:
        """The first tile's chains are moved to the others, and mended where a qubit or coupler is missing."""
        if not tiles:
            return []
        first = tiles[0]

        def search() -> Chains:
            qubits = lattice.within(first)
            places = np.array([self.chip.layout[qubit] for qubit in qubits.tolist()])
            start = _laid_over(_lengthwise(self.positions), qubits, places, first.width / first.height)
            return self._mine(self._couplers_among(qubits), start, _QUICK)

        is_small = len(self.positions) < _LEAST_CACHED_IN_TILE
        if not (chains := search() if is_small else self._cached(f"{tuple(first)} ", search)):
            return []
        chains = with_wider_couplings(chains, self.model, self._couplers_among(lattice.within(first)))
        qubits, ends = np.concatenate(chains), offsets(np.array([len(chain) for chain in chains]))[1:-1]
        copies = [chains]
        for tile in tiles[1:]:
            moved = [chain.tolist() for chain in np.split(lattice.moved(qubits, first, tile), ends)]
            if not is_sound(moved, self.chip, self.model):
                couplers = self._couplers_among(lattice.within(tile))
                moved = with_wider_couplings(self._mine(couplers, moved, _QUICK), self.model, couplers)
            if moved:
                copies.append(moved)
        return copies

    def _couplers_among(self, qubits: Array) -> Array:
        return self.chip.couplers[np.isin(self.chip.couplers, qubits).all(axis=1)]

    def _mine(self, couplers: Array, start: Chains, effort: dict[str, int]) -> Chains:
        coupled = set(couplers.ravel().tolist())  # minorminer knows of no other qubits
        job = {
            "size": len(self.model.linear),
            "model": self._pairs.tolist(),
            "chip": couplers.tolist(),
            "start": [[qubit for qubit in chain if qubit in coupled] for chain in start],
            "effort": effort,
        }
        return mining.mine(job, self.must_stop) if coupled else []

    @property
    def _pairs(self) -> Array:
        return np.column_stack((self.model.rows, self.model.columns))

    def _cached(self, region: str, search: Callable[[], Chains]) -> Chains:
        heading = f"{self.chip.fingerprint} {region}{len(self.model.linear)} ".encode()
        key = hashlib.sha256(heading + self._pairs.tobytes() + self.positions.round().tobytes())
        path = cache_folder() / "embeddings" / f"{key.hexdigest()[:32]}.json"
        with suppress(OSError, ValueError, LookupError, TypeError):
            kept = json.loads(path.read_text())
            if kept["version"] == FORMAT_VERSION and is_sound(kept["chains"], self.chip, self.model):
                return kept["chains"]
        if chains := search():
            with suppress(RoutingError, OSError):  # a full or read-only cache only costs time
                write_text(path, json.dumps({"version": FORMAT_VERSION, "chains": chains}))
                keep_newest(path.parent, "*.json", _CACHED)
        return chains


def _lengthwise(positions: Array) -> Array:
    """Turned so that their longest extent lies along x."""
    centred = positions - positions.mean(axis=0)
    return centred @ np.linalg.eigh(centred.T @ centred)[1][:, ::-1]


def _laid_over(positions: Array, qubits: Array, places: Array, elongation: float) -> Chains:
    """A qubit to start each chain: variables and qubits are cut into equal-count columns, and matched row by row."""
    columns = min(max(1, round(math.sqrt(len(positions) * elongation))), len(positions))
    start = np.zeros(len(positions), np.int64)
    for variables, column in zip(
        np.array_split(np.argsort(positions[:, 0], kind="stable"), columns),
        np.array_split(np.argsort(places[:, 0], kind="stable"), columns),
        strict=True,
    ):
        rows = ((np.arange(len(variables)) + 0.5) * len(column) / len(variables)).astype(int)
        ranked = variables[np.argsort(positions[variables, 1], kind="stable")]
        start[ranked] = qubits[column[np.argsort(places[column, 1], kind="stable")][rows]]
    return start[:, None].tolist()
