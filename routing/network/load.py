"""One way in for every kind of source."""

import logging
import os
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from routing.network.formats.columns import Reading, parse_columns
from routing.network.formats.sources import SUFFIXES, read_file
from routing.network.rules import tags
from routing.network.storage import saved, town_file
from routing.network.town import Town
from routing.support.errors import RoutingError, check_choice, quoted
from routing.support.files import shipped

_LOOKS_LIKE_A_PATH = re.compile(rf"^[~./\\]|^\w:[/\\]|^[^ ,]+[/\\]|\.({'|'.join(SUFFIXES)}|gpx)$", re.I)
_log = logging.getLogger("routing")


def load_network(
    source: object = saved.DEFAULT_TOWN, *, mode: str | None = None, columns: object = None
) -> Town:
    """Load a town from a bundled or saved name, a file, a graph, a GeoDataFrame, or a place name to download.

    Load it once: work that does not depend on the trip is kept with it.

    Parameters
    ----------
    source : str, path, networkx.Graph or geopandas.GeoDataFrame
        By default the bundled La Serena. docs/files.md lists the formats.
    mode : {"drive", "walk", "bike"}, optional
        Whose streets and speeds to use. By default a saved town keeps its own mode, a graph keeps all its edges, and
        any other source is for driving.
    columns : str or dict, optional
        Which columns hold direction, cost, speed and name, such as "direction=FLOW,forward=W,backward=A" or
        "cost=energy". docs/files.md lists the keys.

    Returns
    -------
    Town
        For `compare` and the other functions. Its members are private.

    Raises
    ------
    RoutingError
        If the source cannot be found, downloaded or read, or is past a limit.
    """
    if mode is not None:
        check_choice("mode", mode, tags.MODES)
    reading = Reading(
        name=quoted(source) if isinstance(source, str) else "The source",
        asked_mode=mode,
        columns=parse_columns(columns),
    )
    if isinstance(source, Town):
        reading.refuse_columns("a town")
        return source
    if hasattr(source, "is_directed") or hasattr(source, "active_geometry_name"):
        return _from_memory(source, reading)
    if not isinstance(source, str | os.PathLike) or not str(source).strip():
        raise RoutingError(
            f"{quoted(source)} is not a network; give a town's name, a file or an OSMnx graph."
        )

    text = os.fsdecode(source)
    path = Path(os.path.expanduser(text))  # noqa: PTH111 (Path.expanduser raises on an unknown user)
    is_path = not isinstance(source, str) or bool(_LOOKS_LIKE_A_PATH.search(text))
    if not is_path and (town := load_named(text, mode)):
        reading.refuse_columns("a town kept here")
        return town
    if os.path.isfile(path) or (is_path and os.path.exists(path)):  # noqa: PTH110, PTH113 (never raise)
        return read_file(path, mode, columns=reading.columns)
    if is_path:
        raise RoutingError(f"There is no file {quoted(text, 200)}; check the path.")

    reading.refuse_columns("not a file but a place")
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
        return replace(town, place=saved.BUNDLED[bundled], rules=saved.bundled_rules(bundled))
    found = saved.find_saved(name, mode)
    return town_file.read_town(found.path) if found else None


def _from_memory(source: Any, reading: Reading) -> Town:
    from routing.network.formats.graph_files.node_link import town_from_graph
    from routing.network.formats.tables.build import town_from_table

    if hasattr(source, "is_directed"):
        return town_from_graph(source, replace(reading, name=str(source.graph.get("name") or "the graph")))
    if source.active_geometry_name not in source:
        raise RoutingError("The GeoDataFrame has no geometry; give one whose streets are LineStrings.")
    # OSMnx keeps `u` and `v` in the index.
    indexed = [name for name in source.index.names if name and name not in source]
    attributes = source.drop(columns=source.active_geometry_name).reset_index(indexed).to_dict("records")
    return town_from_table(
        replace(reading, name="the table"),
        attributes or [{}] * len(source),
        source.geometry.to_numpy(),
        source.crs and source.crs.to_wkt(),
    )
