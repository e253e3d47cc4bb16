"""An assignment in plain words, for every front."""

from typing import NamedTuple

from routing.report.words import count, duration, percent, solve_time
from routing.samplers.catalog import SOLVERS
from routing.traffic.annealed.offers import ROUTE_SOLVER
from routing.traffic.result import TIE, TrafficResult
from routing.traffic.watch import Progress

SHORTEST_TITLE, ANNEALED_TITLE = "Everyone takes their shortest route", "Annealed"
HEADINGS = ["", "Mean trip", "Car-hours", "Over the bound", "Solve time"]
# Streets are coloured by load over capacity. These are the upper ends of the classes but the last.
LOAD_LIMITS = (0.5, 1.0, 1.5, 2.0)
LOAD_COLOURS = ("#79b8d4", "#2b83ba", "#f2b134", "#ee6a26", "#cf1238")
LOAD_LABELS = ("under half full", "up to full", "up to 1.5×", "up to 2×", "over 2× capacity")
SERIES_COLOURS = {
    "shortest": "#1673c4",
    "selfish": "#56b4e9",
    "annealed": "#e69f00",
    "greedy": "#009e73",
    "random": "#8c6d5a",
    "frank_wolfe": "#bb4fb4",
    "bound": "#6b7686",
}
_HALF_SECOND = 0.5  # less would be written as 0 s
_CONTROLS = {"greedy": "Control: steepest descent chooses", "random": "Control: random bits choose"}
_STAGES = {
    "placing": "placing the trips",
    "routes": "annealing routes",
    "choice": "choosing",
    "controls": "controls",
    "baselines": "baselines",
}


class Row(NamedTuple):
    key: str
    title: str
    total_time: float
    seconds: float | None = None


def rows(result: TrafficResult) -> list[Row]:
    baselines, total = result.baselines, result.problem.delay.total_time
    return [
        Row("shortest", SHORTEST_TITLE, baselines.shortest.total_time, baselines.shortest_seconds),
        Row(
            "selfish", "Everyone reroutes selfishly", total(baselines.selfish.load), baselines.selfish.seconds
        ),
        Row("annealed", annealed_title(result), result.total_time, result.seconds["annealed"]),
        *(Row(name, _CONTROLS[name], each) for name, each in result.controls.items() if result.models),
        Row(
            "frank_wolfe",
            "Frank-Wolfe, a classical optimiser",
            total(baselines.best.load),
            baselines.best.seconds,
        ),
        Row("bound", "Lower bound, by Frank-Wolfe", result.lower_bound),
    ]


def annealed_title(result: TrafficResult) -> str:
    """A control's choice is not called annealed, and a solver that never ran is not named."""
    if not result.models:
        return "Annealed routes, with no choice made"
    if result.options.solver_entry.is_control:
        return f"Annealed routes, chosen by {result.options.solver_entry.title.lower()}"
    is_usual = result.options.solver == ROUTE_SOLVER
    return ANNEALED_TITLE if is_usual else f"{ANNEALED_TITLE} ({result.options.solver_name} chooses)"


def table(result: TrafficResult) -> list[list[str]]:
    """Under `HEADINGS`."""
    return [
        [
            row.title,
            mean_trip(row.total_time, result.cars),
            f"{row.total_time / 3600:,.1f}",
            "" if row.key == "bound" else f"{result.over_bound(row.total_time):,.2%}",
            "" if row.seconds is None else solve_time(row.seconds),
        ]
        for row in rows(result)
    ]


def mean_trip(total_time: float, cars: float) -> str:
    return duration(total_time / (cars or 1))


def saving(shortest: float, annealed: float, cars: float) -> str:
    """The one line, from the two total times."""
    saved = shortest - annealed
    if abs(saved) <= TIE * shortest:
        return "No time saved: the annealed routes take as long as everyone's shortest"
    each, share = duration(abs(saved) / cars), percent(abs(saved) / (shortest or annealed))
    minutes = f"{abs(saved) / 60:,.{0 if abs(saved) >= 600 else 1}f} minutes"
    return f"{minutes} {'saved' if saved > 0 else 'lost'} in all: {each} for the average driver, or {share}"


def headline(result: TrafficResult) -> str:
    if not result.cars:
        return "No trip was given a route"
    return saving(result.baselines.shortest.total_time, result.total_time, result.cars)


def rivals(result: TrafficResult) -> str:
    """How the classical methods did beside it, whichever way that falls."""
    totals, ours = {row.key: row.total_time for row in rows(result)}, result.total_time

    def against(key: str, name: str) -> str:
        excess = totals[key] / ours - 1 if ours else 0.0
        if abs(excess) <= TIE:
            return f"{name} ties with it"
        return f"{name} is {percent(abs(excess))} {'worse' if excess > 0 else 'better'}"

    ratio = result.seconds["annealed"] / result.baselines.best.seconds
    pace = f"{ratio:,.{int(ratio < 10)}f} times as fast" if ratio >= 1 else f"{1 / ratio:,.1f} times as slow"
    others = [against("selfish", "Selfish rerouting")]
    others += [against("greedy", "steepest descent on the same offers")] if result.models else []
    return (
        f"{against('frank_wolfe', 'Frank-Wolfe, a classical method,')}, and was {pace}. {'; '.join(others)}."
    )


def fairness(result: TrafficResult) -> str:
    worst, detour = result.worst_off, result.longest_detour
    if not (worst and detour):
        return ""
    loser = f"The worst-off driver loses {duration(worst.seconds)}"
    if worst.seconds < _HALF_SECOND:
        loser = "No driver loses"
    sentence = f"{loser} against everyone taking their shortest route."
    if detour.seconds < _HALF_SECOND:
        return sentence
    slower = f"{duration(detour.seconds)} slower than the quickest way through this traffic"
    return f"{sentence} The longest detour is {slower}."


def crowd(result: TrafficResult) -> str:
    problem = result.problem
    left_out = f" ({len(problem.left_out):,} more left out)" if problem.left_out else ""
    cars = f"{result.cars:,.0f}" if result.cars >= 100 else f"{result.cars:.3g}"
    return f"{cars} cars an hour on {count(len(problem.journeys), 'trip')}{left_out}"


def what_ran(result: TrafficResult) -> str:
    choice = (
        f"the choice among them by {result.options.solver_name}" if result.models else "no choice was made"
    )
    return f"Routes by {ROUTE_SOLVER}, and {choice}; seed {result.options.seed}."


def shortfalls(result: TrafficResult) -> list[str]:
    """What a picture, which has no room for the warnings, must still say."""
    is_estimated = result.problem.capacities["given"] < len(result.town.tail)
    notes = {"The run was cut short.": bool(result.stopped), "Capacities are estimates.": is_estimated}
    return [note for note, applies in notes.items() if applies]


def details(result: TrafficResult) -> list[str]:
    """Which solver did what, and the classical share."""
    options, chip = result.options, result.chip
    lines = [
        f"Routes: {ROUTE_SOLVER} ({SOLVERS[ROUTE_SOLVER].description}). {count(result.anneals, 'anneal')} gave "
        f"{count(len(result.offers.routes), 'distinct route')}, of which cars take {len(result.flows.routes):,}."
    ]
    if largest := result.largest:
        sizes = f"{count(len(largest.model.linear), 'variable')} and {count(len(largest.model.values), 'coupler')}"
        lines.append(
            f"Choice: {options.solver_name} ({options.solver_entry.description}). {count(result.models, 'model')} "
            f"in {result.rounds:.1f} rounds, the largest of {sizes}. Classical code sizes the platoons, "
            "and keeps each model's best read."
        )
    if chip and chip["submissions"]:
        lines.append(
            f"{count(chip['submissions'], 'submission')} {'would use' if chip['simulated'] else 'used'} "
            f"{chip['access_seconds']:.2g} s of access time, under a cap of {chip['cap_seconds']:g} s."
        )
    spent = (
        f"{name} {solve_time(result.seconds[key])}" for key, name in _STAGES.items() if key in result.seconds
    )
    return [*lines, f"Time by stage: {', '.join(spent)}. Seed {options.seed}."]


def progress(now: Progress) -> str:
    if now.stage == "improving" and now.total_time is not None:
        return f"Round {now.rounds:.1f}: {now.total_time / 3600:,.1f} car-hours, after {now.seconds:.0f} s"
    if now.stage == "comparing":
        return "Working out the classical baselines"
    doing = "Placing the trips" if now.stage == "placing" else "Annealing a first route for each trip"
    return f"{doing}: {now.trips_done:,} of {now.trips:,}"
