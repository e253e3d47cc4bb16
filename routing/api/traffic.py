"""`routing.assign_traffic`, and its result. The views for a notebook import slowly, so they wait for first use."""

import html
import os
from collections.abc import Callable, Hashable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from routing.network.load import load_network
from routing.support.errors import check_choice
from routing.support.files import write_text
from routing.traffic import demand
from routing.traffic.options import TrafficOptions
from routing.traffic.problem import edges_between, pose
from routing.traffic.result import TrafficResult, has_map
from routing.traffic.run import solve
from routing.traffic.watch import Progress, Watch

if TYPE_CHECKING:
    import folium
    import geopandas

_MAP_HEIGHT = 560  # pixels, in a notebook


class Traffic(TrafficResult):
    """An annealed assignment beside the classical ones. In a notebook it shows as its map.

    Attributes
    ----------
    status : str
        "found", or "partial" if a trip that can be driven got no route.
    total_time, lower_bound : float
        The annealed total, and one that no assignment is below, in car-seconds.
    gap : float
        `total_time` over `lower_bound`, less one.
    warnings : list of str
    """

    def __init__(self, result: TrafficResult) -> None:
        vars(self).update(vars(result))

    def to_folium(self) -> "folium.Map":
        """Make a map of the streets, coloured by load, with a switch to everyone's shortest routes.

        Raises
        ------
        RoutingError
            If the network has no positions.
        """
        from routing.report.traffic.maps import folium_map

        return folium_map(self)

    def to_geodataframe(self, rows: str = "streets") -> "geopandas.GeoDataFrame":
        """Make a table of lines, in EPSG:4326.

        Parameters
        ----------
        rows : {"streets", "routes"}
            A row for each edge that carries cars, or for each route, with the keys that they have in `to_dict`.

        Raises
        ------
        RoutingError
            If the network has no positions.
        """
        import geopandas

        from routing.report.traffic import exports

        check_choice("kind of row", rows, ("streets", "routes"))
        features = exports.street_features(self) if rows == "streets" else exports.route_features(self)
        if not features:
            return geopandas.GeoDataFrame(geometry=[], crs="EPSG:4326")
        return geopandas.GeoDataFrame.from_features(features, crs="EPSG:4326")

    def write_model(self, path: str | os.PathLike[str]) -> None:
        """Write the largest QUBO that the solver was given, as JSON that `dimod.BQM.from_serializable` reads.

        Raises
        ------
        RoutingError
            If the solver had nothing to choose, or the file cannot be written.
        """
        from routing.report.traffic.exports import model_json

        write_text(Path(path), model_json(self))

    def _repr_html_(self) -> str | None:
        from routing.report.traffic.maps import offline_map

        if not has_map(self.town):
            return None
        return (
            f'<iframe title="Map of the traffic" srcdoc="{html.escape(offline_map(self))}" '
            f'style="width: 100%; height: {_MAP_HEIGHT}px; border: 0"></iframe>'
        )


def assign_traffic(
    town: Any,
    trips: Any,
    *,
    seed: int | None = None,
    solver: Any = "sa",
    time_limit: float | None = None,
    progress: Callable[[Progress], object] | None = None,
    stop: Callable[[], bool] | None = None,
    closed: Iterable[tuple[Hashable, Hashable]] = (),
    rounds: int | None = None,
    budget: int | None = None,
    turn_rules: bool = True,
    reads: int | None = None,
    sweeps: int | None = None,
    anneal_time: float | None = None,
    chain_strength: float | None = None,
    qpu_time: float | None = None,
    topology: str | None = None,
) -> Traffic:
    """Share many trips among annealed routes so that their total time is least, and compare classical methods.

    Parameters
    ----------
    town : town, or any source that `load_network` takes
    trips : list of (origin, destination, cars_per_hour), or DataFrame
        At most 20,000. An end is a node id, a (lat, lon) pair, or text as on the command line. A DataFrame has
        the columns origin, destination and cars, or any headings that a CSV file of trips may have.
    seed : int, optional
        Drawn and reported if not given. It fixes the result, unless a real QPU runs or the run is cut short.
    solver : str or dimod sampler
        What chooses among the offered routes. The routes themselves are always annealed by "sa".
    time_limit : float, optional
        Seconds of annealing after which the best assignment so far is returned. The baselines follow it.
    progress : callable, optional
        Called up to about ten times a second, with an object that has `stage`, `trips_done`, `trips`, `rounds`,
        `total_time` and `seconds`.
    stop : callable, optional
        Once it returns true, the best assignment so far is returned.
    closed : list of (node id, node id)
        Streets to close, in both directions.
    rounds : int, optional
        How many rounds to run. By default they end once they save little.
    budget : int, optional
        The most variables in any model that `solver` is given.
    turn_rules : bool
        Whether to obey turn restrictions, barriers and destination-only streets.
    reads, sweeps, anneal_time, chain_strength, qpu_time, topology : optional
        For `solver`, as in `compare`. `qpu_time` caps the whole assignment.

    Returns
    -------
    Traffic
        A trip with no legal route is left out of it, and named in its `warnings`.

    Raises
    ------
    NoRouteError
        If no trip has a legal route.
    RoutingError
        If a trip or an option is not usable, or the solver cannot start.
    """
    options = TrafficOptions(
        seed=seed,
        solver=solver,
        time_limit=time_limit,
        rounds=rounds,
        budget=budget,
        turn_rules=turn_rules,
        reads=reads,
        sweeps=sweeps,
        anneal_time=anneal_time,
        chain_strength=chain_strength,
        qpu_time=qpu_time,
        topology=topology,
    )
    demands, loaded, watch = demand.checked(trips), load_network(town), Watch(progress)
    problem = pose(loaded, demands, watch, turn_rules=turn_rules, closed=edges_between(loaded, closed))
    return Traffic(solve(problem, options, watch, stop=stop))
