"""From a model and its chains to the numbers that a chip is given, and from its qubits back to the variables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import dimod
import numpy as np

from routing.samplers.chip.embedding import Embedding, is_dense
from routing.support.arrays import Array, offsets, typical
from routing.support.components import component_labels
from routing.support.model import Model, side_by_side

# Edge models: a chain is as strong as the typical pull of its own couplers. A stiffer one freezes early.
_SHARE_OF_TYPICAL_PULL = 0.8
# Border models: a border that cuts through a chain should cost about as much as going round it.
_SHARE_OF_WHOLE_PULL = 0.35
_CHAIN_OVERDRIVE = 2.5  # the strongest chains may fall this far short, to leave the range to the streets
_DOMINANCE = 1.3  # a term that outweighs all else on a spin gains nothing by being larger than this times
_MEDIANS_ON_ONE_LINK, _MOST_LINKS = 2.0, 10
_LEAST_USUAL_COUPLING = (
    0.33  # on the chip; a model is scaled up to this, even if its largest terms are cut off
)
_INSIDE_RANGE = 1 - 1e-9


class Placed(NamedTuple):
    """A model and the chains of its copies."""

    model: Model
    embedding: Embedding
    couplings_are_costs: bool


@dataclass(frozen=True)
class Problem:
    """Spins on qubits, within the chip's ranges."""

    qubits: Array
    biases: Array
    links: Array  # pairs of places in `qubits`
    couplings: Array
    signs: Array  # the spin-reversal transform: a qubit with -1 stands for the opposite spin
    owner: Array  # each qubit's chain

    def to_bqm(self) -> dimod.BinaryQuadraticModel:
        quadratic = (self.links[:, 0], self.links[:, 1], self.couplings)
        return dimod.BQM.from_numpy_vectors(
            self.biases, quadratic, 0.0, dimod.SPIN, variable_order=self.qubits.tolist()
        )

    def votes(self, spins: Array) -> Array:
        """The mean spin of each chain, for each row of the qubits' spins."""
        starts = np.flatnonzero(np.diff(self.owner, prepend=-1))
        return np.add.reduceat(spins * self.signs, starts, axis=1) / np.diff(starts, append=len(self.owner))


def links_wanted(model: Model) -> Array:
    """How many couplers each coupling should be shared among.

    The strongest link sets a model's scale. On one link, a long street would push every short one into the noise.
    """
    sizes = np.abs(model.values)
    return np.ceil(sizes / (_MEDIANS_ON_ONE_LINK * typical(sizes))).clip(1, _MOST_LINKS)


def lay_out(placed: Sequence[Placed], chain_strength: float | None, rng: np.random.Generator) -> Problem:
    """Biases and couplings are shared among a chain's qubits and links. Each copy fills the chip's range."""
    copies = [each for each in placed for _ in each.embedding.chain_lengths]
    model = side_by_side([each.model for each in copies])
    embedding = Embedding.side_by_side([each.embedding for each in placed])
    size, owner, sizes = len(model.linear), embedding.owner, [len(each.model.linear) for each in copies]
    ends = np.append(model.rows, model.columns)
    couplings = model.values / 4
    biases = model.linear / 2 + np.bincount(ends, np.tile(couplings, 2), size)
    are_costs = placed[0].couplings_are_costs
    if are_costs:
        biases, couplings = _without_excess(biases, couplings, ends)
        strengths = _SHARE_OF_WHOLE_PULL * np.bincount(ends, np.tile(np.abs(couplings), 2), size)
        part = component_labels(size, model.rows, model.columns)[owner]
    else:
        typical_pull = np.sqrt(np.bincount(ends, np.tile(couplings**2, 2), size))
        strengths = _SHARE_OF_TYPICAL_PULL * typical_pull
        part = np.repeat(np.arange(len(copies)), sizes)[owner]
    # A variable with no coupler has a chain only on a clique, and its bias alone must not break it.
    strengths = np.where(strengths > 0, strengths, np.abs(biases))
    if chain_strength:
        strengths = np.full(size, chain_strength)

    links, carried = embedding.links, embedding.coupler_on_links(model)
    in_chain = owner[links[:, 0]] == owner[links[:, 1]]
    is_used = in_chain | (carried >= 0)
    links, carried, in_chain = links[is_used], carried[is_used], in_chain[is_used]
    on_links = -strengths[owner[links[:, 0]]]
    sharing = np.bincount(carried[~in_chain], minlength=len(couplings))
    on_links[~in_chain] = (couplings / sharing)[carried[~in_chain]]
    on_qubits = (biases / embedding.chain_lengths[0])[owner]
    # Where the biases mostly offset the couplers, most variables are off. If each qubit offsets its own links, such
    # a chain feels no strain. In a spin glass the same shares would tear the chains apart.
    is_mostly_off = np.abs(model.linear / 2).sum() < np.abs(biases).sum()
    if not are_costs and is_mostly_off and is_dense(placed[0].model):
        offsetting = np.bincount(links[~in_chain].ravel(), np.repeat(on_links[~in_chain], 2), len(owner))
        on_qubits = (model.linear / 2 / embedding.chain_lengths[0])[owner] + offsetting

    limits, link_part = embedding.chip.properties, part[links[:, 0]]
    coupling_range = limits.get("extended_j_range") or limits["j_range"]
    overdrive = _CHAIN_OVERDRIVE if are_costs and not chain_strength else 1.0
    excess = np.maximum(
        _excess(on_qubits, limits["h_range"], part, part.max() + 1),
        _excess(
            np.where(in_chain, on_links / overdrive, on_links), coupling_range, link_part, part.max() + 1
        ),
    )
    scale = _INSIDE_RANGE / np.where(excess > 0, excess, 1.0)
    if are_costs and not chain_strength:
        usual = _geometric_means(
            np.abs(couplings), part[offsets(embedding.chain_lengths[0])[model.rows]], len(scale)
        )
        scale = np.maximum(scale, _LEAST_USUAL_COUPLING / usual)
    on_qubits = np.clip(on_qubits * scale[part], *limits["h_range"])
    on_links = np.clip(on_links * scale[link_part], *coupling_range)

    # A coupling that needs the extended range cannot change sign, so its two qubits are reversed together.
    tied = links[on_links < -coupling_range[1]]
    group = component_labels(len(owner), tied[:, 0].copy(), tied[:, 1].copy())
    signs = rng.choice((-1, 1), group.max() + 1)[group]
    on_links *= signs[links].prod(axis=1)
    shrink = _INSIDE_RANGE / np.maximum(_excess_of_totals(links, on_links, part, limits), _INSIDE_RANGE)
    return Problem(
        qubits=embedding.qubits,
        biases=on_qubits * signs * shrink[part],
        links=links,
        couplings=on_links * shrink[link_part],
        signs=signs,
        owner=owner,
    )


def _without_excess(biases: Array, couplings: Array, ends: Array) -> tuple[Array, Array]:
    """Cuts down each term that decides a spin all by itself. It still does, so the lowest states stay the same."""
    size = len(biases)
    pull = np.bincount(ends, np.tile(np.abs(couplings), 2), size)
    limit = np.where(pull > 0, _DOMINANCE * pull, np.inf)
    biases = np.clip(biases, -limit, limit)
    rest = ((pull + np.abs(biases))[ends] - np.tile(np.abs(couplings), 2)).reshape(2, -1).min(axis=0)
    limit = np.where(rest > 1e-9 * np.abs(couplings), _DOMINANCE * rest, np.inf)
    return biases, np.clip(couplings, -limit, limit)


def _geometric_means(values: Array, part: Array, parts: int) -> Array:
    """Infinite for a part with no value."""
    counts = np.bincount(part, minlength=parts)
    return np.where(counts, np.exp(np.bincount(part, np.log(values), parts) / np.maximum(counts, 1)), np.inf)


def _excess(values: Array, allowed: tuple[float, float], part: Array, parts: int) -> Array:
    """For each part, by what factor its values reach past a range."""
    excess = np.zeros(parts)
    np.maximum.at(excess, part, np.maximum(values / allowed[0], values / allowed[1]))
    return excess


def _excess_of_totals(links: Array, couplings: Array, part: Array, limits: Mapping[str, Any]) -> Array:
    """A chip also limits the sum of each qubit's couplings."""
    allowed = limits.get("per_group_coupling_range") or limits.get("per_qubit_coupling_range")
    both = np.repeat(couplings, 2)
    totals = [np.bincount(links.ravel(), side(both, 0), len(part)) for side in (np.minimum, np.maximum)]
    return _excess(np.concatenate(totals), allowed or (-np.inf, np.inf), np.tile(part, 2), part.max() + 1)
