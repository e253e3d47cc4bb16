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
    penalty: float | str | None = None,
    keep_reads: bool = False,
    progress: Callable[[Progress], object] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Comparison:
    """Find a route by annealing, and set it beside Dijkstra's.

    Parameters
    ----------
    town : Town, or anything that `load_network` takes
    origin, destination : node id, (lat, lon) or str
        Text is read as on the command line: a street, an address, a point or a map link.
    weight : {"length", "time"}
        The cost of a street. A town's own costs stand in for lengths, and may be negative.
    formulation : {"directed", "blocks", "undirected", "hop", "hop-exact"}, optional
        By default "blocks" for the tuned method on a chip, and otherwise "directed".
    method : {"tuned", "paper"}
        "paper" anneals one model, with the sum of all costs as its penalty.
    solver : str or dimod sampler
        A name such as "sa", "qpu-sim" or "qpu"; docs/reference.md lists them.
    budget : int, optional
        The most variables in any model that the solver is given.
    seed : int, optional
        Drawn and reported if it is not given.
    time_limit : float, optional
        Seconds after which the best route so far is returned. Loading and compiling do not count.
    hops : int, optional
        P, the number of real junctions in a hop model's route.
    reads, sweeps : int, optional
        Reads in each round, and sweeps in each read on a CPU.
    anneal_time : float, optional
        On a chip, in microseconds; 200 by default.
    chain_strength : float, optional
        On a chip, in penalties. By default each chain gets what its couplers need.
    qpu_time : float, optional
        The cap on the seconds that a QPU or a hybrid solver may bill for this trip; 1 by default.
    topology : {"pegasus", "zephyr"}, optional
        The kind of chip.
    turn_rules : bool
        Whether to obey turn restrictions and barriers, where the town has them.
    penalty : float or str, optional
        A cost, or a multiple of the paper's penalty such as "0.5x". Every model keeps it.
    keep_reads : bool
        Keep every read, for the result's `reads_table` and `pieces`.
    progress : callable, optional
        Called about ten times a second, with `rounds`, `pieces`, `variables`, `best_cost`, `seconds` and `queued`.
    stop : callable, optional
        Once it returns true, the best route so far is returned.

    Returns
    -------
    Comparison
        Its `annealed` route is None if no sample held one.

    Raises
    ------
    NoRouteError
        Before any annealing, if the roads allow no route.
    RoutingError
        If an argument is wrong, the costs have a negative cycle, or the solver fails before it finds a route.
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
        penalty=penalty,
    )
    trip = plan(load_network(town), origin, destination, options)
    return Comparison(solve(trip, options, progress=progress, stop=stop, keep_reads=keep_reads))
