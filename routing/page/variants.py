"""The same trip across every formulation and method."""

from dataclasses import replace

import streamlit as st

from routing.comparison.result import Result
from routing.comparison.run import plan
from routing.page import markup
from routing.page.jobs import Job
from routing.qubo.catalog import FORMULATIONS
from routing.report import words
from routing.solve.options import METHODS
from routing.support.errors import NoRouteError

_SECONDS_EACH = 15.0


def job_for(result: Result | None) -> Job | None:
    """The comparison that belongs to this result. One that belongs to an earlier result is stopped."""
    job = st.session_state.get("variants")
    if job and job.key is not result:
        st.session_state.pop("variants").stop()
        return None
    return job


def results(job: Job | None) -> list[Result]:
    return [each for each in job.outcomes if isinstance(each, Result)] if job and job.wait() else []


def tab(result: Result, *, miles: bool) -> None:
    if not (job := job_for(result)):
        st.write(
            "Run this trip through every formulation, with the paper's method and with ours. "
            "The routes appear on the map."
        )
        st.button("Compare all formulations and methods", type="primary", on_click=_start, args=(result,))
        return
    if not job.wait():
        st.write("Comparing…")
        return
    rows, faults = [], []
    for (_, options), outcome in zip(job.tasks, job.outcomes, strict=False):
        name = f"{options.formulation_entry.title}, {options.method}"
        if isinstance(outcome, str):
            faults.append(f"{name}: {outcome}")
            continue
        _, *figures = words.table(outcome, miles=miles)[0]
        sizes = [outcome.largest.formulation.size if outcome.largest else 0, len(outcome.trace.attempts)]
        rows.append(
            [
                name,
                words.verdict(outcome) + " (cut short)" * bool(outcome.trace.stopped),
                *figures,
                *(f"{size:,}" for size in sizes),
            ]
        )
    markup.listing(
        ["Formulation and method", "Verdict", "Distance", "Travel time", "Solve time", "Variables", "Pieces"],
        rows,
    )
    markup.notices(faults)
    solver = job.tasks[0][1].solver_name
    markup.small_print(
        f"Solver: {solver}. The undirected model ignores one-way signs, "
        "so its verdict is against Dijkstra on the same two-way streets."
    )
    st.button("Back to one route", on_click=lambda: st.session_state.pop("variants", None))


def _start(result: Result) -> None:
    trip, chosen, tasks = result.trip, result.options, []
    for formulation in FORMULATIONS:
        for method in METHODS:
            # Eight trips on a chip would cost money or minutes.
            solver, limit = "sa" if result.chip else chosen.solver, chosen.time_limit or _SECONDS_EACH
            options = replace(
                chosen, formulation=formulation, method=method, solver=solver, hops=None, time_limit=limit
            )
            try:
                tasks.append((plan(trip.town, trip.origin, trip.destination, options), options))
            except NoRouteError:  # only the undirected model can make this trip
                continue
    st.session_state.variants = Job(result, tasks)
