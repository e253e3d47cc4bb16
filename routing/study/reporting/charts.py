"""The charts that set whole settings side by side. Counts cover every row; only the cloud of points is a sample."""

import math
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from routing.report import words
from routing.study.reporting import drawing
from routing.study.reporting.curves import Setting
from routing.study.storage.journal import Journal

MAX_POINTS = 600
_LETTERS_IN_WIDTH = 60
_GAPS = (0.001, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5)


class Chart(NamedTuple):
    name: str  # of its files
    title: str
    figure: Figure
    rows: list[dict[str, Any]]  # its data


def shares(settings: list[Setting]) -> Chart:
    height = max(3.2, 0.5 * len(settings) + 0.6)
    figure = Figure(figsize=(drawing.WIDTH, height))
    axes = figure.add_axes((0.03, 0.55 / height, 0.92, 1 - 0.6 / height))
    rows = []
    for place, setting in enumerate(settings):
        low, high = setting["share_interval"]
        axes.plot([low, high], [place, place], color=drawing.colour(setting["setting"]), linewidth=2.5)
        axes.plot(setting["share"], place, **_style(setting), markersize=8)
        label = f"{setting['label']}: {words.share(setting['share'])}"
        axes.annotate(
            label,
            (0, place),
            (0, 9),
            textcoords="offset points",
            fontsize=9 * min(1, _LETTERS_IN_WIDTH / len(label)),
        )
        rows.append({**_named(setting), "share": setting["share"], "low": low, "high": high})
    axes.set(xlim=(-0.02, 1.02), ylim=(len(settings) - 0.5, -0.7), yticks=[], xlabel="Share of trips")
    axes.spines.left.set_visible(False)
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    return Chart("share-by-setting", "Shortest routes", figure, rows)


def gaps(journal: Journal, settings: list[Setting]) -> Chart:
    labels = [setting["label"] for setting in settings]
    figure, axes = drawing.chart("Gap of at most", "Share of trips", legend=labels)
    counts = ", ".join(["total(shortest)", *(f"total(gap <= {gap})" for gap in _GAPS), "count(gap)"])
    rows = []
    for setting in settings:
        [within] = journal.query(f"SELECT {counts} FROM results WHERE setting = ?", setting["setting"])
        parts = [count / setting["trips"] for count in within]
        axes.plot(parts, **_style(setting), markersize=5)
        rows += [
            {**_named(setting), "gap_at_most": gap, "share": share}
            for gap, share in zip((0, *_GAPS, math.inf), parts, strict=True)
        ]
    ticks = ["0", *(f"{gap * 100:g}%" for gap in _GAPS), "any"]
    axes.set_xticks(range(len(ticks)), ticks, fontsize=9)
    axes.set(ylim=(-0.03, 1.03), yticks=np.linspace(0, 1, 5))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    drawing.add_legend(figure, axes.lines, labels)
    return Chart("gaps", "How close the rest come", figure, rows)


def against_baseline(journal: Journal, settings: list[Setting], baseline: str) -> Chart:
    labels = [setting["label"] for setting in settings]
    figure, axes = drawing.chart(f"Search by {baseline}", "Wall time of the annealed solve", legend=labels)
    rows = []
    for setting in settings:
        points = _sample(journal, setting, len(settings))
        times = np.array(points).reshape(-1, 2).T
        axes.plot(*times, **_style(setting), linestyle="", markersize=4, markeredgewidth=0, alpha=0.6)
        rows += [{**_named(setting), "dijkstra_seconds": theirs, "seconds": ours} for theirs, ours in points]
    drawing.add_legend(figure, axes.lines, labels)
    searches = [1e-3, *(row["dijkstra_seconds"] for row in rows)]
    ends = [min(searches), max(searches)]
    axes.plot(ends, ends, color=drawing.INK, linestyle="--", linewidth=1)
    axes.loglog()
    drawing.log_ticks(axes.xaxis, words.elapsed)
    drawing.log_ticks(axes.yaxis, words.elapsed)
    return Chart("wall-time", f"Against {baseline}", figure, rows)


def _sample(journal: Journal, setting: Setting, settings: int) -> list[tuple[float, float]]:
    """The baseline's time and the whole call's, for trips evenly spread through the study."""
    step = math.ceil(setting["trips"] * settings / MAX_POINTS)
    statement = (
        "SELECT dijkstra_seconds, seconds FROM results WHERE setting = ? AND variables > 0 ORDER BY trip"
    )
    return list(islice(journal.query(statement, setting["setting"]), 0, None, step))


def _named(setting: Setting) -> dict[str, Any]:
    return {"curve": setting["label"], "setting": setting["setting"]}


def _style(setting: Setting) -> dict[str, Any]:
    return {"color": drawing.colour(setting["setting"]), "marker": drawing.marker(setting["setting"])}
