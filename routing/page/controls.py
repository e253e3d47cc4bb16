"""The widgets that choose a trip and how it is solved."""

import streamlit as st

from routing.options import FORMULATIONS, METHODS, SOLVERS, TOPOLOGIES, WEIGHTS
from routing.page import settings, towns

_HELP = {
    "length": "The least distance.",
    "time": "The least time, at the speed limits.",
    "directed": "A variable for each direction of each street.",
    "undirected": "A variable for each street and junction. It ignores one-way signs.",
    "hop": "A variable for each junction at each step. Small pieces only.",
    "hop-exact": "As the hop model, with a fixed number of steps.",
    "tuned": "Ours: a small penalty, retuned between rounds.",
    "paper": "One model, with the paper's large penalty.",
    **{name: f"{text[0].upper()}{text[1:]}." for name, text in SOLVERS.items()},
}


def ends() -> None:
    for key, label in (("origin", "From"), ("destination", "To")):
        st.text_input(
            label,
            key=key,
            max_chars=settings.MAX_TEXT,
            placeholder=f"{label}: a street, an address or lat, lon",
            label_visibility="collapsed",
            on_change=_reframe,
        )
    with st.container(horizontal=True, gap="small"):
        st.button("⇅ Swap", on_click=_swap, width="stretch")
        st.button(
            "Clear", on_click=lambda: st.session_state.update(origin="", destination=""), width="stretch"
        )
        st.button("Example", on_click=towns.show_example, width="stretch")


def choices() -> None:
    towns.chooser()
    left, right = st.columns(2, gap="small")
    with left:
        _choice("Formulation", "formulation", FORMULATIONS)
    with right:
        _choice("Method", "method", METHODS)
    left, right = st.columns(2, gap="small")
    with left:
        _choice("Route", "weight", WEIGHTS)
    with right:
        _choice("Solver", "solver", {name: name for name in SOLVERS})
    _number("Qubit budget", "budget", "Automatic")
    st.caption("The most variables in a model; less means more pieces.")
    with st.expander("Advanced"):
        st.radio("Units", settings.CHOICES["units"], key="units", horizontal=True)
        _number("Seed", "seed", "Random")
        _number("Time limit (s)", "time_limit", "None")
        _number("Reads in each round", "reads", "Automatic")
        if st.session_state.formulation.startswith("hop"):
            _number("P, the junctions in a route", "hops", "Automatic")
        if settings.is_chip():
            _number("Anneal time (µs)", "anneal_time", "200")
            _number("Chain strength, in penalties", "chain_strength", "Automatic")
            _number("Cap on QPU time (s)", "qpu_time", "1")
            st.selectbox("Chip", TOPOLOGIES, index=None, key="topology", placeholder="Automatic")
        else:
            _number("Sweeps in each round", "sweeps", "Automatic")


def _choice(label: str, key: str, titles: dict[str, str]) -> None:
    st.caption(_HELP[st.selectbox(label, list(titles), key=key, format_func=titles.__getitem__)])


def _number(label: str, key: str, when_empty: str) -> None:
    least, most = settings.RANGES[key]
    st.number_input(
        label, least, most, value=None, key=key, placeholder=when_empty, step=20 if key == "budget" else None
    )


def _swap() -> None:
    state = st.session_state
    state.origin, state.destination = state.destination, state.origin


def _reframe() -> None:
    st.session_state.framing += 1
