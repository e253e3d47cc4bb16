"""What a solve and Dijkstra's search recorded, as plain data for static/replay.js. Nothing here is staged."""

import math
from typing import Any

import numpy as np

from routing.comparison.dijkstra import settling_order
from routing.comparison.result import SAME_COST, Result
from routing.network.trip import Trip
from routing.report import scene, words
from routing.solve.trace import Attempt, Frame
from routing.support.arrays import Array

_MOST_ARCS = 300_000  # in all the frames together; a longer record is thinned evenly


def search(trip: Trip) -> dict[str, Any]:
    """The street by which Dijkstra's search reached each junction, in the order in which it settled them."""
    return {
        "parts": scene.part_streets(trip),
        "streets": scene.street_numbers(trip, settling_order(trip).arcs[1:]).tolist(),
    }


def anneal(result: Result, *, miles: bool = False) -> dict[str, Any]:
    trip, trace = result.trip, result.trace
    pieces = [_piece(result, attempt) for attempt in trace.attempts]
    kept = _kept_frames(result)
    costs = {_cost(result, frame) for frame in kept if is_whole_trip(trip, trace.attempts[frame.piece])}
    costs |= {each.best_cost for each in trace.rounds}
    write_cost = words.cost_format(costs - {math.inf}, trip.unit, miles=miles)
    return {
        "parts": scene.part_streets(trip),
        "pieces": pieces,
        "frames": [
            _frame(result, frame, write_cost, has_blocks=bool(pieces[frame.piece]["blocks"]))
            for frame in kept
        ],
        "outcome": f"The best route of all is {write_cost(result.annealed.cost)}"
        if result.annealed
        else "No read held a route",
        "bestRoutes": [
            {"round": each.round, "streets": np.unique(scene.street_numbers(trip, each.route)).tolist()}
            for each in trace.improvements
        ],
    }


def is_whole_trip(trip: Trip, attempt: Attempt) -> bool:
    """Any other piece joins two junctions of the best route so far, and offers other ways along that stretch."""
    return attempt.piece.ends == (trip.source, trip.target)


def streets_of(trip: Trip, attempt: Attempt, arcs: Array) -> list[int]:
    """The drawn streets that some arcs of a piece stand for."""
    return np.unique(scene.street_numbers(trip, attempt.piece.expand(np.asarray(arcs, np.int64)))).tolist()


def _piece(result: Result, attempt: Attempt) -> dict[str, Any]:
    trip, town = result.trip, result.trip.town
    rings = attempt.formulation.regions()
    return {
        "title": f"Piece {attempt.number + 1} of {len(result.trace.attempts)}: {attempt.kind}",
        "isWholeTrip": is_whole_trip(trip, attempt),
        "variables": attempt.formulation.size,
        "streets": streets_of(trip, attempt, np.arange(len(attempt.piece.tail))),
        "blocks": None if rings is None else scene.lines(town, list(map(town.flat_map.unproject, rings))),
    }


def _cost(result: Result, frame: Frame) -> float:
    """Of the route that a frame holds between its piece's ends; infinite if it holds none."""
    piece = result.trace.attempts[frame.piece].piece
    return math.inf if frame.route is None else float(piece.cost[frame.route].sum())


def _kept_frames(result: Result) -> list[Frame]:
    """Up to the last that held a route, if any did. Thinning spares the best of each piece."""
    frames = result.trace.frames
    held = [at for at, frame in enumerate(frames) if frame.route is not None]
    frames = frames[: held[-1] + 1] if held else frames
    stride = 1 + sum(len(frame.arcs) for frame in frames) // _MOST_ARCS
    dearest_first = sorted(held, key=lambda at: -_cost(result, frames[at]))
    best_of_piece = {frames[at].piece: at for at in dearest_first}
    return [frames[at] for at in sorted({*range(len(frames) - 1, -1, -stride), *best_of_piece.values()})]


def _frame(result: Result, frame: Frame, write_cost: words.CostFormat, *, has_blocks: bool) -> dict[str, Any]:
    attempt = result.trace.attempts[frame.piece]
    on_route = [] if frame.route is None else streets_of(result.trip, attempt, frame.route)
    return {
        "piece": frame.piece,
        "round": frame.round,
        "isFinished": frame.cooling is None,
        "cost": None if frame.route is None else _cost(result, frame),
        "label": _label(result, frame, write_cost),
        "on": on_route,
        "loose": sorted(set(streets_of(result.trip, attempt, frame.arcs)) - set(on_route)),
        "up": np.flatnonzero(frame.state).tolist() if has_blocks and frame.state is not None else [],
    }


def _label(result: Result, frame: Frame, write_cost: words.CostFormat) -> str:
    """It gives the cost of the route that is drawn, which need not be the best so far."""
    trace, cost = result.trace, _cost(result, frame)
    place = f"Round {frame.round:,} of {len(trace.rounds):,}"
    if len(trace.attempts) > 1:
        place += f", piece {frame.piece + 1}"
    if frame.cooling is not None:
        return f"{place}: cooling, {frame.cooling:.0%} through the anneal"
    best = trace.rounds[frame.round - 1].best_cost
    so_far = "" if best == math.inf else f" (best so far {write_cost(best)})"
    if frame.route is None:
        return f"{place}: this read holds no route{so_far}"
    if not is_whole_trip(result.trip, trace.attempts[frame.piece]):
        return f"{place}: this read's stretch is {write_cost(cost)}"
    is_best = cost <= best + SAME_COST * abs(best)
    return f"{place}: this read's route is {write_cost(cost)}{' (the best so far)' if is_best else so_far}"
