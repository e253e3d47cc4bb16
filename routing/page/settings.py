"""A visitor's settings: their defaults, and how the address bar saves and restores them."""

import math
import secrets
from collections.abc import Collection
from typing import Any

import streamlit as st

from routing.page import towns
from routing.qubo.catalog import FORMULATIONS
from routing.samplers.catalog import SOLVERS
from routing.solve.options import OPTIONS, Options
from routing.support.errors import quoted

MAX_TEXT = 300
CHOICES: dict[str, Collection[str]] = {
    **{name: option.choices for name, option in OPTIONS.items() if option.choices},
    "units": ("km", "miles"),
}
RANGES: dict[str, tuple[Any, Any]] = {
    name: limits for name, option in OPTIONS.items() if (limits := option.form_range or option.whole_range)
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
    return Options(**{name: st.session_state[name] for name in OPTIONS if applies(name)})


def applies(name: str) -> bool:
    """Whether an option has any effect on the chosen solver and formulation."""
    state = st.session_state
    if name == "hops":
        return FORMULATIONS[state.formulation].takes_hops
    return OPTIONS[name].only_on in (None, "chip" if SOLVERS[state.solver].is_chip else "cpu")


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
