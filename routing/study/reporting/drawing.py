"""Matplotlib figures as inline SVG that follows the page's light or dark colours."""

import io
import re
from contextlib import AbstractContextManager

import matplotlib.style
from markupsafe import Markup
from matplotlib.figure import Figure

# Okabe and Ito's colours, which stay apart under colour blindness. Seven against six shapes give 42 pairs.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#888888")
_SHAPES = {"o": "●", "s": "■", "^": "▲", "D": "◆", "v": "▼", "*": "★"}
# Stand-ins for the page's CSS variables.
INK = "#010101"
RULE = "#020202"
STYLE = {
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


def colour(setting: int) -> str:
    return _COLOURS[(setting - 1) % len(_COLOURS)]


def marker(setting: int) -> str:
    return list(_SHAPES)[(setting - 1) % len(_SHAPES)]


def glyph(setting: int) -> str:
    return _SHAPES[marker(setting)]


def styled() -> AbstractContextManager[None]:
    """Our style over Matplotlib's own, whatever the user's matplotlibrc says."""
    return matplotlib.style.context(STYLE, after_reset=True)


def inline(figure: Figure, description: str) -> Markup:
    stream = io.StringIO()
    metadata = dict.fromkeys(("Creator", "Date", "Format", "Type"))
    figure.savefig(stream, format="svg", dpi=150, transparent=True, metadata=metadata)
    found = re.search(r'<svg [^>]*(viewBox="[^"]*")[^>]*>(.*)', stream.getvalue(), re.DOTALL)
    assert found
    body = re.sub(r'<style.*?</style>|(?<=<g) id="[^"]*"', "", found[2])
    body = body.replace(INK, "var(--ink)").replace(RULE, "var(--rule)")
    return Markup('<svg {} role="img" aria-label="{}">{}').format(Markup(found[1]), description, Markup(body))
