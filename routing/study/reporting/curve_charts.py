"""Draws a measure against the size of the model, or against an option."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator, PercentFormatter
from matplotlib.transforms import offset_copy

from routing.report import words
from routing.solve.options import OPTIONS
from routing.study.inputs.settings import distinct, written
from routing.study.reporting import drawing
from routing.study.reporting.curves import SIZE, Curve, Plot
from routing.study.reporting.measures import MEASURES

_MOST_SPREAD = 24.0  # points, over which curves are set apart so that their bars do not hide each other
_SPACING = 4.0
_LETTERS_ALONG_AXIS = 42


def title(plot: Plot) -> str:
    against = "the size of the model" if plot.against == SIZE else plot.against.replace("_", " ")
    return f"{MEASURES[plot.measure].title}, against {against}"


def draw(plot: Plot) -> Figure:
    measure = MEASURES[plot.measure]
    x_label = "Variables in the largest model" if plot.against == SIZE else OPTIONS[plot.against].label
    labels = [_legend_label(curve, plot.measure) for curve in plot.curves]
    figure, axes = drawing.chart(x_label, measure.axis, legend=labels)
    place, is_joined = _x_scale(axes, plot)
    _y_scale(axes, plot)
    count = sum(not curve.is_level for curve in plot.curves)
    spread = 0.0 if plot.against == SIZE else min(_MOST_SPREAD, _SPACING * (count - 1))
    shifts = iter(np.linspace(-spread / 2, spread / 2, count))
    handles = [
        _draw_level(axes, curve)
        if curve.is_level
        else _draw_curve(axes, curve, place, next(shifts), is_joined=is_joined)
        for curve in plot.curves
    ]
    if not any(math.isfinite(point.estimate.low) for curve in plot.curves for point in curve.points):
        axes.set_yticks([])
        axes.text(0.5, 0.5, "Too few reads succeeded", ha="center", transform=axes.transAxes)
    drawing.add_legend(figure, handles, labels)
    return figure


def _legend_label(curve: Curve, measure: str) -> str:
    is_time = MEASURES[measure].is_time
    settings = [point.setting for point in curve.points]
    on_chip = distinct(each["options"]["solver"] for each in settings if each["clock"] == "access")
    is_one_solver = len({each["options"]["solver"] for each in settings}) == 1
    notes = ["control"] if curve.is_control else []
    if measure == "read_share" and not all(each["independent_reads"] for each in settings):
        notes.append("tuned reads are not independent")
    if is_time and on_chip:
        notes.append("access time" if is_one_solver else f"access time for {', '.join(on_chip)}")
    if is_time and all(point.estimate.low == math.inf for point in curve.points):
        notes.append("too few successes")
    listed = "; ".join(notes)
    return f"{curve.label} ({listed})" if curve.label and listed else curve.label or listed


def _x_scale(axes: Axes, plot: Plot) -> tuple[Callable[[Any], float], bool]:
    """Sets the axis. Gives each value's place on it, and whether a line between two values means anything."""
    values = distinct(point.x for curve in plot.curves if not curve.is_level for point in curve.points)
    if plot.against == SIZE:
        axes.set(xscale="log", xlim=(min(values) / 1.3, max(values) * 1.3))
        drawing.log_ticks(axes.xaxis, words.number)
        return float, True
    numbers = _as_numbers(values)
    places = dict(zip(values, numbers or range(len(values)), strict=True))
    ticks = [written(value) for value in values]
    if numbers:
        margin = max((max(numbers) / min(numbers)) ** 0.1, 1.05)
        axes.set(xscale="log", xlim=(min(numbers) / margin, max(numbers) * margin))
        axes.xaxis.set_minor_locator(NullLocator())
        axes.set_xticks(*_uncrowded(numbers, ticks, span=math.log(max(numbers) / min(numbers) * margin**2)))
    else:
        axes.set(xlim=(-0.5, max(len(values), 1) - 0.5))
        letters = (max(map(len, ticks), default=0) + 1) * max(len(ticks), 1)
        axes.set_xticks(range(len(ticks)), ticks, fontsize=10 * min(1, _LETTERS_ALONG_AXIS / letters))
    return places.__getitem__, bool(numbers)


def _uncrowded(numbers: list[float], ticks: list[str], span: float) -> tuple[list[float], list[str]]:
    """Those ticks of a logarithmic axis whose text has room."""
    kept: dict[float, str] = {}
    free_from = -math.inf
    for number, tick in sorted(zip(numbers, ticks, strict=True)):
        half_width = span * (len(tick) + 1) / 2 / _LETTERS_ALONG_AXIS
        if math.log(number) - half_width >= free_from:
            kept[number] = tick
            free_from = math.log(number) + half_width
    return list(kept), list(kept.values())


def _as_numbers(values: list[Any]) -> list[float] | None:
    """For values on one positive scale: all plain numbers, or all multiples such as "0.5x"."""
    texts = [str(value) for value in values]
    if len({text.endswith("x") for text in texts}) == 1:
        with suppress(ValueError):
            numbers = [float(text.removesuffix("x")) for text in texts]
            return numbers if min(numbers) > 0 else None
    return None


def _y_scale(axes: Axes, plot: Plot) -> None:
    ends = [end for curve in plot.curves for point in curve.points for end in point.estimate[:3]]
    shown = [end for end in ends if 0 < end < math.inf] or [1.0]
    if MEASURES[plot.measure].is_time:
        axes.set(yscale="log", ylim=(min(shown) / 2, max(shown) * 2))
        drawing.log_ticks(axes.yaxis, words.elapsed)
    else:
        axes.set(ylim=(-0.03 * max(shown), 1.03 * max(shown)))
        axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0 if max(shown) > 0.2 else None))


def _draw_curve(
    axes: Axes, curve: Curve, place: Callable[[Any], float], shift: float, *, is_joined: bool
) -> Any:
    rows = sorted((place(point.x), *point.estimate[:3]) for point in curve.points)
    x, value, low, high = np.array(rows).T
    shifted = offset_copy(axes.transData, cast(Figure, axes.figure), x=shift, units="points")
    style: dict[str, Any] = {"color": drawing.colour(curve.number), "transform": shifted}
    is_bounded = np.isfinite(low)
    # An interval with no end runs to the edge of the plot.
    low, high = (np.clip(ends[is_bounded], *axes.get_ylim()) for ends in (low, high))
    axes.vlines(x[is_bounded], low, high, linewidth=1, alpha=0.6, **style)
    [line] = axes.plot(
        x,
        np.where(np.isfinite(value), value, np.nan),
        marker=drawing.marker(curve.number),
        markersize=5,
        fillstyle="none" if curve.is_control else "full",
        linestyle="" if not is_joined else "--" if curve.is_control else "-",
        linewidth=1.2,
        **style,
    )
    return line


def _draw_level(axes: Axes, curve: Curve) -> Any:
    value, low, high, _ = curve.points[0].estimate
    colour = drawing.colour(curve.number)
    if math.isfinite(low):
        bottom, top = np.clip([low, high], *axes.get_ylim())
        axes.axhspan(bottom, top, color=colour, alpha=0.08, linewidth=0)
    level = value if math.isfinite(value) else math.nan
    [line] = axes.plot(
        axes.get_xlim(),
        [level, level],
        color=colour,
        linestyle="--" if curve.is_control else "-",
        linewidth=1.2,
    )
    return line
