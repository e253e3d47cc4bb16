"""The figures and captions of the page's pictures of one solve: its models, its chip and its reads."""

import math
from collections.abc import Sequence, Sized
from typing import Any

import numpy as np

from routing.comparison.result import Result
from routing.report import replays, words
from routing.solve.trace import Attempt
from routing.support.arrays import Array
from routing.support.model import Model

_MATRIX_CELLS = 96  # along each side
_ENERGY_BINS = 32
_CHARTED_ROUNDS = 400
_CLEARLY_MORE = 1.1
_KINDS = {
    "survey": "A survey holds the streets around the straight line of {}.",
    "corridor": "A corridor is a thin piece along {}.",
    "band": "A band holds the streets beside {}.",
    "union": "A union holds only the streets of good reads along {}, so that the solver can pick the best of each.",
}


def of_solve(result: Result, *, miles: bool) -> dict[str, Any]:
    trace = result.trace
    rounds = np.unique(np.linspace(0, len(trace.rounds) - 1, min(len(trace.rounds), _CHARTED_ROUNDS)).round())
    return {
        **replays.anneal(result, miles=miles),
        "firstPiece": result.largest.number if result.largest else 0,
        "isSimulated": result.chip and result.chip["simulated"],
        "stages": words.stages(result),
        "baselineName": result.baseline_name,
        "unit": result.trip.unit,
        "dijkstraCost": result.dijkstra.cost,
        "rounds": [
            [at + 1, _finite(trace.rounds[at].best_cost), _shown_bound(result, trace.rounds[at].bound)]
            for at in rounds.astype(int).tolist()
        ],
    }


def of_piece(result: Result, piece: int) -> dict[str, Any]:
    attempt = result.trace.attempts[piece]
    places = attempt.formulation.positions(attempt.piece.xy)
    order = np.argsort(places[:, 0], kind="stable")
    matrix = None
    if attempt.model and len(order):
        matrix = {**_matrix(attempt.model, order), "caption": _about_matrix(attempt, attempt.model)}
    return {
        "about": [_about_variables(result, attempt), *_about_piece(result, attempt)],
        **_trimming(result, attempt),
        "matrix": matrix,
        "energies": _energies(result, piece),
        "chip": _chip(result, attempt, places),
    }


def _has_blocks(attempt: Attempt) -> bool:
    return attempt.formulation.regions() is not None


def _about_variables(result: Result, attempt: Attempt) -> str:
    if _has_blocks(attempt):
        return "Each block between the coloured streets is one variable, a spin."
    sentences = [result.options.formulation_entry.summary]
    if len(attempt.piece.trip_arcs()) > len(attempt.piece.tail):
        sentences.append("A run of streets with no choice in it counts as one.")
    if (given := attempt.sizes[0]) < attempt.formulation.size:
        sentences.append(f"Prices held the rest off, so the chip was given {given:,} of them at most.")
    return " ".join(sentences)


def _about_piece(result: Result, attempt: Attempt) -> list[str]:
    """Its part in a search of several pieces."""
    if len(result.trace.attempts) == 1:
        return []
    where = "the trip" if replays.is_whole_trip(result.trip, attempt) else "one stretch of the route"
    sentences = [_KINDS.get(attempt.kind, "This piece lies along {}.").format(where)]
    if found := result.found_in:
        source = "this piece" if found["piece"] == attempt.number else f"piece {found['piece'] + 1}"
        sentences.append(f"The row's route was completed in {source}.")
    return [" ".join(sentences)]


def _trimming(result: Result, attempt: Attempt) -> dict[str, Any]:
    """Sizes on the way to this piece. Blocks can be counted only once they are drawn, so before that it is a bound."""
    trip, piece, formulation = result.trip, attempt.piece, attempt.formulation
    town = len(trip.town.ids)
    is_split = len(trip.xy) > town + 2  # the two are for the ends
    counts = {"Whole town": (town, len(trip.town.tail) if is_split else len(trip.town_arcs.cost))}
    note = None
    if is_split or piece.chosen_junctions > town:
        step = "With turn rules" if is_split else "With the two ends"
        counts[step] = len(np.union1d(trip.tail, trip.head)), len(trip.cost)
        note = (
            "The count first goes up, as a junction with a turn rule is split into a copy for each way in."
            if is_split
            else "The count first goes up, as an end inside a street becomes a junction."
        )
    counts["Near the trip" if len(result.trace.attempts) == 1 else "This piece"] = (
        piece.chosen_junctions,
        piece.chosen_arcs,
    )
    steps = [
        (
            step,
            junctions,
            formulation.untrimmed_size(junctions, arcs, result.options.hops),
            _has_blocks(attempt),
        )
        for step, (junctions, arcs) in counts.items()
    ]
    steps.append(("Reduced", piece.count, formulation.size, False))
    keys = "step", "junctions", "variables", "isBound"
    return {"trimming": [dict(zip(keys, step, strict=True)) for step in steps], "trimmingNote": note}


def _about_matrix(attempt: Attempt, model: Model) -> str:
    variables, couplers = (
        words.count(len(model.linear), "variable"),
        words.count(len(model.values), "coupler"),
    )
    told = f"The whole model: {variables}, {attempt.formulation.variable_order}, and {couplers}."
    is_coarse = len(model.linear) > _MATRIX_CELLS
    return f"{told} Each square shows the strongest of several entries." if is_coarse else told


def _matrix(model: Model, order: Array) -> dict[str, Any]:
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
        "side": math.ceil(size / span),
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
    held, charted = int(counts[valid].sum()), int(counts.sum())
    in_chart = f"{held:,} of the {words.count(charted, 'read')} in this chart held a route."
    trace, attempt = result.trace, result.trace.attempts[piece]
    # Dijkstra's cost is that of the whole trip, so it says nothing of a stretch.
    reference = result.dijkstra.cost if replays.is_whole_trip(result.trip, attempt) else None
    if charted != trace.reads:
        in_chart += (
            f" They are from {words.count(len(frames), 'recorded round')} of this piece. "
            f"In the whole solve, {trace.valid_reads:,} of {trace.reads:,} did."
        )
    return {
        "reference": reference,
        "captions": [
            in_chart,
            _about_energies(attempt, energies, valid, reference, is_tuned=result.options.is_tuned),
        ],
        "edges": edges.tolist(),
        "valid": np.histogram(energies[valid], edges, weights=counts[valid])[0].tolist(),
        "invalid": np.histogram(energies[~valid], edges, weights=counts[~valid])[0].tolist(),
    }


def _about_energies(
    attempt: Attempt, energies: Array, valid: Array, best: float | None, *, is_tuned: bool
) -> str:
    """`best` is the least that a route through the piece can cost, if that is known."""
    sentences = [
        "Each anneal ends in one read. If it holds a route and nothing else, its energy is that route's cost."
    ]
    if best is None:
        sentences.append("In this piece, a route is only one stretch of the trip.")
    elif energies.min() < best - 1e-6 * abs(best):
        sentences.append("An energy below the dashed line is that of a broken read, and is no route's cost.")
    if best and best > 0 and not is_tuned:
        sentences.append(
            f"Each break costs the penalty, here {words.times(attempt.penalty / best)} the least cost of a route."
        )
    if attempt.route is not None and valid.any():
        route_cost = float(attempt.piece.cost[attempt.route].sum())
        if route_cost > 0 and (excess := energies[valid].min() / route_cost) > _CLEARLY_MORE:
            sentences.append(
                f"Even the lowest read that holds a route has {words.times(excess)} the energy of the best route "
                "that was read, as other streets are switched on too. The row counts only the route."
            )
    return " ".join(sentences)


def _chip(result: Result, attempt: Attempt, places: Array) -> dict[str, Any] | None:
    embedding = attempt.embedding
    if not (result.chip and embedding and embedding.layout):  # a chip of an unknown kind cannot be drawn
        return None
    variables = range(attempt.formulation.size)
    return {
        "layout": {int(qubit): [round(x, 4), round(y, 4)] for qubit, (x, y) in embedding.layout.items()},
        "couplers": np.asarray(embedding.couplers).tolist(),
        "copies": [[list(map(int, chain)) for chain in chains] for chains in embedding.copies],
        "captions": _about_chip(result.chip, embedding.copies),
        "places": places.round().tolist(),
        "streets": [
            replays.streets_of(result.trip, attempt, attempt.formulation.arcs_of(each)) for each in variables
        ],
    }


def _about_chip(used: dict[str, Any], copies: Sequence[Sequence[Sized]]) -> list[str]:
    lengths = [len(chain) for chain in copies[0] if len(chain)]
    piece = (
        f"On the {used['chip']}, this piece takes {sum(lengths):,} of {used['chip_qubits']:,} qubits, "
        f"in chains of {np.mean(lengths):.1f} on average and {max(lengths)} at most."
    )
    if held_off := len(copies[0]) - len(lengths):
        piece += f" That is its first round, in which prices kept {words.count(held_off, 'variable')} off the chip."
    if len(copies) > 1:
        piece += f" It is laid out {len(copies)} times, and each copy gives a read."
    whole = (
        f"In the whole solve, {words.count(used['submissions'], 'submission')} "
        f"{'would use' if used['simulated'] else 'used'} {used['access_seconds']:.2g} s of access time, "
        f"and {used['chain_break_fraction']:.1%} of chains broke."
    )
    return [piece, whole]


def _shown_bound(result: Result, bound: float) -> float | None:
    """One below zero says nothing, unless costs can be negative."""
    return _finite(bound) if bound >= 0 or result.trip.has_negative_costs else None


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None
