"""The tabs under the map. Only the open one is drawn."""

from collections.abc import Callable
from functools import partial
from importlib.resources import files

import numpy as np
import streamlit as st

from routing.comparison.result import Result
from routing.page import markup, variants
from routing.report import exports, maps, words

_CITY_JUNCTIONS = 5000


def show(result: Result | None, *, miles: bool) -> None:
    of_result: dict[str, Callable[..., None]] = {
        "Streets": _streets,
        "The anneal": _anneal,
        "The model": _model,
        "Compare methods": variants.tab,
        "Downloads": _downloads,
    }
    general = {"How it works": _how_it_works, "The paper": _paper}
    names = [*of_result, *general]
    for name, tab in zip(names, st.tabs(names, key="tab", on_change="rerun"), strict=True):
        if tab.open:
            with tab:
                if name in general:
                    general[name]()
                elif result:
                    of_result[name](result, miles=miles)
                else:
                    st.caption("This fills in once a trip is solved.")


def _streets(result: Result, *, miles: bool) -> None:
    routes = {"Annealed": result.annealed, "Dijkstra": result.dijkstra}
    if result.annealed and result.annealed.stretches == result.dijkstra.stretches:
        routes = {"Both routes": result.annealed}
    for column, (name, route) in zip(st.columns(len(routes), gap="large"), routes.items(), strict=True):
        with column:
            markup.listing(
                [name, "Distance", "Travel time"],
                words.street_rows(route, miles=miles) if route else [["No route was found"]],
            )


def _anneal(result: Result, *, miles: bool) -> None:
    from routing.report import plots

    trace = result.trace
    markup.small_print(
        words.work(result),
        words.speed(result),
        (trace.rounds and f"Time by stage: {words.stages(result)}.") or None,
    )
    if not trace.frames:
        return
    left, right = st.columns(2, gap="large")
    with left:
        st.markdown("**Best cost and lower bound, by round**")
        st.altair_chart(plots.convergence(result), width="stretch")
        st.caption(
            "When the two meet, the route is proved the best. "
            "Dijkstra's cost is drawn afterwards; the annealer never sees it."
        )
    with right:
        st.markdown("**Energies of the reads**")
        st.altair_chart(plots.energies(result), width="stretch")
        st.caption(
            f"From {words.count(len(trace.frames), 'recorded round')}. "
            f"In all, {trace.valid_reads:,} of {trace.reads:,} "
            "reads held a route. A clean route's energy is its cost."
        )


def _model(result: Result, *, miles: bool) -> None:
    from routing.report import plots

    markup.small_print(words.work(result))
    if not ((attempt := result.largest) and attempt.model):
        return
    left, right = st.columns(2, gap="large")
    with left:
        st.markdown("**The matrix Q**")
        places = attempt.formulation.positions(attempt.piece.xy)
        st.altair_chart(plots.matrix(attempt.model, np.argsort(places[:, 0], kind="stable")), width="stretch")
        order = attempt.formulation.variable_order
        st.caption(
            f"The largest model in its first round, with variables {order}. "
            "Blue entries reward a pair; orange ones penalise it."
        )
    with right:
        st.markdown("**After each trimming step**")
        st.altair_chart(plots.trimming(result), width="stretch")
        st.caption(
            "The trimming was exact: it kept a best route."
            if result.is_exact
            else "The trimming may have lost the best route."
        )
    if result.chip:
        st.markdown("**On the chip**")
        markup.small_print(f"{result.chip['chip']}: {words.chip(result)}")
        st.altair_chart(plots.chains(result.chip["chain_length_counts"]), width="stretch")


def _downloads(result: Result, *, miles: bool) -> None:
    offers: list[tuple[str, str, Callable[[Result], str]]] = [
        ("GeoJSON", "route.geojson", exports.geojson),
        ("GPX", "route.gpx", exports.gpx),
        ("Offline map", "route.html", partial(maps.offline_map, miles=miles)),
        ("Result", "result.json", exports.result_json),
    ]
    if result.largest:
        offers.append(("Model", "model.json", exports.solved_model_json))
    with st.container(horizontal=True):
        for label, name, export in offers:
            # A file made on demand is lost if it is asked for during a rerun, so only the slow ones are.
            is_slow = label in ("Offline map", "Model") and len(result.trip.town.ids) > _CITY_JUNCTIONS
            st.download_button(
                label, partial(export, result) if is_slow else export(result), name, on_click="ignore"
            )
    st.caption(
        "The model is the largest piece, without prices, in dimod's JSON. To share the trip, copy the address bar."
    )


def _how_it_works() -> None:
    with st.container(width=820):
        st.markdown((files("routing.page") / "assets" / "how.md").read_text(encoding="utf-8"))


def _paper() -> None:
    from routing.page import paper_view

    paper_view.render()
