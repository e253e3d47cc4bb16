"""The example trip, and comparisons to show in a talk. Each is solved live, so its text claims no outcome."""

from typing import NamedTuple

import numpy as np

from routing.network.connectivity import core
from routing.network.town import Town
from routing.network.trip import example_trip

_DISTRICT_JUNCTIONS = 600  # few enough for the simulated chip to finish in seconds, and for blocks to be seen
_FEW_STREETS_JUNCTIONS = 200  # a control that finds nothing is slow to give up on more


class Story(NamedTuple):
    title: str
    text: str
    junctions: int | None  # the trip crosses this many in the middle of the town; None for all of it
    solvers: str  # as a link lists them


STORIES = {
    "paper": Story(
        title="Paper vs ours",
        text=(
            "One annealer, two methods. The paper's penalty for a broken route dwarfs the streets' lengths, so a "
            "route can freeze before it feels them. Ours is small, and retuned between rounds."
        ),
        junctions=_DISTRICT_JUNCTIONS,
        solvers="sa,sa:paper",
    ),
    "town": Story(
        title="Across town",
        text=(
            "From one side of the town to the other. The CPU can hold the whole trip in one model; "
            "a chip has only so many qubits, and takes it in pieces if it must."
        ),
        junctions=None,
        solvers="sa,qpu-sim,qpu",
    ),
    "budget": Story(
        title="Few qubits",
        text=(
            "The same simulated chip, with and without a budget of 30 variables. On a budget, the trip is solved "
            "piece by piece, and the best route may lie in none of them. Variables shows each piece."
        ),
        junctions=_DISTRICT_JUNCTIONS,
        solvers="qpu-sim,qpu-sim:30",
    ),
    "controls": Story(
        title="Controls",
        text=(
            "Does annealing help at all? Each control gets the same trimming, models and prices, and no cooling. "
            "Where one does as well, the credit goes to those classical steps. Run again for a tally."
        ),
        junctions=_FEW_STREETS_JUNCTIONS,
        solvers="sa,greedy,quench,random",
    ),
}


def example_ends(town: Town, junctions: int | None = _DISTRICT_JUNCTIONS) -> tuple[str, str]:
    """Two connected points, as text, on either side of so many junctions in the middle of the town."""
    return town.derived(("page example", junctions), lambda: _ends_across(town, junctions))


def _ends_across(town: Town, junctions: int | None) -> tuple[str, str]:
    origin, destination = example_trip(town)
    if junctions and len(core(town)) > junctions:
        xy = town.xy[core(town)]
        middle = np.argsort(np.hypot(*(xy - np.median(xy, axis=0)).T), kind="stable")[:junctions]
        corners = np.quantile(xy[middle], [0.12, 0.88], axis=0)
        nearest = [middle[np.hypot(*(xy[middle] - corner).T).argmin()] for corner in corners]
        origin, destination = town.points[core(town)[nearest]].tolist()
    return "{:.6f}, {:.6f}".format(*origin), "{:.6f}, {:.6f}".format(*destination)
