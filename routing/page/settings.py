"""A visitor's settings: their defaults, and how the address bar saves and restores them."""

import math
import secrets
from collections.abc import Collection
from dataclasses import fields
from typing import Any

import streamlit as st

from routing.errors import quoted
from routing.options import (
    FORMULATIONS,
    MAX_READS,
    MAX_SWEEPS,
    METHODS,
    SOLVERS,
    TOPOLOGIES,
    WEIGHTS,
    Options,
)
from routing.page import towns

MAX_TEXT = 300
CHOICES: dict[str, Collection[str]] = {
    "weight": WEIGHTS,
    "formulation": FORMULATIONS,
    "method": METHODS,
    "solver": SOLVERS,
    "topology": TOPOLOGIES,
    "units": ("km", "miles"),
}
RANGES: dict[str, tuple[Any, Any]] = {
    "budget": (1, 10_000_000),
    "seed": (0, 2**53 - 1),
    "hops": (2, 10_000),
    "reads": (1, MAX_READS),
    "sweeps": (1, MAX_SWEEPS),
    "time_limit": (0.01, 86_400.0),
    "anneal_time": (0.5, 2000.0),
    "chain_strength": (0.01, 100.0),
    "qpu_time": (0.01, 3600.0),
}
_DEFAULTS = {**Options().to_dict(), "units": "km"}
_ENDS = {"from": "origin", "to": "destination"}


def prepare() -> list[str]:
    """Fills in the session before any widget is drawn. Returns what was wrong with the link, on the first run."""
    state, faults = st.session_state, []
    if "framing" not in state:
        state.update(_DEFAULTS, town=towns.home_name(), seed=secrets.randbelow(10_000), framing=0)
        faults = _restore(st.query_params.to_dict())
    if "next_town" in state or state.town not in towns.names():
        state.town = state.pop("next_town", towns.home_name())
        towns.show_example()
    for name in _DEFAULTS:  # or Streamlit forgets the settings whose widgets are hidden
        state[name] = state[name]
    return faults


def options() -> Options:
    """Hidden settings are left out, so that they cannot change a result unseen."""
    state = st.session_state
    hidden = {"sweeps"} if is_chip() else {"anneal_time", "chain_strength", "qpu_time", "topology"}
    hidden |= set() if state.formulation.startswith("hop") else {"hops"}
    return Options(**{field.name: state[field.name] for field in fields(Options) if field.name not in hidden})


def is_chip() -> bool:
    return st.session_state.solver.startswith("qpu")


def save_in_link() -> None:
    state = st.session_state
    link = {"town": state.town, **{key: state[name] for key, name in _ENDS.items()}}
    link |= {name: str(state[name]) for name, default in _DEFAULTS.items() if state[name] != default}
    if link != st.query_params.to_dict():
        st.query_params.from_dict(link)


def _restore(link: dict[str, str]) -> list[str]:
    state, faults = st.session_state, []
    for name, text in link.items():
        if name in _DEFAULTS:
            if (value := _parse(name, text)) is None:
                faults.append(
                    f"The link's {name.replace('_', ' ')} {quoted(text)} is not valid, so the default is used."
                )
            else:
                state[name] = value
    is_known = link.get("town", state.town) in towns.names()
    if is_known:
        state.town = link.get("town", state.town)
    else:
        faults.append(f"The link's town {quoted(link['town'])} is not kept here; use “Add a town” to get it.")
    if is_known and link.keys() & _ENDS.keys():
        state.update({name: link.get(key, "")[:MAX_TEXT] for key, name in _ENDS.items()}, framing=1)
    else:
        towns.show_example()
    return faults


def _parse(name: str, text: str) -> Any:
    if name in CHOICES:
        return text if text in CHOICES[name] else None
    least, most = RANGES[name]
    try:
        value = type(least)(text)
    except ValueError:
        value = math.nan
    return value if least <= value <= most else None
