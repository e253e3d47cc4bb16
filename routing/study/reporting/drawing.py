"""The look that a study's figures share, and their SVG, which in the report follows its light or dark colours."""

import io
import re
import textwrap
from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager

import matplotlib.style
from markupsafe import Markup
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

# Okabe and Ito's colours, which stay apart under colour blindness. Seven against six shapes give 42 pairs.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#888888")
_SHAPES = {"o": "●", "s": "■", "^": "▲", "D": "◆", "v": "▼", "*": "★"}
# In the report, its CSS variables take the place of these two.
INK = "#1c2127"
RULE = "#dde1e6"
WIDTH = 4.4  # inches; at this size the text can still be read on a phone
_PLOT_HEIGHT = 3.2
_LEGEND_LINE_HEIGHT = 0.175
_LEGEND_LETTERS = 58
STYLE = {
    "text.parse_math": False,
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
    "svg.hashsalt": "qroute",
    "font.size": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    **dict.fromkeys(("text.color", "axes.labelcolor", "xtick.labelcolor", "ytick.labelcolor"), INK),
    **dict.fromkeys(("axes.edgecolor", "grid.color", "xtick.color", "ytick.color"), RULE),
}


class _ShownFigure(Figure):
    """A notebook shows it even if pyplot was never imported."""

    def _repr_png_(self) -> bytes:
        stream = io.BytesIO()
        with styled():
            self.savefig(stream, format="png", dpi=130)
        return stream.getvalue()


def colour(setting: int) -> str:
    return _COLOURS[(setting - 1) % len(_COLOURS)]


def marker(setting: int) -> str:
    return list(_SHAPES)[(setting - 1) % len(_SHAPES)]


def glyph(setting: int) -> str:
    return _SHAPES[marker(setting)]


def styled() -> AbstractContextManager[None]:
    """Our style over Matplotlib's own, whatever the user's matplotlibrc says."""
    return matplotlib.style.context(STYLE, after_reset=True)


def chart(x_label: str, y_label: str, *, legend: Sequence[str]) -> tuple[Figure, Axes]:
    """Axes with room for a legend below them. Every place is given, as working them out takes as long as drawing."""
    legend_height = _LEGEND_LINE_HEIGHT * sum(len(textwrap.wrap(label, _LEGEND_LETTERS)) for label in legend)
    height = _PLOT_HEIGHT + legend_height + 0.1
    figure = _ShownFigure(figsize=(WIDTH, height))
    axes = figure.add_axes((0.21, 1 - (_PLOT_HEIGHT - 0.55) / height, 0.75, (_PLOT_HEIGHT - 0.65) / height))
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.xaxis.set_label_coords(0.5, -0.13)
    axes.yaxis.set_label_coords(-0.22, 0.5)
    return figure, axes


def add_legend(figure: Figure, handles: Iterable[Artist], labels: Sequence[str]) -> None:
    if any(labels):
        wrapped = [textwrap.fill(label, _LEGEND_LETTERS) for label in labels]
        top = 1 - _PLOT_HEIGHT / figure.get_figheight()
        figure.legend(
            list(handles),
            wrapped,
            loc="upper left",
            bbox_to_anchor=(0.02, top),
            borderaxespad=0,
            frameon=False,
            fontsize=8,
        )


def log_ticks(axis: Axis, write: Callable[[float], str]) -> None:
    low, high = axis.get_view_interval()
    steps = (
        (1,)
        if high / low > 100
        else (1, 3)
        if high / low > 10
        else (1, 2, 5)
        if high / low > 4
        else (1, 1.5, 2, 3, 5, 7)
    )
    axis.set_ticks([tick for tick in LogLocator(subs=steps).tick_values(low, high) if low <= tick <= high])
    axis.set_major_formatter(FuncFormatter(lambda value, _: write(value)))
    axis.set_minor_locator(NullLocator())


def as_svg(figure: Figure) -> str:
    stream = io.StringIO()
    metadata = dict.fromkeys(("Creator", "Date", "Format", "Type"))
    figure.savefig(stream, format="svg", dpi=150, transparent=True, metadata=metadata)
    return stream.getvalue()


def inline(svg: str, description: str) -> Markup:
    found = re.search(r'<svg [^>]*(viewBox="[^"]*")[^>]*>(.*)', svg, re.DOTALL)
    assert found
    body = re.sub(r'<style.*?</style>|(?<=<g) id="[^"]*"', "", found[2])
    body = body.replace(INK, "var(--ink)").replace(RULE, "var(--rule)")
    return Markup('<svg {} role="img" aria-label="{}">{}').format(Markup(found[1]), description, Markup(body))
