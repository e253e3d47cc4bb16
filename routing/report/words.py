"""Results and studies in plain words, for every front."""

import math
from collections.abc import Callable, Collection
from functools import partial
from itertools import pairwise
from typing import Any

from routing.comparison.baseline import algorithm_for
from routing.comparison.result import SAME_COST, Result
from routing.comparison.route import Route
from routing.network.places.snap import Spot
from routing.solve.options import Options
from routing.solve.trace import Progress

CostFormat = Callable[[float], str]

NOTHING = "–"
WRONG_DIJKSTRA = "Dijkstra, wrong here"
_MILE, _FOOT = 1609.344, 0.3048
_MOST_DECIMALS = 6
# For each unit of cost: a route that costs more, one that costs the same, and the one that costs least.
_COMPARATIVES = {
    "m": ("longer", "short", "shortest"),
    "s": ("slower", "fast", "fastest"),
    "": ("dearer", "cheap", "cheapest"),
}


def distance(metres: float, *, miles: bool = False) -> str:
    if miles:
        return f"{metres / _FOOT:,.0f} ft" if metres < _MILE / 10 else f"{metres / _MILE:,.2f} mi"
    return f"{metres:,.0f} m" if metres < 999.5 else f"{metres / 1000:,.2f} km"


def duration(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    if minutes >= 60:
        return f"{minutes // 60} h {minutes % 60:02} min"
    return f"{minutes} min {rest:02} s" if minutes else f"{rest} s"


def solve_time(seconds: float) -> str:
    if seconds >= 1:
        return f"{seconds:,.1f} s"
    return f"{seconds * 1000:.0f} ms" if seconds >= 0.01 else f"{seconds * 1000:.2g} ms"


def cost(value: float, unit: str, *, miles: bool = False) -> str:
    """`unit` is "m", "s", or empty for a town's own costs."""
    if not unit:
        return f"{value:,.2f}"
    return duration(value) if unit == "s" else distance(value, miles=miles)


def cost_format(costs: Collection[float], unit: str, *, miles: bool = False) -> CostFormat:
    """A way to write costs that stand side by side, fine enough that no two different ones look alike."""
    gaps = [high - low for low, high in pairwise(sorted(costs)) if high - low > SAME_COST * abs(low)]
    least_gap = min(gaps, default=math.inf)
    usual_step = {"m": _MILE / 100 if miles else 10.0, "s": 1.0, "": 0.01}[unit]
    is_in_hours = unit == "s" and max(costs, default=0) >= 3599.5
    if least_gap >= (60.0 if is_in_hours else usual_step):
        return partial(cost, unit=unit, miles=miles)
    size, symbol = (_FOOT, "ft") if miles and unit == "m" else (1.0, unit)
    decimals = min(max(0, math.ceil(-math.log10(least_gap / size))), _MOST_DECIMALS)
    return lambda value: f"{value / size:,.{decimals}f} {symbol}".rstrip()


def best_word(unit: str) -> str:
    return _COMPARATIVES[unit][2]


def equal_word(unit: str) -> str:
    return f"as {_COMPARATIVES[unit][1]}"


def percent(share: float) -> str:
    if share >= 0.001:
        return f"{share:,.1%}"
    return f"{share * 100:.1g}%" if share >= 1e-6 else "under 0.0001%"


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def title(options: Options) -> str:
    """A solver's plain name, with whatever sets this run apart from its usual one."""
    usual = Options(solver=options.solver, method=options.method)
    differences = [
        not options.is_tuned and "paper's method",
        options.formulation != usual.formulation and f"{options.formulation} model",
        options.penalty
        and f"penalty {options.penalty if isinstance(options.penalty, str) else number(options.penalty)}",
        options.budget and f"budget of {options.budget:,}",
    ]
    listed = ", ".join(each for each in differences if each)
    return f"{options.solver_entry.title} ({listed})" if listed else options.solver_entry.title


def what_ran(result: Result) -> str:
    options = result.options
    return (
        f"Solver: {options.solver_name} ({result.solver_description}); "
        f"{options.formulation} model, {options.method} method, seed {options.seed}."
    )


def verdict(result: Result) -> str:
    if result.annealed is None or result.gap is None:
        return "The annealer found no route"
    unit, baseline = result.trip.unit, result.baseline_name
    signs = ", ignoring one-way signs" if result.trip.two_way else ""
    if not (result.is_best or result.dijkstra.cost):
        return f"{_COMPARATIVES[unit][0].capitalize()} than {baseline}'s route, which costs nothing{signs}"
    if not result.is_best:
        return f"{percent(result.gap)} {_COMPARATIVES[unit][0]} than {baseline}'s route{signs}"
    if result.annealed.stretches == result.dijkstra.stretches:
        return f"Same route as {baseline}{signs}"
    return f"Another route, {equal_word(unit)} as {baseline}'s{signs}"


def proof(result: Result) -> str | None:
    """What the annealer's own bound shows. A loose one is left out where Dijkstra's shows the route to be best."""
    if result.proved_gap is None or (result.proved_gap and result.is_best):
        return None
    best = best_word(result.trip.unit)
    claim = f"within {percent(result.proved_gap)} of the {best}" if result.proved_gap else f"the {best}"
    return f"Proved {claim}, with no help from {result.baseline_name}."


def times(ratio: float) -> str:
    return f"{ratio:,.{int(ratio < 10)}f} times"


def speed(result: Result) -> str | None:
    if not (result.annealed and result.annealed.seconds and result.dijkstra.seconds):
        return None
    ratio = result.annealed.seconds / result.dijkstra.seconds
    peer = algorithm_for(result.trip)
    return f"The annealer took {times(ratio)} as long as {peer.name} ({peer.implementation}'s{peer.caveat})."


def work(result: Result) -> str:
    """The classical share, and the annealer's."""
    trace, largest = result.trace, result.largest
    if not largest:
        return "No model was solved."
    variables, couplers = largest.sizes
    sizes = f"{count(variables, 'variable')} and {count(couplers, 'coupler')}"
    models = (
        f"one model of {sizes}"
        if len(trace.attempts) == 1
        else f"{len(trace.attempts)} models, the largest of {sizes}"
    )
    return (
        f"Trimming took {len(result.trip.town.ids):,} junctions down to {largest.piece.count:,}. "
        f"The solver ran {count(len(trace.rounds), 'round')} on {models}."
    ) + (
        f" The route came in round {found['round']:,}, from a {found['kind']}."
        if (found := result.found_in)
        else ""
    )


def stages(result: Result) -> str:
    return ", ".join(
        f"{stage} {solve_time(seconds)}" for stage, seconds in result.stage_seconds.items() if seconds
    )


def chip(result: Result) -> str | None:
    if not (used := result.chip):
        return None
    time = "would use" if used["simulated"] else "used"
    jobs = f"{count(used['submissions'], 'submission')} {time} {used['access_seconds']:.2g} s of access time."
    if not used["physical_qubits"]:  # a caller's own sampler tells no more
        return jobs
    copies = f"{used['copies']} copies, each on " if used["copies"] > 1 else ""
    return (
        f"{copies}{used['physical_qubits']:,} of {used['chip_qubits']:,} qubits, "
        f"in chains of {used['mean_chain_length']:.1f} on "
        f"average and {used['max_chain_length']} at most; {used['chain_break_fraction']:.1%} of chains broke. "
        f"{jobs}"
    )


def details(result: Result) -> list[str]:
    """What ran, and the classical share of it."""
    by_stage = stages(result) and f"Time by stage: {stages(result)}."
    return [line for line in (what_ran(result), work(result), proof(result), chip(result), by_stage) if line]


def named_routes(result: Result) -> dict[str, Route | None]:
    wrong = {WRONG_DIJKSTRA: result.plain_dijkstra} if result.plain_dijkstra else {}
    return {"Annealed": result.annealed, result.baseline_name: result.dijkstra, **wrong}


def table(result: Result, *, miles: bool = False) -> list[list[str]]:
    """Distance, travel time and solve time, for the annealer and for Dijkstra."""
    routes = named_routes(result)
    unit = result.trip.unit
    formats: dict[str, CostFormat] = {"m": partial(distance, miles=miles), "s": duration}
    formats[unit] = cost_format([route.cost for route in routes.values() if route], unit, miles=miles)
    return [
        [name, formats["m"](route.length), formats["s"](route.time), solve_time(route.seconds)]
        if route
        else [name, NOTHING, NOTHING, NOTHING]
        for name, route in routes.items()
    ]


def street_rows(route: Route, *, miles: bool = False) -> list[list[str]]:
    return [
        [_street_name(street), distance(street["length"], miles=miles), duration(street["time"])]
        for street in route.streets()
    ]


def _street_name(street: dict[str, Any]) -> str:
    name = street["name"] or "Unnamed street"
    if street["ferry"] and name != "Ferry":
        name = f"Ferry: {name}"
    return f"{name} (wrong way)" if street["wrong_way"] else name


def place(spot: Spot, *, miles: bool = False) -> str:
    point = f"{spot.point[0]:.5f}, {spot.point[1]:.5f}"
    snapped = (
        f", {distance(spot.snap_metres, miles=miles)} from the point given" if spot.snap_metres >= 0.5 else ""
    )
    return (f"{spot.label} ({point})" if spot.label else point) + snapped


def progress(now: Progress, unit: str, *, miles: bool = False) -> str:
    found = "no route yet" if now.best_cost is None else f"best {cost(now.best_cost, unit, miles=miles)}"
    if now.queued:
        return f"Waiting in D-Wave's queue: {found} ({now.seconds:.1f} s)"
    if now.embedding:
        return f"Laying {count(now.variables, 'variable')} out on the chip: {found} ({now.seconds:.1f} s)"
    piece = f"piece {now.pieces}, " if now.pieces > 1 else ""
    return (
        f"Round {now.rounds + 1:,}, {piece}{count(now.variables, 'variable')}: {found} ({now.seconds:.1f} s)"
    )


def share(part: float | None) -> str:
    """A study's percentage, never rounded to none or to all."""
    if part is None:
        return NOTHING
    if 0 < part < 0.0001:
        return "<0.01%"
    if 0.9995 <= part < 1:
        return ">99.9%"
    return f"{part:.0%}" if part in (0, 1) else f"{part:.2%}" if abs(part) < 0.1 else f"{part:,.1%}"


def interval(ends: list[float] | None) -> str:
    return " to ".join(map(share, ends)) if ends else NOTHING


def number(value: float | None, unit: str = "") -> str:
    if value is None:
        return NOTHING
    return (f"{value:,.0f}" if value >= 99.5 else f"{value:.3g}") + unit


def elapsed(seconds: float | None) -> str:
    if seconds is None:
        return NOTHING
    return number(seconds * 1000, " ms") if seconds < 1 else number(seconds, " s")


def left_out(summary: dict[str, Any]) -> str:
    """The rows that count towards no figure; empty if there are none."""
    kinds = {"no_route": "with no route on the roads", "invalid": "invalid", "undone": "not run yet"}
    counts = {phrase: sum(setting[kind] for setting in summary["settings"]) for kind, phrase in kinds.items()}
    parts = [f"{count:,} {phrase}" for phrase, count in counts.items() if count]
    return f"Rows left out of the figures: {', '.join(parts)}." if parts else ""
