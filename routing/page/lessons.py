"""The figures behind the page's pictures of one solve: its models, its chip and its reads."""

import math
from typing import Any

import numpy as np

from routing.comparison.result import Result
from routing.report import replays, words
from routing.solve.trace import Attempt
from routing.support.model import Model

_MATRIX_CELLS = 96  # along each side
_ENERGY_BINS = 32
_CHARTED_ROUNDS = 400
_STEP_NAMES = {"town": "Whole town", "trimmed": "Near the trip", "reduced": "Reduced"}


def of_solve(result: Result, *, miles: bool) -> dict[str, Any]:
    trace = result.trace
    rounds = np.unique(np.linspace(0, len(trace.rounds) - 1, min(len(trace.rounds), _CHARTED_ROUNDS)).round())
    return {
        **replays.anneal(result, miles=miles),
        "largestPiece": next((at for at, each in enumerate(trace.attempts) if each is result.largest), None),
        "model": result.options.formulation_entry.summary,
        "isSimulated": result.chip and result.chip["simulated"],
        "chip": result.chip and words.chip(result),
        "chipName": result.chip and result.chip["chip"],
        "stages": words.stages(result),
        "reads": f"In all, {trace.valid_reads:,} of {words.count(trace.reads, 'read')} held a route.",
        "trimming": [{**step, "step": _STEP_NAMES[step["step"]]} for step in result.trimming_steps()],
        "unit": result.trip.unit,
        "dijkstraCost": result.dijkstra.cost,
        "rounds": [
            [at + 1, _finite(trace.rounds[at].best_cost), _finite(trace.rounds[at].bound)]
            for at in rounds.astype(int).tolist()
        ],
    }


def of_piece(result: Result, piece: int) -> dict[str, Any]:
    attempt = result.trace.attempts[piece]
    places = attempt.formulation.positions(attempt.piece.xy)
    order = np.argsort(places[:, 0], kind="stable")
    return {
        "matrix": _matrix(attempt.model, order) if attempt.model and len(order) else None,
        "variableOrder": attempt.formulation.variable_order,
        "energies": _energies(result, piece),
        "chip": _chip(result, attempt, places),
    }


def _matrix(model: Model, order: np.ndarray) -> dict[str, Any]:
    """Q's upper triangle, with the variables in this order. A cell of a large model shows its strongest entry."""
    size = len(model.linear)
    span = max(1, math.ceil(size / _MATRIX_CELLS))
    cell_of = np.argsort(order) // span
    ends = cell_of[np.append(np.arange(size), model.rows)], cell_of[np.append(np.arange(size), model.columns)]
    rows, columns = np.minimum(*ends), np.maximum(*ends)
    values = np.append(model.linear, model.values)
    strongest_first = np.argsort(-np.abs(values), kind="stable")
    _, firsts = np.unique((rows * _MATRIX_CELLS + columns)[strongest_first], return_index=True)
    kept = strongest_first[firsts]
    kept = kept[values[kept] != 0]
    scale = float(np.quantile(np.abs(values[kept]), 0.9)) if len(kept) else 1.0
    return {
        "size": size,
        "side": math.ceil(size / span),
        "couplers": len(model.values),
        "cells": np.column_stack((rows[kept], columns[kept], (values[kept] / scale).round(3))).tolist(),
    }


def _energies(result: Result, piece: int) -> dict[str, Any] | None:
    """A histogram of the piece's recorded reads, apart for those that hold a route."""
    frames = [each for each in result.trace.frames if each.piece == piece and each.cooling is None]
    if not frames:
        return None
    energies = np.concatenate([frame.energies for frame in frames])
    valid = np.concatenate([frame.valid for frame in frames])
    counts = np.concatenate([frame.counts for frame in frames])
    low, high = float(energies.min()), float(energies.max())
    margin = 0.0 if high - low > 1e-6 * max(abs(low), 1) else 0.01 * max(abs(low), 1)  # all reads agree
    edges = np.linspace(low - margin, high + margin, _ENERGY_BINS + 1)
    return {
        "rounds": len(frames),
        "edges": edges.tolist(),
        "valid": np.histogram(energies[valid], edges, weights=counts[valid])[0].tolist(),
        "invalid": np.histogram(energies[~valid], edges, weights=counts[~valid])[0].tolist(),
    }


def _chip(result: Result, attempt: Attempt, places: np.ndarray) -> dict[str, Any] | None:
    embedding = attempt.embedding
    if not (embedding and embedding.layout):  # a chip of an unknown kind cannot be drawn
        return None
    variables = range(attempt.formulation.size)
    return {
        "layout": {int(qubit): [round(x, 4), round(y, 4)] for qubit, (x, y) in embedding.layout.items()},
        "couplers": np.asarray(embedding.couplers).tolist(),
        "copies": [[list(map(int, chain)) for chain in chains] for chains in embedding.copies],
        "places": places.round().tolist(),
        "streets": [
            replays.streets_of(result.trip, attempt, attempt.formulation.arcs_of(each)) for each in variables
        ],
    }


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None
