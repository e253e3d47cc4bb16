"""Maps as still pictures: PNG, SVG or PDF."""

import textwrap
import warnings
from collections.abc import Sequence
from contextlib import AbstractContextManager
from pathlib import Path

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from routing.comparison.result import Result
from routing.comparison.route import Route
from routing.network.formats.graph_files.tntp import NO_POSITIONS
from routing.network.formats.positions import ON_A_PLANE
from routing.network.text import tidy
from routing.network.town import CREDIT, Town
from routing.report import scene, table, words
from routing.support.arrays import Array
from routing.support.errors import RoutingError
from routing.support.files import atomic_file, picture_format

_STYLE = {
    "font.size": 10,
    "text.parse_math": False,  # a street's name may hold dollar signs
    "svg.fonttype": "none",
    "svg.hashsalt": "qroute",
    "pdf.fonttype": 42,
}
_DOTS_PER_INCH = 200
_INCHES = (8.0, 8.0)
_INK = "#22272e"
_STREET_COLOURS = np.array(["#9aa1ab", "#aeb4bc", "#bfc4cb", "#d3d7dc"])  # by rank
_STREET_WIDTHS = np.array([1.5, 1.2, 0.9, 0.6])
_LEAST_VIEW_METRES = 300.0
_MARGIN = 1.2
_TITLE_LETTERS = 95
_MEASURES = {"m": "distance", "s": "travel time", "": "cost"}
_MILE, _FOOT = 1609.344, 0.3048


def styled() -> AbstractContextManager[None]:
    """Draw inside this, so that the user's matplotlibrc changes nothing and their text stays text."""
    return matplotlib.style.context(_STYLE, after_reset=True)


def save(figure: Figure, path: Path) -> None:
    """Write any figure atomically, in the format that the file's name asks for."""
    if not (kind := picture_format(path)):
        raise RoutingError(f"Cannot tell what picture {path} should be; name it .png, .svg or .pdf.")
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(kind)
    with styled(), warnings.catch_warnings(), atomic_file(path) as stream:
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure.savefig(stream, format=kind, dpi=_DOTS_PER_INCH, metadata=undated)


def edge_lines(town: Town, edges: Array) -> list[Array]:
    """These edges' lines on the town's flat map, in metres, as a `LineCollection` takes them."""
    points, starts = town.lines(edges)
    return np.split(town.flat_map.project(points), starts[1:-1]) if len(edges) else []


def draw_streets(axes: Axes, town: Town, around: Array | None = None, *, miles: bool = False) -> None:
    """Make the axes a square map of the streets, with its scale and credit.

    It shows the whole town, or the part `around` some points of its flat map. Draw on it in that map's metres.
    """
    shown = town.xy if around is None else around
    centre = (shown.min(axis=0) + shown.max(axis=0)) / 2
    reach = max(float(np.ptp(shown, axis=0).max()) * _MARGIN, _LEAST_VIEW_METRES) / 2
    streets = _streets_in_view(town, centre, reach)
    rank = town.rank[streets]
    lines = edge_lines(town, streets)
    axes.add_collection(
        LineCollection(lines, colors=_STREET_COLOURS[rank], linewidths=_STREET_WIDTHS[rank], zorder=1)
    )
    x, y = centre
    axes.set(xlim=(x - reach, x + reach), ylim=(y - reach, y + reach), aspect="equal", xticks=[], yticks=[])
    axes.spines[:].set_color(_STREET_COLOURS[-1])
    if not {ON_A_PLANE, NO_POSITIONS}.intersection(town.notes):  # or its metres mean nothing
        _draw_scale(axes, 2 * reach, miles=miles)
    _label(axes, 0.99, 0.01, CREDIT, size=7, align="right")


def routes_figure(results: Sequence[Result], *, miles: bool = False) -> Figure:
    """Results of one trip. Each route is thinner than the one beneath it, so that shared streets show them all."""
    trip = results[0].trip
    town = trip.town
    rows = _legend_rows(results, miles=miles)
    lines = [town.flat_map.project(route.line()) if route else np.zeros((0, 2)) for _, _, route in rows]
    ends = town.flat_map.project(np.array([trip.origin.point, trip.destination.point]))
    with styled():
        figure = Figure(figsize=(_INCHES[0], _INCHES[1] + 0.25 * len(rows) + 0.8))
        figure.set_layout_engine("constrained", w_pad=0.15, h_pad=0.1)
        axes = figure.add_subplot()
        draw_streets(axes, town, np.vstack([ends, *lines]), miles=miles)
        widths = np.linspace(3.0 + 1.5 * len(rows), 2.2, len(rows))
        for (label, colour, route), line, width in zip(rows, lines, widths, strict=True):
            axes.plot(
                *line.T, color=colour, linewidth=width * bool(route), solid_capstyle="round", label=label
            )
        for letter, (x, y) in zip("AB", ends, strict=True):
            disc = {"boxstyle": "circle,pad=0.25", "facecolor": _INK, "edgecolor": "white"}
            axes.text(x, y, letter, color="white", weight="bold", ha="center", va="center", bbox=disc)
        figure.suptitle(
            _wrapped(f"{town.name}, by {_MEASURES[trip.unit]}: {table.headline(results)}", 75),
            weight="bold",
        )
        spots = zip("AB", (trip.origin, trip.destination), strict=True)
        places = (
            _wrapped(f"{letter}: {words.place(spot, miles=miles)}", _TITLE_LETTERS) for letter, spot in spots
        )
        axes.set_title("\n".join(places), loc="left", fontsize=9)
        figure.legend(loc="outside lower center", frameon=False)
    return figure


def _legend_rows(results: Sequence[Result], *, miles: bool) -> list[tuple[str, str, Route | None]]:
    """The label, colour and route of each Dijkstra, and then of each solver."""
    baselines = table.baselines_of(results)
    figures = table.Table(baselines, results, miles=miles)
    rows: list[tuple[str, str, Route | None]] = [
        (f"{each.title}: {figures.baseline_figures(each)[0]}", scene.baseline_colour(each.trip), each.route)
        for each in baselines
    ]
    for each in baselines:
        if each.wrong_route:
            label = f"{words.WRONG_DIJKSTRA}: {figures.wrong_figures(each, each.wrong_route)[0]}"
            rows.append((label, scene.WRONG_DIJKSTRA_COLOUR, each.wrong_route))
    colours = scene.colours([scene.row_name(result.options) for result in results])
    for result, colour in zip(results, colours, strict=True):
        cost, gap, *_ = figures.result_figures(result)
        outcome = f"{cost} ({gap})" if result.annealed else gap
        rows.append((f"{words.title(result.options)}: {outcome}", colour, result.annealed))
    return rows


def _streets_in_view(town: Town, centre: Array, reach: float) -> Array:
    """Minor streets first, so that main roads are drawn over them."""
    offset = town.flat_map.project(town.shape) - centre
    low, high = (extreme.reduceat(offset, town.shape_start[:-1]) for extreme in (np.minimum, np.maximum))
    streets = town.streets[np.maximum(low, -high).max(axis=1)[town.streets] <= reach]
    return streets[np.argsort(town.rank[streets], kind="stable")[::-1]]


def _draw_scale(axes: Axes, view_metres: float, *, miles: bool) -> None:
    most = view_metres / 4
    small, large = (("ft", _FOOT), ("mi", _MILE)) if miles else (("m", 1.0), ("km", 1000.0))
    symbol, metres = large if most >= large[1] else small
    power = 10 ** np.floor(np.log10(most / metres))
    count = max(step * power for step in (1, 2, 5) if step == 1 or step * power * metres <= most)
    end = 0.02 + count * metres / view_metres
    axes.plot(
        [0.02, end], [0.02, 0.02], color=_INK, solid_capstyle="butt", transform=axes.transAxes, zorder=5
    )
    _label(axes, 0.02, 0.028, f"{count:,.0f} {symbol}", size=8, align="left")


def _label(axes: Axes, x: float, y: float, text: str, *, size: float, align: str) -> None:
    halo = [withStroke(linewidth=3, foreground="white")]
    axes.text(
        x,
        y,
        text,
        fontsize=size,
        color=_INK,
        ha=align,
        va="bottom",
        transform=axes.transAxes,
        path_effects=halo,
    )


def _wrapped(text: str, letters: int) -> str:
    return textwrap.fill(tidy(text), letters, max_lines=2)
