"""One way in for every kind of source."""

import logging
import os
import re
from dataclasses import replace
from pathlib import Path

from routing.network.formats.sources import SUFFIXES, read_file
from routing.network.rules import tags
from routing.network.storage import saved, town_file
from routing.network.town import Town
from routing.support.errors import RoutingError, check_choice, quoted
from routing.support.files import shipped

_LOOKS_LIKE_A_PATH = re.compile(
    rf"^[~./\\]|^\w:[/\\]|^[^ ,]+[/\\]|\.({'|'.join(SUFFIXES)}|csv|txt|kml|gpx)$", re.I
)
_log = logging.getLogger("routing")


def load_network(
    source: object = saved.DEFAULT_TOWN, *, mode: str | None = None, columns: object = None
) -> Town:
    """Load a town from a bundled or saved name, a file, an OSMnx graph, or a place name to download.

    `mode` is "drive", "walk" or "bike". It chooses the streets of raw map data, and the speeds.
    By default a saved town keeps its own mode and any other is for driving.
    """
    if mode is not None:
        check_choice("mode", mode, tags.MODES)
    if isinstance(source, Town):
        return source
    if hasattr(source, "is_directed"):
        from routing.network.formats.graphs import town_from_graph

        return town_from_graph(source, mode or "drive")
    if not isinstance(source, str | os.PathLike) or not str(source).strip():
        raise RoutingError(
            f"{quoted(source)} is not a network; give a town's name, a file or an OSMnx graph."
        )

    text = os.fsdecode(source)
    path = Path(os.path.expanduser(text))  # noqa: PTH111 (Path.expanduser raises on an unknown user)
    is_path = not isinstance(source, str) or bool(_LOOKS_LIKE_A_PATH.search(text))
    if not is_path and (town := load_named(text, mode)):
        return town
    if os.path.isfile(path) or (is_path and os.path.exists(path)):  # noqa: PTH110, PTH113 (never raise)
        return read_file(path, mode, columns=columns)
    if is_path:
        raise RoutingError(f"There is no file {quoted(text, 200)}; check the path.")

    from routing.network.online.download import Request, fetch

    try:
        return fetch(Request(place=text.strip(), mode=mode or "drive"), say=_log.info)
    except RoutingError as error:
        known = ", ".join([*saved.BUNDLED, *(each.name for each in saved.saved_towns())])
        if "bundled" in str(error):
            raise
        raise RoutingError(
            f"{quoted(text)} is not a town kept here ({known}), and downloading it failed: {error}"
        ) from None


def load_named(name: str, mode: str | None = None) -> Town | None:
    """A bundled or saved town. It reads no other path and downloads nothing."""
    if (bundled := saved.slug(name)) in saved.BUNDLED and mode in (None, "drive"):
        town = read_file(shipped("data") / f"{bundled}.graphml.gz", name=bundled)
        return replace(town, place=saved.BUNDLED[bundled])
    found = saved.find_saved(name, mode)
    return town_file.read_town(found.path) if found else None
