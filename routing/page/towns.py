"""Choosing a town. A name from a link can only pick one that is listed: it is never a path, and never downloads."""

import tempfile
from pathlib import Path

import streamlit as st

from routing.network.formats.sources import SUFFIXES, read_file
from routing.network.load import load_named
from routing.network.rules import tags
from routing.network.storage import saved
from routing.network.town import Town
from routing.network.trip import example_trip
from routing.page import markup
from routing.support.errors import RoutingError, quoted

UPLOAD = "(uploaded)"
_OFFERED = "Blacksburg, Virginia"
_home: list[Town] = []  # the town that the server was started on; every visitor shares it


def set_home(town: Town) -> None:
    _home[:] = [town]


def home_name() -> str:
    return _home[0].name if _home else saved.DEFAULT_TOWN


def names() -> list[str]:
    uploaded = [UPLOAD] if "uploaded_town" in st.session_state else []
    kept = [each.name for each in saved.saved_towns() if each.header]
    return list(dict.fromkeys([home_name(), *saved.BUNDLED, *kept, *uploaded]))


def load(name: str) -> Town:
    if name == UPLOAD:
        return st.session_state.uploaded_town
    found = saved.find_saved(name) if name not in saved.BUNDLED else None
    if _home and name == home_name() and not found:
        return _home[0]
    return _load_named(name, found.path.stat().st_mtime_ns if found else None)


def show_example() -> None:
    """Puts the current town's example trip in the two fields."""
    state = st.session_state
    try:
        state.origin, state.destination = (
            f"{lat:.6f}, {lon:.6f}" for lat, lon in example_trip(load(state.town))
        )
    except RoutingError:  # the page says why when it loads the town
        state.origin = state.destination = ""
    state.framing += 1


def chooser() -> None:
    with st.container(horizontal=True, vertical_alignment="bottom", gap="small"):
        st.selectbox("Town", names(), key="town", format_func=_title, on_change=show_example)
        if st.button("Add a town"):
            _add_town()


@st.cache_resource(max_entries=6, show_spinner="Loading the town…")
def _load_named(name: str, modified: int | None) -> Town:
    if (town := load_named(name)) is None:
        raise RoutingError(f"The town {quoted(name)} is no longer saved here; choose another.")
    return town


def _title(name: str) -> str:
    return (
        f"{st.session_state.uploaded_town.name} {UPLOAD}" if name == UPLOAD else saved.BUNDLED.get(name, name)
    )


@st.dialog("Add a town")
def _add_town() -> None:
    state = st.session_state
    with st.form("download", border=False):
        place = st.text_input(
            "Download from OpenStreetMap", placeholder="Town, region, country", max_chars=300
        )
        mode = st.radio("Streets to", tags.MODES, horizontal=True)
        with st.container(horizontal=True):
            asked = st.form_submit_button("Download", type="primary")
            if st.form_submit_button("Get Blacksburg, Virginia"):
                asked, place = True, _OFFERED
    messages = st.container()
    upload = st.file_uploader(
        "Or open a file: GraphML, OSM, PBF, GeoJSON, GeoPackage or a zipped shapefile", list(SUFFIXES)
    )
    try:
        if asked:
            with messages, st.spinner("Downloading…", show_time=True):
                state.next_town = _download(place, mode)
        elif upload:
            with messages, st.spinner("Reading…"), tempfile.TemporaryDirectory() as folder:
                path = Path(folder) / f"upload.{saved.slug(Path(upload.name).suffix)}"
                path.write_bytes(upload.getbuffer())
                state.uploaded_town, state.next_town = (
                    read_file(path, mode, name=upload.name, cached=False),
                    UPLOAD,
                )
        else:
            return
    except RoutingError as error:
        with messages:
            markup.notices([str(error)])
        return
    st.rerun()


def _download(place: str, mode: str) -> str:
    from routing.network.online.download import Request, fetch

    if not place.strip():
        raise RoutingError(f"No place is named; type one, such as '{_OFFERED}'.")
    if kept := saved.find_saved(place, mode):
        return kept.name
    return fetch(Request(place=place.strip(), mode=mode), say=st.empty().text).name
