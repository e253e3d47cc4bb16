"""The experiment's charts. They set no text or background colours, so they follow a page's theme."""

import math
from itertools import pairwise
from typing import Any

import altair as alt
import numpy as np

from routing.paper import tables
from routing.paper.example import PUBLISHED
from routing.paper.penalties import PENALTIES, SERIES
from routing.paper.tables import Document

# Okabe and Ito's colours, those that show on both white and black.
_BLUE = "#2b8cce"
_ORANGE = "#e69f00"
_GREEN = "#009e73"
_PINK = "#cc79a7"
_GREY = "#8c8c8c"
_COLOURS = {
    "Hop": _GREEN,
    "Directed": _BLUE,
    "Undirected": _ORANGE,
    "Directed, priced": _PINK,
    "Dijkstra": _GREY,
    "Bellman-Ford": _PINK,
}
_SHAPES = ("circle", "square", "triangle-up", "diamond", "cross")
_HEIGHT = 300
_BINS = 50


def matrix(model: Document) -> alt.LayerChart:
    labels = model["labels"]
    cells = [
        {"Row": row, "Column": column, "Q": value}
        for row, values in zip(labels, model["matrix"], strict=True)
        for column, value in zip(labels, values, strict=True)
        if value
    ]
    largest = max(abs(cell["Q"]) for cell in cells)
    grid = _chart(cells).encode(
        alt.X("Column:N")
        .scale(domain=labels)
        .axis(orient="top", labelAngle=-90, title=None, labelOverlap=False),
        alt.Y("Row:N").scale(domain=labels).axis(title=None, labelOverlap=False),
        tooltip=["Row:N", "Column:N", "Q:Q"],
    )
    shades = alt.Scale(
        domain=[-largest, 0, largest], range=["#6db3e6", "#f0f0f0", "#f0b23c"], interpolate="rgb"
    )
    tiles = grid.mark_rect().encode(alt.Color("Q:Q", scale=shades, legend=None))
    return alt.LayerChart(
        layer=[tiles, grid.mark_text(color="black", fontSize=11).encode(text="Q:Q")], height=380
    )


def levels(model: Document) -> alt.Chart:
    names = ["Lowest, E0", "Next, E1"]
    points = [
        {"s": s, "Level": name, "Energy": energy}
        for s, pair in zip(model["s"], model["levels"], strict=True)
        for name, energy in zip(names, pair, strict=True)
    ]
    return (
        _chart(points)
        .mark_line()
        .encode(
            alt.X("s:Q").axis(tickCount=5),
            alt.Y("Energy:Q").scale(zero=False),
            alt.Color("Level:N", legend=_legend(names)).scale(domain=names, range=[_BLUE, _ORANGE]),
            alt.StrokeDash("Level:N", legend=_legend(names)).scale(domain=names, range=[[1, 0], [5, 3]]),
            tooltip=["s:Q", "Level:N", alt.Tooltip("Energy:Q", format=".3f")],
        )
        .properties(height=_HEIGHT)
    )


def gaps(models: Document) -> alt.LayerChart:
    points = [
        {"Series": each.title, "s": s, "Gap": upper - lower}
        for name, each in PUBLISHED.items()
        for s, (lower, upper) in zip(models[name]["s"], models[name]["levels"], strict=True)
    ]
    return _lines(points, alt.X("s:Q").axis(tickCount=5), _logarithmic(alt.Y, "Gap", points))


def histogram(histograms: Document, run: Document) -> alt.Chart:
    """Every run of one solver gets the same axes."""
    runs = histograms["runs"]
    dearest = max(each["energies"][-1] for each in runs)
    edges = np.arange(_BINS + 1) * math.ceil((dearest + 1) / _BINS)

    def heights(run: Document) -> list[int]:
        return np.histogram(run["energies"], edges, weights=run["counts"])[0].tolist()

    bars = [
        {"From": low, "Below": high, "Reads": count}
        for (low, high), count in zip(pairwise(edges.tolist()), heights(run), strict=True)
    ]
    return (
        _chart(bars)
        .mark_bar(color=_BLUE, binSpacing=0)
        .encode(
            alt.X("From:Q", title="Energy").bin(binned=True).axis(tickCount=5),
            alt.X2("Below:Q"),
            alt.Y("Reads:Q").scale(domain=[0, max(max(heights(each)) for each in runs)], nice=True),
            tooltip=["From:Q", "Below:Q", "Reads:Q"],
        )
        .properties(height=220)
    )


def qubits(growth: Document) -> alt.LayerChart:
    points = [
        {"Series": each.title, "Junctions": row["junctions"], "Qubits": row[name]["qubits"]}
        for row in growth["rows"]
        for name, each in PUBLISHED.items()
    ]
    return _lines(points, _logarithmic(alt.X, "Junctions", points), _logarithmic(alt.Y, "Qubits", points))


def milliseconds(growth: Document) -> alt.LayerChart:
    points = [
        {"Series": title, "Junctions": row["junctions"], "Milliseconds": 1000 * seconds}
        for row in growth["rows"]
        for title, seconds in tables.seconds_by_title(row).items()
        if seconds
    ]
    return _lines(
        points, _logarithmic(alt.X, "Junctions", points), _logarithmic(alt.Y, "Milliseconds", points)
    )


def penalties(sweep: Document, key: str, title: str) -> alt.LayerChart:
    """Lines join the penalties that keep the route as the ground state. A closed gap is left out."""
    points = [
        {
            "Series": series,
            "Penalty": row["penalty"],
            title: row[key],
            "ground_is_route": row["ground_is_route"],
        }
        for name, series in SERIES.items()
        for row in sweep[name]["rows"]
        if row[key]
    ]
    penalty = alt.X("Penalty:Q").scale(type="log", reverse=True, nice=False, padding=12)
    return _lines(points, penalty.axis(values=PENALTIES, format="~g"), _logarithmic(alt.Y, title, points))


def _chart(rows: list[Document]) -> alt.Chart:
    return alt.Chart(alt.InlineData(rows))


def _legend(entries: list[str]) -> alt.Legend:
    """Narrow enough for a phone."""
    return alt.Legend(orient="bottom", title=None, columns=2 if len(entries) > 3 else 3, columnPadding=10)


def _logarithmic(channel: Any, field: str, points: list[Document]) -> Any:
    values = [point[field] for point in points]
    low = min(values) / 1.3
    high = max(values) * 1.3
    firsts = (1,) if high > 500 * low else (1, 3)
    ticks = [
        tick for power in range(-4, 10) for first in firsts if low <= (tick := first * 10**power) <= high
    ]
    scale = alt.Scale(type="log", domain=[low, high], nice=False)
    return channel(f"{field}:Q", scale=scale, axis=alt.Axis(values=ticks, format=",~f"))


def _lines(points: list[Document], x: Any, y: Any) -> alt.LayerChart:
    """Series differ in shape as well as colour. Where the ground state is not the route, a point is hollow."""
    series = list(dict.fromkeys(point["Series"] for point in points))
    colours = alt.Scale(domain=series, range=[_COLOURS[each] for each in series])
    numbers = [
        alt.Tooltip(f"{key}:Q", format=",.4~r")
        for key in points[0]
        if key not in ("Series", "ground_is_route")
    ]
    base = _chart(points).encode(x, y, alt.Color("Series:N", scale=colours, legend=_legend(series)))
    marks = base.encode(
        alt.Shape("Series:N", legend=_legend(series)).scale(domain=series, range=_SHAPES[: len(series)]),
        tooltip=["Series:N", *numbers],
    )
    ground_is_route = "datum.ground_is_route !== false"
    layers = [
        base.transform_filter(ground_is_route).mark_line(),
        marks.transform_filter(ground_is_route).mark_point(filled=True, opacity=1, size=55),
    ]
    if not all(point.get("ground_is_route", True) for point in points):
        layers.append(
            marks.transform_filter(f"!({ground_is_route})").mark_point(filled=False, opacity=1, size=55)
        )
    return alt.LayerChart(layer=layers, height=_HEIGHT + 70)
