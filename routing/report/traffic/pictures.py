"""An assignment as a still picture: the two maps, and the rounds against the bound."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter

from routing.report import pictures
from routing.report.traffic import words
from routing.report.traffic.exports import require_map
from routing.support.arrays import Array
from routing.traffic.annealed.rounds import STEPS_PER_ROUND
from routing.traffic.result import TrafficResult

_THINNEST, _THICKEST = 0.5, 5.0  # points
_LEAST_SHOWN_GAP = 1e-4


def traffic_figure(result: TrafficResult) -> Figure:
    require_map(result.town)
    shortest = result.baselines.shortest
    with pictures.styled():
        figure = Figure(figsize=(12, 10.4))
        figure.set_layout_engine("constrained", w_pad=0.1, h_pad=0.08)
        rows = figure.add_gridspec(2, height_ratios=(6.6, 2.6))
        maps, chart = figure.add_subfigure(rows[0]), figure.add_subfigure(rows[1])
        titles = words.SHORTEST_TITLE, words.annealed_title(result)
        for axes, title, flows in zip(maps.subplots(1, 2), titles, (shortest, result.flows), strict=True):
            _draw_loads(axes, result, flows.load)
            axes.set_title(f"{title}: {words.mean_trip(flows.total_time, result.cars)} a trip")
        swatches = [Line2D([], [], color=colour, linewidth=4) for colour in words.LOAD_COLOURS]
        maps.legend(
            swatches, words.LOAD_LABELS, loc="outside lower center", ncols=len(swatches), frameon=False
        )
        _draw_rounds(chart.subplots(), result)
        heading = f"{result.town.name}, {words.crowd(result)}\n{words.headline(result)}"
        figure.suptitle(heading, weight="bold", size=14)
        notes = words.what_ran(result), words.rivals(result), *words.shortfalls(result)
        figure.supxlabel(textwrap.fill(" ".join(notes), 170), size=9)
    return figure


def _draw_loads(axes: Axes, result: TrafficResult, load: Array) -> None:
    """Both maps have one view and one scale of widths."""
    town, used = result.town, result.used_edges
    pictures.draw_streets(
        axes, town, town.xy[np.append(town.tail[used], town.head[used])] if len(used) else None
    )
    fullness = load / result.problem.delay.capacity
    edges = np.flatnonzero(load > 0)
    edges = edges[np.argsort(fullness[edges])]
    heaviest = max(result.baselines.shortest.load.max(), result.flows.load.max()) or 1.0
    loaded = LineCollection(
        pictures.edge_lines(town, edges),
        colors=np.array(words.LOAD_COLOURS)[np.searchsorted(words.LOAD_LIMITS, fullness[edges])],
        linewidths=_THINNEST + (_THICKEST - _THINNEST) * np.sqrt(load[edges] / heaviest),
        capstyle="round",
    )
    closed = pictures.edge_lines(town, result.problem.roads.closed)
    axes.add_collection(loaded)
    axes.add_collection(LineCollection(closed, colors="black", linewidths=3, linestyles=":", zorder=3))


def _draw_rounds(axes: Axes, result: TrafficResult) -> None:
    rounds = np.arange(len(result.steps)) / STEPS_PER_ROUND
    series = {"annealed": [step.annealed for step in result.steps]}
    series |= {name: [step.controls[name] for step in result.steps] for name in result.controls}
    rows = words.rows(result)[:-1]
    ends = [max(result.over_bound(row.total_time), _LEAST_SHOWN_GAP) for row in rows]
    axes.set(yscale="log", ylim=(min(ends) / 2, max(ends) * 2))
    for row in rows:
        gaps = [
            max(result.over_bound(total), _LEAST_SHOWN_GAP) for total in series.get(row.key, [row.total_time])
        ]
        style: dict[str, Any] = {"color": words.SERIES_COLOURS[row.key], "label": row.title}
        if row.key in series:
            axes.plot(rounds, gaps, linewidth=3 if row.key == "annealed" else 1.3, **style)
        else:
            axes.axhline(gaps[0], linestyle="--", linewidth=1.3, **style)
    axes.set(xlabel="Round", ylabel="Total time over\nthe lower bound", xlim=(0, max(rounds[-1], 1)))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda share, _: f"{100 * share:g}%"))
    axes.yaxis.set_minor_formatter("")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(loc="center left", bbox_to_anchor=(1.01, 0.5), frameon=False)
