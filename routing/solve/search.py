"""One trip from start to finish, for every formulation and solver: choose pieces, sample them, keep what is better."""

import time
from collections.abc import Sequence
from functools import partial

import numpy as np

from routing.extract.shapes import arc_shapes
from routing.network.trip import Trip
from routing.qubo.formulation import Request
from routing.samplers.job import Capacity
from routing.samplers.lanes import Samples
from routing.samplers.solver import Solver
from routing.solve.budget import Budget
from routing.solve.methods.borders import Borders
from routing.solve.methods.fixed_penalty import PapersMethod, TightPenalty
from routing.solve.methods.method import Method, Task
from routing.solve.methods.one_anneal import OneAnneal
from routing.solve.methods.priced import PricedRounds
from routing.solve.options import Options
from routing.solve.plan import Planner
from routing.solve.state import State
from routing.solve.trace import Attempt, Trace
from routing.support.errors import DoesNotEmbedError, SolverError

_SMALL_MODEL = 150  # variables

# For the tuned method. Each formulation names the one that suits it.
METHODS: dict[str, type[Method]] = {"borders": Borders, "fixed_penalty": TightPenalty, "prices": PricedRounds}


def search(trip: Trip, options: Options, solver: Solver, trace: Trace) -> None:
    """Leaves its findings in the trace. A solver's failure is raised only if no route came before it."""
    method = method_for(trip, options, solver.capacity, trace)
    state, planner = method.state, Planner(method.plan, method.budget)
    tasks: list[Task] = []
    with trace.watching(solver, method.budget, state):
        while tasks := _with_new_pieces(tasks, planner, method):
            try:
                answers = _sample(tasks, solver, trace)
            except SolverError as error:
                if not _has_smaller_budget(error, tasks[0], method.budget, trace):
                    trace.fail(error)
                    return
                tasks, planner = [], Planner(method.plan, method.budget)
                continue
            sampled, waiting = tasks[: len(answers)], tasks[len(answers) :]
            findings = [task.read(samples) for task, samples in zip(sampled, answers, strict=True)]
            state.update(findings, solver.allowance.calls_left)
            trace.end_round(findings, state)
            if state.is_proved or trace.must_stop():
                return
            tasks = [later for task in sampled for later in task.follow_ups()] + waiting


def first_model(trip: Trip, options: Options, capacity: Capacity | None = None) -> tuple[Attempt, float]:
    """What a search would sample first, and a cost that the best route is known not to exceed."""
    method = method_for(trip, options, capacity or Capacity(), Trace())
    [first, *_] = Planner(method.plan, method.budget).next_pieces(method.state, waiting=[])
    return method.attempts(first)[0], method.state.known_cost


def method_for(trip: Trip, options: Options, capacity: Capacity, trace: Trace) -> Method:
    tuned = OneAnneal if capacity.is_exponential else METHODS[options.formulation_entry.load().method]
    kind = tuned if options.is_tuned else PapersMethod
    state = State(trip, fixed_hops=options.hops is not None)
    request = Request(
        is_tuned=options.is_tuned,
        hops=options.hops,
        route_junctions=lambda: np.append(trip.tail[state.known_route], trip.target),
        shapes=partial(arc_shapes, trip),
    )
    return kind(state, Budget(options, request, capacity, kind.chip_share), options, capacity, trace)


def _with_new_pieces(tasks: list[Task], planner: Planner, method: Method) -> list[Task]:
    """Small models go first. They take little room, and every later piece gains from the route that they leave."""
    if tasks and tasks[0].attempt.rounds and not method.state.has_news:
        return tasks  # a priced round takes microseconds, so even asking would show
    start = time.perf_counter()
    pieces = planner.next_pieces(method.state, waiting=[task.attempt for task in tasks])
    method.trace.seconds["extract"] += time.perf_counter() - start
    if not pieces:
        return tasks
    with method.trace.timing("build"):
        tasks = tasks + [task for piece in pieces for task in method.tasks(piece)]
    return sorted(tasks, key=lambda task: min(len(task.job.linear), _SMALL_MODEL))


def _sample(tasks: Sequence[Task], solver: Solver, trace: Trace) -> list[Samples]:
    """Reads for as many of the first tasks as the solver has room for."""
    if not len(tasks[0].job.linear):  # trimming has left a block model with no block
        return [Samples.from_rows(np.zeros((1, 0), np.int8), np.ones(1, np.int64))]
    trace.variables = len(tasks[0].job.linear)
    start, embedding_before = time.perf_counter(), solver.embedding_seconds
    try:
        return solver.sample([task.job for task in tasks])
    finally:
        embedding = solver.embedding_seconds - embedding_before
        trace.seconds["embed"] += embedding
        trace.seconds["anneal"] += time.perf_counter() - start - embedding


def _has_smaller_budget(error: SolverError, task: Task, budget: Budget, trace: Trace) -> bool:
    size = len(task.job.linear)
    if not (isinstance(error, DoesNotEmbedError) and budget.shrink_below(size)):
        return False
    trace.warnings.append(f"{size:,} variables did not embed, so the budget fell to {budget.variables:,}.")
    return True
