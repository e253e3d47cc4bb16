"""The example trip, and comparisons to show in a talk.

Each is solved live, so its text claims no outcome. Its rows say what each solver did, from their own results.
"""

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
            "One annealer, two methods, which differ in two ways. Ours trims the town harder. And its penalty for a "
            "broken route is small, where the paper's dwarfs the streets, so that a route can freeze too early."
        ),
        junctions=_DISTRICT_JUNCTIONS,
        solvers="sa,sa:paper",
    ),
    "town": Story(
        title="Across town",
        text=(
            "From one side of the town to the other. The CPU anneals a large model again and again. A chip's reads "
            "are noisy, so even if the trip fits on it, it refines the route in many small models. See Variables."
        ),
        junctions=None,
        solvers="sa,qpu-sim,qpu",
    ),
    "budget": Story(
        title="Few qubits",
        text=(
            "One simulated chip, and then only 28 variables. Our search can still mend the route, one stretch at a "
            "time. The paper's method has a single model, cut down to fit, which may not hold the best route."
        ),
        junctions=_DISTRICT_JUNCTIONS,
        solvers="qpu-sim,qpu-sim:28,qpu-sim:blocks:paper:28",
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
