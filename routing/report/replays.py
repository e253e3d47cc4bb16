"""What a solve and Dijkstra's search recorded, as plain data for static/replay.js. Nothing here is staged."""

import math
from typing import Any, NamedTuple

import numpy as np

from routing.comparison.dijkstra import settling_order
from routing.comparison.result import SAME_COST, Result
from routing.network.trip import Trip
from routing.report import scene, words
from routing.solve.trace import Attempt, Frame
from routing.support.arrays import Array

_MOST_ARCS = 300_000  # in all the frames together; a longer record is thinned evenly


class _Read(NamedTuple):
    frame: Frame
    route: Array | None  # the piece's arcs along the route that its state holds
    cost: float | None  # of that route, if the anneal had finished


def search(trip: Trip) -> dict[str, Any]:
    """The street by which Dijkstra's search reached each junction, in the order in which it settled them."""
    return {
        "parts": scene.part_streets(trip),
        "streets": scene.street_numbers(trip, settling_order(trip).arcs[1:]).tolist(),
    }


def anneal(result: Result, *, miles: bool = False) -> dict[str, Any]:
    trip, attempts = result.trip, result.trace.attempts
    pieces = [
        _piece(trip, attempt, f"Piece {at + 1} of {len(attempts)}") for at, attempt in enumerate(attempts)
    ]
    reads = _kept([_read(attempts[frame.piece], frame) for frame in result.trace.frames])
    costs = [read.cost for read in reads if read.cost is not None]
    write_cost = words.cost_format([*costs, *_best_costs(result)], trip.unit, miles=miles)
    frames = [
        _frame(result, read, write_cost, has_blocks=bool(pieces[read.frame.piece]["blocks"]))
        for read in reads
    ]
    return {"parts": scene.part_streets(trip), "pieces": pieces, "frames": frames}


def streets_of(trip: Trip, attempt: Attempt, arcs: Array) -> list[int]:
    """The drawn streets that some arcs of a piece stand for."""
    return np.unique(scene.street_numbers(trip, attempt.piece.expand(np.asarray(arcs, np.int64)))).tolist()


def _piece(trip: Trip, attempt: Attempt, title: str) -> dict[str, Any]:
    town = trip.town
    rings = attempt.formulation.regions()
    return {
        "title": title,
        "variables": attempt.formulation.size,
        "streets": streets_of(trip, attempt, np.arange(len(attempt.piece.tail))),
        "blocks": None if rings is None else scene.lines(town, list(map(town.flat_map.unproject, rings))),
    }


def _read(attempt: Attempt, frame: Frame) -> _Read:
    state = frame.state
    if state is None:  # each variable is an arc
        state = np.zeros(attempt.formulation.size, np.int8)
        state[frame.arcs] = 1
    route = attempt.formulation.decode(state)
    is_finished = route is not None and frame.cooling is None
    return _Read(frame, route, float(attempt.piece.cost[route].sum()) if is_finished else None)


def _kept(reads: list[_Read]) -> list[_Read]:
    """Up to the last that held a route, if any did. Thinning spares the best of each piece."""
    held = [at for at, read in enumerate(reads) if read.cost is not None]
    reads = reads[: held[-1] + 1] if held else reads
    stride = 1 + sum(len(read.frame.arcs) for read in reads) // _MOST_ARCS
    dearest_first = sorted(held, key=lambda at: -(reads[at].cost or 0.0))
    best_of_piece = {reads[at].frame.piece: at for at in dearest_first}
    return [reads[at] for at in sorted({*range(len(reads) - 1, -1, -stride), *best_of_piece.values()})]


def _best_costs(result: Result) -> set[float]:
    return {each.best_cost for each in result.trace.rounds} - {math.inf}


def _frame(result: Result, read: _Read, write_cost: words.CostFormat, *, has_blocks: bool) -> dict[str, Any]:
    frame = read.frame
    attempt = result.trace.attempts[frame.piece]
    on_route = [] if read.route is None else streets_of(result.trip, attempt, read.route)
    return {
        "piece": frame.piece,
        "isFinished": frame.cooling is None,
        "cost": read.cost,
        "label": _label(result, read, write_cost),
        "on": on_route,
        "loose": sorted(set(streets_of(result.trip, attempt, frame.arcs)) - set(on_route)),
        "up": np.flatnonzero(frame.state).tolist() if has_blocks and frame.state is not None else [],
    }


def _label(result: Result, read: _Read, write_cost: words.CostFormat) -> str:
    """It gives the cost of the route that is drawn, which need not be the best so far."""
    trace, frame = result.trace, read.frame
    rounds = max(len(trace.rounds), frame.round)  # a solve can be stopped in the middle of a round
    place = f"Round {frame.round:,} of {rounds:,}"
    if len(trace.attempts) > 1:
        place += f", piece {frame.piece + 1}"
    if frame.cooling is not None:
        return f"{place}: cooling, {frame.cooling:.0%} through the anneal"
    best = trace.rounds[frame.round - 1].best_cost
    if read.cost is None:
        so_far = "" if best == math.inf else f" (best so far {write_cost(best)})"
        return f"{place}: this read holds no route{so_far}"
    so_far = "the best so far" if read.cost <= best * (1 + SAME_COST) else f"best so far {write_cost(best)}"
    return f"{place}: this read's route is {write_cost(read.cost)} ({so_far})"
