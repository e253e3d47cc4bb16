"""The widgets that choose a trip and how it is solved."""

import streamlit as st

from routing.network.options import WEIGHTS
from routing.page import settings, towns
from routing.qubo.catalog import FORMULATIONS
from routing.samplers.catalog import SOLVERS
from routing.samplers.options import TOPOLOGIES
from routing.solve.options import METHODS, OPTIONS

_HELP = {
    "length": "The least distance.",
    "time": "The least time, at the speed limits.",
    **{name: entry.summary for name, entry in FORMULATIONS.items()},
    "tuned": "Ours: a small penalty, retuned between rounds.",
    "paper": "One model, with the paper's large penalty.",
    **{name: f"{entry.description[0].upper()}{entry.description[1:]}." for name, entry in SOLVERS.items()},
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
        _choice("Formulation", "formulation", {name: entry.title for name, entry in FORMULATIONS.items()})
    with right:
        _choice("Method", "method", METHODS)
    left, right = st.columns(2, gap="small")
    with left:
        _choice("Route", "weight", WEIGHTS)
    with right:
        _choice("Solver", "solver", {name: name for name in SOLVERS})
    _number("budget")
    st.caption("The most variables in a model; less means more pieces.")
    with st.expander("Advanced"):
        st.radio("Units", settings.CHOICES["units"], key="units", horizontal=True)
        for name in settings.RANGES:
            if name != "budget" and settings.applies(name):
                _number(name)
        if settings.applies("topology"):
            st.selectbox("Chip", TOPOLOGIES, index=None, key="topology", placeholder="Automatic")


def _choice(label: str, key: str, titles: dict[str, str]) -> None:
    st.caption(_HELP[st.selectbox(label, list(titles), key=key, format_func=titles.__getitem__)])


def _number(key: str) -> None:
    label, when_empty = OPTIONS[key].label, OPTIONS[key].when_unset
    least, most = settings.RANGES[key]
    st.number_input(
        label, least, most, value=None, key=key, placeholder=when_empty, step=20 if key == "budget" else None
    )


def _swap() -> None:
    state = st.session_state
    state.origin, state.destination = state.destination, state.origin


def _reframe() -> None:
    st.session_state.framing += 1
