"""The report's charts. Counts cover every row; only the clouds of points are a sample."""

import math
from collections import defaultdict
from collections.abc import Callable
from itertools import islice
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator, PercentFormatter

from routing.report import words
from routing.study.reporting.drawing import INK, colour, marker
from routing.study.reporting.summary import time_to_solution
from routing.study.storage.journal import Journal

Setting = dict[str, Any]

MAX_POINTS = 600
_WIDTH = 4.4  # inches; at this size the text can still be read on a phone
_GAPS = (0.001, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5)
_FEWEST_IN_BAND = 3


def shares(settings: list[Setting]) -> Figure:
    height = max(3.2, 0.5 * len(settings) + 0.6)
    figure = Figure(figsize=(_WIDTH, height))
    axes = figure.add_axes((0.03, 0.55 / height, 0.92, 1 - 0.6 / height))
    for row, setting in enumerate(settings):
        axes.plot(setting["share_interval"], [row, row], color=colour(setting["setting"]), linewidth=2.5)
        axes.plot(setting["share"], row, **_style(setting), markersize=8)
        label = f"{setting['label']}: {words.share(setting['share'])}"
        axes.annotate(label, (0, row), (0, 9), textcoords="offset points", fontsize=9, parse_math=False)
    axes.set(xlim=(-0.02, 1.02), ylim=(len(settings) - 0.5, -0.7), yticks=[], xlabel="Share of trips")
    axes.spines.left.set_visible(False)
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    return figure


def gaps(journal: Journal, settings: list[Setting]) -> Figure:
    figure, axes = _chart("Gap of at most", "Share of trips")
    counts = ", ".join(["total(shortest)", *(f"total(gap <= {gap})" for gap in _GAPS), "count(gap)"])
    for setting in settings:
        within = journal.query(
            f"SELECT {counts} FROM results WHERE setting = ?", setting["setting"]
        ).fetchone()
        axes.plot(np.array(within) / setting["trips"], **_style(setting), markersize=5)
    labels = ["0", *(f"{gap * 100:g}%" for gap in _GAPS), "any"]
    axes.set_xticks(range(len(labels)), labels, fontsize=9)
    _share_scale(axes)
    return figure


def against_dijkstra(journal: Journal, settings: list[Setting]) -> Figure:
    figure, axes = _chart("Dijkstra's search", "The whole annealed solve")
    ends = [1e-3, 1e-3]
    for setting in settings:
        points = _sample(journal, setting, "dijkstra_seconds", len(settings))
        axes.plot(*points.T, **_style(setting), linestyle="", markersize=4, markeredgewidth=0, alpha=0.6)
        ends = [points[:, 0].min(initial=ends[0]), points[:, 0].max(initial=ends[1])]
    axes.plot(ends, ends, color=INK, linestyle="--", linewidth=1)
    axes.loglog()
    _log_ticks(axes.xaxis, words.elapsed)
    _log_ticks(axes.yaxis, words.elapsed)
    return figure


def by_size(journal: Journal, settings: list[Setting]) -> tuple[Figure, Figure]:
    """Time and share against the variables in a trip's largest model."""
    x_label = "Variables in the largest model"
    times, time_axes = _chart(x_label, "Time")
    hits, hit_axes = _chart(x_label, "Share of shortest routes")
    for setting in settings:
        points = _sample(journal, setting, "variables", len(settings))
        time_axes.plot(
            *points.T, **_style(setting), linestyle="", markersize=3, markeredgewidth=0, alpha=0.35
        )
        sizes, seconds, share = _bands(journal, setting).T
        needed = [time_to_solution(*band) or math.nan for band in zip(seconds, share, strict=True)]
        time_axes.plot(sizes, needed, **_style(setting), markersize=5)
        hit_axes.plot(sizes, share, **_style(setting), markersize=5)
    time_axes.loglog()
    hit_axes.set(xscale="log", xlim=time_axes.get_xlim())
    for axes in (time_axes, hit_axes):
        _log_ticks(axes.xaxis, words.number)
    _log_ticks(time_axes.yaxis, words.elapsed)
    _share_scale(hit_axes)
    return times, hits


def _sample(journal: Journal, setting: Setting, column: str, settings: int) -> np.ndarray:
    """(column, seconds) for trips evenly spread through the study."""
    step = math.ceil(setting["trips"] * settings / MAX_POINTS)
    statement = f"SELECT {column}, seconds FROM results WHERE setting = ? AND variables > 0 ORDER BY trip"
    return np.array(list(islice(journal.query(statement, setting["setting"]), 0, None, step))).reshape(-1, 2)


def _bands(journal: Journal, setting: Setting) -> np.ndarray:
    """Mean size, mean time and share of shortest routes, for each doubling of the model."""
    totals: dict[int, np.ndarray] = defaultdict(lambda: np.zeros(4))
    for size, *sums in journal.query(
        "SELECT variables, count(*), sum(variables), sum(seconds), sum(shortest) FROM results "
        "WHERE setting = ? AND variables > 0 GROUP BY 1 ORDER BY 1",
        setting["setting"],
    ):
        totals[size.bit_length()] += sums
    means = [sums[1:] / sums[0] for sums in totals.values() if sums[0] >= _FEWEST_IN_BAND]
    return np.array(means).reshape(-1, 3)


def _chart(x_label: str, y_label: str) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(_WIDTH, 3.2))
    axes = figure.add_axes((0.19, 0.17, 0.76, 0.8))
    # A label's place is given, since working it out takes as long as drawing.
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.xaxis.set_label_coords(0.5, -0.13)
    axes.yaxis.set_label_coords(-0.2, 0.5)
    return figure, axes


def _style(setting: Setting) -> dict[str, Any]:
    return {"color": colour(setting["setting"]), "marker": marker(setting["setting"])}


def _share_scale(axes: Axes) -> None:
    axes.set(ylim=(-0.03, 1.03), yticks=np.linspace(0, 1, 5))
    axes.yaxis.set_major_formatter(PercentFormatter(1))


def _log_ticks(axis: Axis, write: Callable[[float], str]) -> None:
    low, high = axis.get_view_interval()
    locator = LogLocator(subs=(1,) if high / low > 100 else (1, 3) if high / low > 10 else (1, 2, 5))
    axis.set_ticks([tick for tick in locator.tick_values(low, high) if low <= tick <= high])
    axis.set_major_formatter(FuncFormatter(lambda value, _: write(value)))
    axis.set_minor_locator(NullLocator())
