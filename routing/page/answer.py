"""The card at the top of the panel: the verdict, or what stands in its way."""

from collections.abc import Callable
from html import escape

import streamlit as st

from routing.comparison.result import SAME_COST, Result
from routing.page import markup
from routing.report import words
from routing.solve import estimate
from routing.solve.options import Options
from routing.support.errors import RoutingError


def card(headline: str, body: str = "", kind: str = "") -> str:
    return (
        f'<div class="answer {kind}" role="status"><div class="verdict">{escape(headline)}</div>{body}</div>'
    )


def show_result(result: Result, *, miles: bool) -> None:
    solver = f"Solver: {result.options.solver_name}, {result.solver_description}."
    before, after = (result.trimming_steps()[step]["junctions"] for step in (0, -1))
    share = f"{before:,} junctions trimmed to {after:,}; {words.count(len(result.trace.rounds), 'round')}."
    snaps = [
        f"{end} is {words.distance(spot.snap_metres, miles=miles)} from the point given."
        for end, spot in zip("AB", (result.trip.origin, result.trip.destination), strict=True)
        if spot.snap_metres >= 1
    ]
    body = markup.table(["", "Distance", "Travel time", "Solve time"], words.table(result, miles=miles))
    body += markup.paragraphs(
        [solver, share if result.largest else None, words.proof(result), words.chip(result), " ".join(snaps)]
    )
    is_best = result.gap is not None and result.gap <= SAME_COST
    st.html(card(words.verdict(result), body, "best" if is_best else "missed"))
    markup.notices(result.warnings)


def show_message(headline: str, *lines: str) -> None:
    st.html(card(headline, markup.paragraphs(lines)))


def offer_qpu(options: Options, start: Callable[[], None]) -> None:
    obstacle = _qpu_obstacle()
    show_message(
        "The QPU is not set up" if obstacle else "Ready for the QPU",
        obstacle or "Nothing is sent until you press the button.",
        estimate.describe_estimate(options),
    )
    st.button("Run on the QPU", type="primary", disabled=bool(obstacle), on_click=start, width="stretch")


def _qpu_obstacle() -> str | None:
    from routing.samplers.chip import leap

    try:
        leap.require_token()
    except RoutingError as error:
        return str(error)
    return None
