"""Chains of qubits for the models of one submission: grown for sparse models, and ready cliques for dense ones."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain as joined
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from routing.samplers.chip import floor_plan
from routing.samplers.chip.chip import Chip
from routing.samplers.chip.growing import grow_chains, links_of
from routing.samplers.chip.mining import Chains, mined_chains
from routing.support.arrays import Array, offsets
from routing.support.components import component_labels
from routing.support.errors import DoesNotEmbedError
from routing.support.model import Model, side_by_side

_DENSE_COUPLERS = 5.5  # for each variable; with more, grown chains are longer than a clique's


class Load(NamedTuple):
    """A model that wants a place on the chip."""

    model: Model
    positions: Array
    links: Array  # how many of the chip's couplers each of the model's should be shared among
    most_copies: int


@dataclass(frozen=True)
class Embedding:
    """`chain_lengths` has a row for each copy of a model, and `qubits` holds those chains end to end."""

    chip: Chip
    qubits: Array
    chain_lengths: Array

    @classmethod
    def of(cls, chip: Chip, copies: Sequence[Chains]) -> "Embedding":
        qubits = np.fromiter(joined.from_iterable(joined.from_iterable(copies)), np.int64)
        return cls(chip, qubits, np.array([[len(chain) for chain in chains] for chains in copies]))

    @classmethod
    def side_by_side(cls, embeddings: Sequence["Embedding"]) -> "Embedding":
        """As one copy of the model that holds every copy of each."""
        lengths = np.concatenate([each.chain_lengths.ravel() for each in embeddings])
        return cls(embeddings[0].chip, np.concatenate([each.qubits for each in embeddings]), lengths[None])

    @cached_property
    def copies(self) -> list[Chains]:
        chains = [chain.tolist() for chain in np.split(self.qubits, np.cumsum(self.chain_lengths)[:-1])]
        size = self.chain_lengths.shape[1]
        return [chains[first : first + size] for first in range(0, len(chains), size)]

    @cached_property
    def owner(self) -> Array:
        """The chain of each of `qubits`."""
        return np.repeat(np.arange(self.chain_lengths.size), self.chain_lengths.ravel())

    @cached_property
    def links(self) -> Array:
        """The chip's couplers among `qubits`, as pairs of places in it."""
        place = np.full(max(self.chip.couplers.max(), self.qubits.max()) + 1, -1)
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

    def within(self, size: int, variables: Array) -> "Embedding":
        """For a model of this size, of which these variables were embedded. The others get empty chains."""
        lengths = np.zeros((len(self.chain_lengths), size), np.int64)
        lengths[:, variables] = self.chain_lengths
        return Embedding(self.chip, self.qubits, lengths)

    def coupler_on_links(self, model: Model) -> Array:
        """For each link, the coupler of `model` that it can carry, or -1. The model holds every copy."""
        count = self.chain_lengths.size
        ends = np.sort(self.owner[self.links], axis=1)
        wanted = ends[:, 0] * count + ends[:, 1]
        keys = np.append(model.rows * count + model.columns, count**2)
        order = np.argsort(keys)
        nearest = order[np.searchsorted(keys[order], wanted)]
        return np.where(keys[nearest] == wanted, nearest, -1)


def embed(
    chip: Chip, loads: Sequence[Load], rng: np.random.Generator, must_stop: Callable[[], bool]
) -> list[Embedding]:
    """For the first load, and for as many of the next as fit beside it. Room that is left goes to copies."""
    first = loads[0].model
    size, couplers = len(first.linear), len(first.values)
    if size <= len(chip.qubits) and couplers <= len(chip.couplers):
        if is_dense(first) and (found := _on_cliques(chip, loads)):
            return found
        sparse = [loads[0], *takewhile(lambda load: not is_dense(load.model), loads[1:])]
        alone = [loads[0]._replace(links=np.ones(couplers), most_copies=1)]
        tries = [(sparse, 0.85), (sparse, 0.6), (alone, 0.6), (alone, 0.3)]  # each with a share of the qubits
        for some, fill in tries if chip.layout else ():
            if found := _grown(chip, some, fill, rng):
                return found
        if chains := mined_chains(chip, first, loads[0].positions, is_sound, must_stop):
            return [Embedding.of(chip, [chains])]
    raise DoesNotEmbedError(
        f"A model of {size:,} variables and {couplers:,} couplers does not fit {chip.name}, which has "
        f"{len(chip.graph):,} qubits and {len(chip.couplers):,} couplers; lower the budget, or leave it out."
    )


def is_sound(chains: Chains, chip: Chip, model: Model) -> bool:
    """Whether each variable has its own connected chain, and each coupler a link between its two chains."""
    qubits = list(joined.from_iterable(chains))
    if len(chains) != len(model.linear) or not all(chains):
        return False
    if len(set(qubits)) != len(qubits) or not all(qubit in chip.graph for qubit in qubits):
        return False
    embedding = Embedding.of(chip, [chains])
    links, owner = embedding.links, embedding.owner
    within = links[owner[links[:, 0]] == owner[links[:, 1]]]
    parts = component_labels(len(qubits), within[:, 0].copy(), within[:, 1].copy()).max() + 1
    carried = embedding.coupler_on_links(model)
    return parts == len(chains) and len(np.unique(carried[carried >= 0])) == len(model.values)


def share_out(needs: Array, most_copies: Sequence[int], room: float) -> list[int]:
    """How many copies each of the first loads gets. Each gets one before any gets two, and so on."""
    copies = [1] * max(1, int(np.searchsorted(np.cumsum(needs), room, "right")))
    room -= needs[: len(copies)].sum()
    for _ in range(max(most_copies) - 1):
        for load in range(len(copies)):
            if copies[load] < most_copies[load] and needs[load] <= room:
                copies[load] += 1
                room -= needs[load]
    return copies


def is_dense(model: Model) -> bool:
    return len(model.values) > _DENSE_COUPLERS * len(model.linear)


def _grown(chip: Chip, loads: Sequence[Load], fill: float, rng: np.random.Generator) -> list[Embedding]:
    needs = [floor_plan.qubits_needed(load.model, load.links) for load in loads]
    totals = np.array([each.sum() for each in needs])
    copies = share_out(totals, [load.most_copies for load in loads], fill * len(chip.qubits))
    squares = [
        floor_plan.in_unit_square(load.model, load.positions, need)
        for load, need, _ in zip(loads, needs, copies, strict=False)
    ]
    placed = np.repeat(np.arange(len(copies)), copies).tolist()
    seeds = floor_plan.seed_qubits(chip, [squares[each] for each in placed], totals[placed] / fill)
    model = side_by_side([loads[each].model for each in placed])
    graph, coupler = links_of(len(seeds), model.rows, model.columns)
    wanted = np.concatenate([loads[each].links for each in placed])[coupler]
    if not (grown := grow_chains(chip.links, chip.places, graph, wanted, seeds, rng)):
        return []
    qubits, lengths = chip.qubits[grown[0]], grown[1]
    chains = offsets(np.array([count * len(square) for count, square in zip(copies, squares, strict=True)]))
    starts = offsets(lengths)[chains]
    return [
        Embedding(
            chip, qubits[starts[at] : starts[at + 1]], lengths[chains[at] : chains[at + 1]].reshape(count, -1)
        )
        for at, count in enumerate(copies)
    ]


def _on_cliques(chip: Chip, loads: Sequence[Load]) -> list[Embedding]:
    size = len(loads[0].model.linear)
    cliques = chip.cliques(size, sum(load.most_copies for load in loads))
    if not cliques:
        return []
    needs = np.array([1.0 if len(load.model.linear) <= len(cliques[0]) else np.inf for load in loads])
    copies = share_out(needs, [load.most_copies for load in loads], len(cliques))
    unused = iter(cliques)
    return [
        Embedding.of(chip, [next(unused)[: len(load.model.linear)] for _ in range(count)])
        for load, count in zip(loads, copies, strict=False)
    ]
