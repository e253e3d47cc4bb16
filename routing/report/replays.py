"""What a solve and Dijkstra's search recorded, as plain data for static/replay.js. Nothing here is staged."""

import math
from typing import Any

import numpy as np

from routing.comparison.dijkstra import settling_order
from routing.comparison.result import Result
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
    trip = result.trip
    pieces = [_piece(trip, attempt) for attempt in result.trace.attempts]
    frames = [
        _frame(result, frame, has_blocks=bool(pieces[frame.piece]["blocks"]), miles=miles)
        for frame in _kept_frames(result.trace.frames)
    ]
    return {"parts": scene.part_streets(trip), "pieces": pieces, "frames": frames}


def streets_of(trip: Trip, attempt: Attempt, arcs: Array) -> list[int]:
    """The drawn streets that some arcs of a piece stand for."""
    return np.unique(scene.street_numbers(trip, attempt.piece.expand(np.asarray(arcs, np.int64)))).tolist()


def _piece(trip: Trip, attempt: Attempt) -> dict[str, Any]:
    town = trip.town
    rings = attempt.formulation.regions()
    return {
        "variables": attempt.formulation.size,
        "streets": streets_of(trip, attempt, np.arange(len(attempt.piece.tail))),
        "blocks": None if rings is None else scene.lines(town, list(map(town.flat_map.unproject, rings))),
    }


def _kept_frames(frames: list[Frame]) -> list[Frame]:
    """Up to the last finished round that held a route, if any did."""
    held = [at for at, frame in enumerate(frames) if frame.cooling is None and frame.valid.any()]
    frames = frames[: held[-1] + 1] if held else frames
    stride = 1 + sum(len(frame.arcs) for frame in frames) // _MOST_ARCS
    return frames[::-stride][::-1]


def _frame(result: Result, frame: Frame, *, has_blocks: bool, miles: bool) -> dict[str, Any]:
    attempt = result.trace.attempts[frame.piece]
    route = None
    if frame.cooling is None and frame.state is not None:
        route = attempt.formulation.decode(frame.state)
    on = streets_of(result.trip, attempt, frame.arcs)
    followed = on if route is None else streets_of(result.trip, attempt, route)
    loose = sorted(set(on) - set(followed))
    return {
        "piece": frame.piece,
        "isFinished": frame.cooling is None,
        "label": _label(result, frame, miles=miles) + ("; streets off the route are pale" if loose else ""),
        "on": followed,
        "loose": loose,  # switched on too, but not on the route that this read holds
        "up": np.flatnonzero(frame.state).tolist() if has_blocks and frame.state is not None else [],
    }


def _label(result: Result, frame: Frame, *, miles: bool) -> str:
    trace = result.trace
    rounds = max(len(trace.rounds), frame.round)  # a solve can be stopped in the middle of a round
    place = f"Round {frame.round:,} of {rounds:,}"
    if len(trace.attempts) > 1:
        place += f", piece {frame.piece + 1}"
    if frame.cooling is not None:
        return f"{place}: cooling, {frame.cooling:.0%} through the anneal"
    best = trace.rounds[frame.round - 1].best_cost
    if best == math.inf:
        return f"{place}: no route yet"
    return f"{place}: best {words.cost(best, result.trip.unit, miles=miles)}"
