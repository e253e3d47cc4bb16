"""One assignment: the annealed side, and then, apart from it, the classical baselines."""

import logging
import secrets
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace

from routing.comparison.run import load_kernels
from routing.samplers.catalog import make_solver
from routing.support.errors import AllowanceSpentError, DoesNotEmbedError, SolverError
from routing.traffic import baselines
from routing.traffic.annealed.rounds import Rounds
from routing.traffic.options import TrafficOptions
from routing.traffic.problem import Problem
from routing.traffic.result import TrafficResult
from routing.traffic.watch import Watch

_GRACE_SECONDS = 0.5  # that each of the two Frank-Wolfe runs still gets once time is up


def solve(
    problem: Problem,
    options: TrafficOptions,
    watch: Watch,
    *,
    stop: Callable[[], bool] | None = None,
    on_step: Callable[[Rounds], object] | None = None,
) -> TrafficResult:
    """`on_step` is called once everyone has a route, and after each step."""
    if options.seed is None:
        options = replace(options, seed=secrets.randbelow(2**31))
    show = on_step or (lambda _: None)
    load_kernels()
    failure = None
    with closing(make_solver(options, watch.must_stop)) as solver:
        if options.solver_entry.is_metered:
            logging.getLogger("routing").info(
                f"This may use QPU access time up to its cap of {options.cap_seconds:g} s."
            )
        watch.start(options.time_limit, stop)
        rounds = Rounds(problem, options, solver, watch)
        show(rounds)
        try:
            for _ in rounds.run():
                show(rounds)
        except SolverError as error:
            if not (rounds.chooser.models or watch.stopped):
                raise
            failure = None if watch.stopped else error
        stopped, chip = watch.stopped or _why_stopped(failure), solver.report()
    seconds = watch.elapsed - watch.seconds.get("controls", 0.0)

    watch.update(stage="comparing")
    flows = rounds.flows()
    with watch.timing("baselines"):
        classical = baselines.compare(rounds.problem, flows, lambda: _with_grace(watch))
    return TrafficResult(
        options=options,
        rounds=rounds,
        flows=flows,
        baselines=classical,
        stopped=stopped,
        failure=str(failure or ""),
        chip=chip,
        seconds={"annealed": seconds, **watch.seconds},
    )


def _why_stopped(failure: SolverError | None) -> str | None:
    if failure is None:
        return None
    if isinstance(failure, AllowanceSpentError):
        return "qpu_time"
    return "embedding" if isinstance(failure, DoesNotEmbedError) else "solver"


def _with_grace(watch: Watch) -> Callable[[], bool]:
    soonest = time.perf_counter() + _GRACE_SECONDS
    return lambda: time.perf_counter() > soonest and watch.must_stop()
