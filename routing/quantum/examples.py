"""Finding short trips in any town that fit in one model."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from routing.comparison.run import plan
from routing.network.connectivity import legal_core
from routing.network.town import Town
from routing.quantum.model import TripModel, whole_model
from routing.qubo.catalog import CHIP_FORMULATION
from routing.samplers.schrodinger.hamiltonian import Ising
from routing.samplers.schrodinger.sampler import SchrodingerSampler
from routing.solve.options import Options
from routing.support.errors import RoutingError

_TRIALS = 300
_CANDIDATES = 8
_CLEAR_CHANCE = 0.95


class Size(NamedTuple):
    """What an example should come to, under some options."""

    options: Options
    least_spins: int
    most_spins: int


NEIGHBOURHOOD = Size(Options(formulation=CHIP_FORMULATION), 13, 14)


def small_trips(town: Town, size: Size, seed: int) -> Iterator[TripModel]:
    """Random trips between junctions that have a choice of route, and at most `size.most_spins` spins.

    The destination is the origin's k-th nearest junction, and k moves to suit the town's streets.
    """
    rng = np.random.default_rng(seed)
    junctions = legal_core(town)
    if len(junctions) < 2:
        return
    neighbours = 4.0 * size.most_spins
    for origin in rng.choice(junctions, _TRIALS):
        rank = int(np.clip(neighbours * rng.uniform(0.7, 1.4), 1, len(junctions) - 1))
        distances = np.hypot(*(town.xy[junctions] - town.xy[origin]).T)
        ends = town.points[[origin, junctions[np.argpartition(distances, rank)[rank]]]].tolist()
        try:
            model = whole_model(plan(town, tuple(ends[0]), tuple(ends[1]), size.options), size.options)
            spins = model.spins
        except RoutingError:  # such as two junctions at one spot, or streets that cannot be drawn
            continue
        neighbours = min(neighbours * (0.9 if spins > size.most_spins else 1.1), len(junctions))
        if spins <= size.most_spins and model.piece.has_choice:
            yield model


def example(town: Town, size: Size, seed: int = 0) -> TripModel:
    """A trip that makes a good demonstration, and so not a typical one.

    It is the first of the wanted size whose default anneal clearly succeeds or, failing that, the nearest to it.
    """
    smaller: list[TripModel] = []
    chances: list[tuple[float, TripModel]] = []
    for model in small_trips(town, size, seed):
        if model.spins < size.least_spins:
            smaller.append(model)
            continue
        chances.append((_chance_of_lowest_state(model), model))
        if chances[-1][0] >= _CLEAR_CHANCE or len(chances) == _CANDIDATES:
            break
    if chances:
        return max(chances, key=lambda pair: pair[0])[1]
    if smaller:
        return max(smaller, key=lambda model: model.spins)
    raise RoutingError(
        f"No trip with a choice of routes was found in {town.name} that fits in {size.most_spins} spins; "
        "choose two ends a few blocks apart, or another town."
    )


def _chance_of_lowest_state(model: TripModel) -> float:
    lowest = Ising.from_bqm(model.bqm, auto_scale=False).energies().argmin()
    return float(SchrodingerSampler().evolve(model.bqm).probabilities[-1, lowest])
