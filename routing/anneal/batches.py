"""Annealing one fixed model: the paper's method, and the tuned method where prices do not help."""

import numpy as np

from routing.anneal.journal import Journal
from routing.anneal.lanes import unpack
from routing.anneal.solvers import Anneal, Solver
from routing.arrays import Array
from routing.qubo.hop import Hop

PAPER = Anneal(100, 1000)
_UNDIRECTED = Anneal(256, 100, (0.6, 0.1))
_HOP = Anneal(64, 500, (0.5, 0.03))
# Fractions of the known route's cost. Above a half the ground state is right; lower still, samples are often better.
_UNDIRECTED_PENALTIES = (0.55, 0.2, 0.07)
_HOP_PENALTIES = (1.1,)


def anneal_paper(journal: Journal, solver: Solver) -> None:
    formulation = journal.visits[-1].formulation
    _anneal(journal, solver, PAPER, formulation.paper_penalty(), formulation.graph.cost, 0.0)


def anneal_tight(journal: Journal, solver: Solver, known_cost: float, prices: Array) -> None:
    """The penalty need only outweigh the part of a route's cost that the model can change, so the rest is taken out."""
    formulation = journal.visits[-1].formulation
    graph, is_hop = formulation.graph, isinstance(formulation, Hop)
    costs, shift = graph.cost.copy(), 0.0
    if is_hop:
        costs += prices[graph.head] - prices[graph.tail]
        shift = prices[graph.source] - prices[graph.target]
    for at_end in (graph.tail == graph.source, graph.head == graph.target):  # every route has one arc of each
        least = costs[at_end].min()
        costs[at_end] -= least
        shift += least
    dearest = np.sort(costs)[1 - getattr(formulation, "length", graph.count) :].sum()
    at_stake = max(min(known_cost - shift, dearest), 1e-3 * shift) or 1.0
    for share in _HOP_PENALTIES if is_hop else _UNDIRECTED_PENALTIES:
        _anneal(journal, solver, _HOP if is_hop else _UNDIRECTED, share * at_stake, costs, shift)
        if journal.must_stop() or not graph.has_choice:
            return


def _anneal(
    journal: Journal, solver: Solver, anneal: Anneal, penalty: float, costs: Array, shift: float
) -> None:
    visit = journal.visits[-1]
    formulation = visit.formulation
    with journal.timing("build"):
        model = formulation.build(penalty, costs).shifted(shift)
        if visit.model is None:
            visit.model, visit.penalty = model, penalty
    # A chip's ranges, and our temperatures, are in units of the penalty.
    given = model.divided(penalty) if anneal.temperatures or solver.is_chip else model
    with journal.timing("embed" if solver.is_chip else "build"):
        session = solver.open(given, anneal, formulation.positions(visit.piece.xy))
    with journal.timing("anneal"):
        samples = session.sample(given.linear)
    with journal.timing("decode"):
        counts = samples.counts[samples.counts > 0]
        rows = unpack(samples.states)[samples.counts > 0]
        routes = [formulation.decode(row) for row in rows]
        route_costs = np.array([np.inf if arcs is None else visit.piece.cost[arcs].sum() for arcs in routes])
        best = int(route_costs.argmin())
        if (route := routes[best]) is not None:
            journal.offer(route, float(route_costs[best]))
            if not visit.piece.has_choice:
                journal.prove(float(route_costs[best]))
        if journal.wants_frame():
            journal.add_frame(
                formulation.switched_on(rows[best]), model.energies(rows), route_costs < np.inf, counts
            )
    journal.end_round(route_costs < np.inf, counts)
