"""`routing.compare`."""

from collections.abc import Callable
from typing import Any

from routing.api.result import Comparison
from routing.comparison.run import plan, solve
from routing.network.load import load_network
from routing.solve.options import Options
from routing.solve.trace import Progress


def compare(
    town: Any,
    origin: Any,
    destination: Any,
    weight: str = "length",
    formulation: str | None = None,
    method: str = "tuned",
    solver: Any = "sa",
    budget: int | None = None,
    seed: int | None = None,
    time_limit: float | None = None,
    *,
    hops: int | None = None,
    reads: int | None = None,
    sweeps: int | None = None,
    anneal_time: float | None = None,
    chain_strength: float | None = None,
    qpu_time: float | None = None,
    topology: str | None = None,
    turn_rules: bool = True,
    progress: Callable[[Progress], object] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Comparison:
    """Find a route by annealing, and set it beside Dijkstra's.

    Each end is a node id, a (lat, lon) pair, or text as on the command line. `solver` is a name or any dimod
    sampler, and `budget` the most variables in any model that it is given. `progress` is called about ten times a
    second. Once `stop` returns true or `time_limit` seconds have passed, the best route so far is returned.
    Raises NoRouteError, before any annealing, if the roads allow no route. docs/reference.md has every option.
    """
    options = Options(
        weight=weight,
        formulation=formulation,  # type: ignore[arg-type]
        method=method,
        solver=solver,
        budget=budget,
        seed=seed,
        time_limit=time_limit,
        hops=hops,
        reads=reads,
        sweeps=sweeps,
        anneal_time=anneal_time,
        chain_strength=chain_strength,
        qpu_time=qpu_time,
        topology=topology,
        turn_rules=turn_rules,
    )
    trip = plan(load_network(town), origin, destination, options)
    return Comparison(solve(trip, options, progress=progress, stop=stop))
