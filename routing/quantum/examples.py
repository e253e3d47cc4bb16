"""Finding short trips in any town that fit in one model."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from routing.comparison.run import plan
from routing.extract.piece import Piece
from routing.network.connectivity import legal_core
from routing.network.town import Town
from routing.quantum.model import TripModel, whole_model
from routing.qubo.catalog import CHIP_FORMULATION
from routing.samplers.schrodinger.hamiltonian import Ising
from routing.samplers.schrodinger.sampler import SchrodingerSampler
from routing.solve.options import Options
from routing.support.errors import RoutingError

_TRIALS = 300
_CANDIDATES = 12
_CLEAR_CHANCE = 0.9
# The first neighbourhoods to show in the bundled towns. They came from a far longer search than a visitor can wait for.
_SHOWPIECES = {
    "la-serena": [
        [[-29.937485, -71.254925], [-29.935673, -71.250885]],
        [[-29.898665, -71.262152], [-29.897687, -71.267969]],
        [[-29.911292, -71.226368], [-29.912214, -71.221828]],
    ],
    "helsinki": [[[60.164176, 24.944138], [60.167396, 24.95242]]],
}


class Size(NamedTuple):
    """What an example should come to, under some options."""

    options: Options
    least_spins: int
    most_spins: int
    also_fitting: tuple[Options, ...] = ()  # the trip must fit under these too


NEIGHBOURHOOD = Size(Options(formulation=CHIP_FORMULATION), 12, 14)
TINY = Size(
    Options(formulation="directed"), 9, 14, (Options(formulation="undirected"), NEIGHBOURHOOD.options)
)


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
        ends = town.points[[origin, junctions[np.argpartition(distances, rank)[rank]]]].round(6).tolist()
        try:
            model = _model(town, ends, size.options)
            fits = model.fits(size.most_spins)
            others = (_model(town, ends, options) for options in size.also_fitting)
            if fits and all(other.fits(size.most_spins) for other in others):
                yield model
        except RoutingError:  # mostly, there is only one route
            fits = True
        neighbours = min(neighbours * (1.1 if fits else 0.9), len(junctions))


def example(town: Town, size: Size, seed: int = 0) -> TripModel:
    """A trip that makes a good demonstration, and so not a typical one.

    Of some trips of the wanted size, it has the most plausible routes among those whose default anneal clearly
    succeeds. If none does, it is the one that comes nearest.
    """
    if size is NEIGHBOURHOOD and seed < len(showpieces := _SHOWPIECES.get(town.name, [])):
        with suppress(RoutingError):  # a user's town may have the same name
            if (model := _model(town, showpieces[seed], size.options)).fits(size.most_spins):
                return model
    wanted: list[TripModel] = []
    smaller: list[TripModel] = []
    for model in small_trips(town, size, seed):
        (wanted if model.spins >= size.least_spins else smaller).append(model)
        if len(wanted) == _CANDIDATES:
            break
    if not (wanted or smaller):
        raise RoutingError(
            f"No trip with a choice of routes was found in {town.name} that fits in {size.most_spins} spins; "
            "choose two ends a few blocks apart, or another town."
        )
    ranked = sorted(wanted or smaller, key=lambda model: -_onward_routes(model.piece))[:_CANDIDATES]
    chances = []
    for model in ranked:
        chances.append(_chance_of_lowest_state(model))
        if chances[-1] >= _CLEAR_CHANCE:
            break
    return ranked[int(np.argmax(chances))]


def _onward_routes(piece: Piece) -> float:
    """How many routes draw nearer to the destination at every junction."""
    distances = np.hypot(*(piece.xy - piece.xy[piece.target]).T)
    onward = np.flatnonzero(distances[piece.head] < distances[piece.tail])
    counts = (np.arange(piece.count) == piece.target).astype(float)
    for arc in onward[np.argsort(distances[piece.tail[onward]])]:
        counts[piece.tail[arc]] += counts[piece.head[arc]]
    return float(counts[piece.source])


def _model(town: Town, ends: list[list[float]], options: Options) -> TripModel:
    origin, destination = map(tuple, ends)
    return whole_model(plan(town, origin, destination, options), options)


def _chance_of_lowest_state(model: TripModel) -> float:
    lowest = Ising.from_bqm(model.bqm, auto_scale=False).energies().argmin()
    return float(SchrodingerSampler().evolve(model.bqm).probabilities[-1, lowest])
