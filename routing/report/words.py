"""Results and studies in plain words, for every front."""

from typing import Any

from routing.comparison.result import SAME_COST, Result
from routing.comparison.route import Route
from routing.network.places.snap import Spot
from routing.solve.trace import Progress

NOTHING = "–"
_MILE, _FOOT = 1609.344, 0.3048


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


def cost(value: float, weight: str, *, miles: bool = False) -> str:
    return duration(value) if weight == "time" else distance(value, miles=miles)


def percent(share: float) -> str:
    if share >= 0.001:
        return f"{share:,.1%}"
    return f"{share * 100:.1g}%" if share >= 1e-6 else "under 0.0001%"


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def verdict(result: Result) -> str:
    if result.annealed is None or result.gap is None:
        return "The annealer found no route"
    by_time = result.options.weight == "time"
    if result.gap > SAME_COST:
        return f"{percent(result.gap)} {'slower' if by_time else 'longer'} than Dijkstra's route"
    if result.annealed.stretches == result.dijkstra.stretches:
        return "Same route as Dijkstra"
    return f"Another route, as {'fast' if by_time else 'short'} as Dijkstra's"


def proof(result: Result) -> str | None:
    best = "fastest" if result.options.weight == "time" else "shortest"
    if result.proved_gap is None:
        return None
    claim = f"within {percent(result.proved_gap)} of the {best}" if result.proved_gap else f"the {best}"
    return f"Proved {claim}, with no help from Dijkstra."


def speed(result: Result) -> str | None:
    if not (result.annealed and result.annealed.seconds and result.dijkstra.seconds):
        return None
    ratio = result.annealed.seconds / result.dijkstra.seconds
    return f"The annealer took {ratio:,.{int(ratio < 10)}f} times as long as Dijkstra."


def work(result: Result) -> str:
    """The classical share, and the annealer's."""
    trace, largest = result.trace, result.largest
    if not largest:
        return "No model was solved."
    couplers = len(largest.model.values) if largest.model else 0
    sizes = f"{count(largest.formulation.size, 'variable')} and {count(couplers, 'coupler')}"
    models = (
        f"one model of {sizes}"
        if len(trace.attempts) == 1
        else f"{len(trace.attempts)} models, the largest of {sizes}"
    )
    return (
        f"Trimming took {len(result.trip.town.ids):,} junctions down to {largest.piece.count:,}. "
        f"The solver ran {count(len(trace.rounds), 'round')} on {models}."
    )


def stages(result: Result) -> str:
    return ", ".join(
        f"{stage} {solve_time(seconds)}" for stage, seconds in result.stage_seconds.items() if seconds
    )


def chip(result: Result) -> str | None:
    if not (used := result.chip):
        return None
    time = "would use" if used["simulated"] else "used"
    return (
        f"{used['physical_qubits']:,} of {used['chip_qubits']:,} qubits, "
        f"in chains of {used['mean_chain_length']:.1f} on "
        f"average and {used['max_chain_length']} at most; {used['chain_break_fraction']:.1%} of chains broke. "
        f"{count(used['submissions'], 'submission')} {time} {used['access_seconds']:.2g} s of access time."
    )


def table(result: Result, *, miles: bool = False) -> list[list[str]]:
    """Distance, travel time and solve time, for the annealer and for Dijkstra."""
    return [
        [name, distance(route.length, miles=miles), duration(route.time), solve_time(route.seconds)]
        if route
        else [name, "–", "–", "–"]
        for name, route in (("Annealed", result.annealed), ("Dijkstra", result.dijkstra))
    ]


def street_rows(route: Route, *, miles: bool = False) -> list[list[str]]:
    return [
        [
            (street["name"] or "Unnamed street") + " (wrong way)" * street["wrong_way"],
            distance(street["length"], miles=miles),
            duration(street["time"]),
        ]
        for street in route.streets()
    ]


def place(spot: Spot, *, miles: bool = False) -> str:
    point = f"{spot.point[0]:.5f}, {spot.point[1]:.5f}"
    snapped = (
        f", {distance(spot.snap_metres, miles=miles)} from the point given" if spot.snap_metres >= 0.5 else ""
    )
    return (f"{spot.label} ({point})" if spot.label else point) + snapped


def progress(now: Progress, weight: str, *, miles: bool = False) -> str:
    found = "no route yet" if now.best_cost is None else f"best {cost(now.best_cost, weight, miles=miles)}"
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
