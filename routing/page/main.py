"""The page's layout, and one run of its script."""

from dataclasses import dataclass, field
from importlib.resources import files

import streamlit as st

from routing.comparison.result import Result
from routing.comparison.run import plan
from routing.network.places.snap import Spot, locate
from routing.network.town import Town
from routing.network.trip import Trip
from routing.page import answer, controls, details, map_view, markup, settings, towns, variants
from routing.page.jobs import Job, explain
from routing.report import words
from routing.support.errors import NoRouteError, RoutingError

_QUICK_SECONDS = 0.4  # a solve this short is waited for, so that it costs no second run
_MASTHEAD = (
    '<div class="masthead"><b>qroute</b><span>Road routes by annealing, beside Dijkstra’s</span></div>'
)


@dataclass
class _Plan:
    """The two fields, read once for each text, as reading them may ask the geocoder."""

    key: tuple[object, ...]
    spots: list[Spot | None] = field(default_factory=list)
    trip: Trip | None = None
    fault: RoutingError | None = None


def render() -> None:
    st.set_page_config("qroute", layout="wide")
    st.html(f"<style>{(files('routing.page') / 'assets' / 'page.css').read_text(encoding='utf-8')}</style>")
    st.html(_MASTHEAD)
    try:
        _render()
    except Exception as error:
        markup.notices([explain(error)])


def _render() -> None:
    state, link_faults = st.session_state, settings.prepare()
    state.link_faults = link_faults or (
        state.get("link_faults", []) if state.pop("continuing", False) else []
    )
    map_side, panel_side = st.columns([2.35, 1], gap="small")
    with panel_side, st.container(key="panel"):
        answer_place = st.container()
        controls.ends()
        controls.choices()
    settings.save_in_link()
    with answer_place:
        town = towns.load(state.town)
    planned, miles = _plan(town), state.units == "miles"
    job = _job(planned)
    outcome = job.outcomes[0] if job and job.wait(_QUICK_SECONDS) else None
    result = outcome if isinstance(outcome, Result) else None
    comparison = variants.job_for(result)
    running = job if job and not outcome else comparison if comparison and not comparison.wait() else None
    with map_side:
        map_view.show(town, planned.spots, result, variants.results(comparison), solving=bool(running))
    with answer_place:
        with st.empty():
            markup.notices(state.link_faults)
        progress = st.empty()
        if running:
            st.button("Stop", on_click=running.stop, width="stretch")
        else:
            with progress.container():
                _show_answer(planned, outcome, miles=miles)
    details.show(result, miles=miles)
    while running:
        now = running.progress and words.progress(running.progress, state.weight, miles=miles)
        step = f" {len(running.outcomes) + 1} of {len(running.tasks)}" if len(running.tasks) > 1 else ""
        progress.html(answer.card(f"Solving{step}…", markup.paragraphs([now or "Preparing the model."])))
        if running.wait(0.15):
            state.continuing = True
            st.rerun()


def _show_answer(planned: _Plan, outcome: Result | str | None, *, miles: bool) -> None:
    if isinstance(outcome, Result):
        answer.show_result(outcome, miles=miles)
        if outcome.trace.stopped == "interrupted":
            st.button("Solve again", on_click=_forget_job, width="stretch")
    elif outcome:
        answer.show_message("That could not be solved", outcome)
        st.button("Try again", on_click=_forget_job, width="stretch")
    elif planned.fault:
        answer.show_message(
            "No route" if isinstance(planned.fault, NoRouteError) else "Check the trip", str(planned.fault)
        )
    elif trip := planned.trip:
        options = settings.options()
        key = planned.key, options
        answer.offer_qpu(
            options, lambda: st.session_state.update(job=Job(key, [(trip, options)], record=True))
        )
    else:
        answer.show_message(
            "Choose the destination" if planned.spots[0] else "Choose the origin",
            "Click the map, or type a place below.",
        )


def _plan(town: Town) -> _Plan:
    state, options = st.session_state, settings.options()
    key = (
        town,
        state.origin.strip(),
        state.destination.strip(),
        options.weight,
        options.formulation_entry.two_way,
    )
    if "plan" not in state or state.plan.key != key:
        planned = _Plan(key)
        for text, role in zip(key[1:3], ("origin", "destination"), strict=True):
            try:
                planned.spots.append(locate(town, text, role) if text else None)
            except RoutingError as error:
                planned.spots.append(None)
                planned.fault = planned.fault or error
        if all(planned.spots):
            try:
                planned.trip = plan(town, planned.spots[0], planned.spots[1], options)
                planned.spots = [planned.trip.origin, planned.trip.destination]
            except RoutingError as error:
                planned.fault = error
        state.plan = planned
    return state.plan


def _job(planned: _Plan) -> Job | None:
    """The solve for the present settings. It starts by itself, unless it would spend QPU time."""
    state, options = st.session_state, settings.options()
    key = planned.key, options
    if "job" in state and state.job.key != key:
        state.pop("job").stop()
    if "job" not in state and planned.trip and not options.solver_entry.is_metered:
        state.job = Job(key, [(planned.trip, options)], record=True)
    return state.get("job")


def _forget_job() -> None:
    st.session_state.pop("job", None)
