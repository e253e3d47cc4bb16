"""The Folium map as a Streamlit component. It loads once, so nothing that Python redraws can reset the view."""

import atexit
import json
import secrets
import shutil
import tempfile
import weakref
from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from pathlib import Path

import streamlit as st
from streamlit.components.v1 import declare_component

from routing.comparison.result import Result
from routing.network.places.snap import Spot
from routing.network.town import Town
from routing.page.settings import MAX_TEXT
from routing.report import maps, scene
from routing.support.files import write_text


def show(
    town: Town,
    spots: Sequence[Spot | None],
    result: Result | None,
    variants: Sequence[Result],
    *,
    solving: bool,
) -> None:
    state = st.session_state
    drawn = (result, tuple(variants), state.units)
    if state.get("scene", (None,))[0] != drawn:
        data = result and scene.of_result(result, variants, miles=state.units == "miles")
        state.scene = drawn, data and secrets.token_hex(8), json.dumps(data, separators=(",", ":"))
    declare_component("map", path=_folder())(
        town=town.derived("streets file", lambda: _publish(town)),
        ends=[
            {"text": text, "point": spot and spot.point}
            for text, spot in zip((state.origin, state.destination), spots, strict=True)
        ],
        heard=state.get("heard"),
        sceneKey=state.scene[1],
        scene=state.scene[2],
        framing=state.framing,
        solving=solving,
        key="map",
        on_change=_hear,
    )


def _hear() -> None:
    state = st.session_state
    if (message := state.map) and message["id"] != state.get("heard"):
        state.heard = message["id"]
        state.origin, state.destination = (str(text)[:MAX_TEXT] for text in message["ends"])


@cache
def _folder() -> Path:
    folder = Path(tempfile.mkdtemp(prefix="qroute-map-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    bridge = (files("routing.page") / "assets" / "bridge.js").read_text(encoding="utf-8")
    write_text(folder / "index.html", maps.map_document("Map", bridge))
    return folder


def _publish(town: Town) -> str:
    """Streets are fetched once as a file, not sent with every rerun. Its name cannot be guessed by other visitors."""
    path = _folder() / f"{secrets.token_hex(12)}.json"
    write_text(path, json.dumps(scene.streets(town), separators=(",", ":")))
    weakref.finalize(town, path.unlink, missing_ok=True)
    return path.name
