"""Charts of how a result came about."""

import altair as alt
import numpy as np
import pandas as pd

from routing.comparison.result import Result
from routing.report.scene import ANNEALED, DIJKSTRA
from routing.support.model import Model

_GREY, _PURPLE = "#8d93a0", "#8b6fe0"
_MOST_POINTS, _CELLS, _BINS = 600, 64, 40
_LEGEND = alt.Legend(orient="bottom", title=None, labelLimit=0)


def convergence(result: Result) -> alt.Chart | alt.LayerChart:
    rounds, best = result.trace.rounds, result.dijkstra.cost
    kept = np.unique(np.linspace(0, len(rounds) - 1, _MOST_POINTS).round().astype(int))
    colours = {"Best route so far": ANNEALED, "Lower bound from the prices": _PURPLE, "Dijkstra": DIJKSTRA}
    rows = [
        {"Round": at + 1, "Cost": value, "Series": name}
        for at in kept.tolist()
        for name, value in zip(colours, (rounds[at].best_cost, rounds[at].bound, best), strict=True)
        if np.isfinite(value)
    ]
    data = pd.DataFrame(rows)
    shown = [name for name in colours if name in set(data.Series)]
    dashes = [[4, 4] if name == "Dijkstra" else [1, 0] for name in shown]
    return (
        alt.Chart(data, height=350)
        .mark_line(interpolate="step-after", point=len(rounds) < 30, strokeWidth=2.5)
        .encode(
            alt.X("Round:Q").axis(tickMinStep=1, format="d").scale(nice=False, zero=False),
            alt.Y("Cost:Q", title=f"Cost ({_unit(result)})").scale(zero=False),
            alt.Color("Series:N", legend=_LEGEND).scale(
                domain=shown, range=[colours[name] for name in shown]
            ),
            alt.StrokeDash("Series:N", legend=None).scale(domain=shown, range=dashes),
            tooltip=["Round", "Series", alt.Tooltip("Cost", format=",.1f")],
        )
    )


def energies(result: Result) -> alt.Chart | alt.LayerChart:
    frames = result.trace.frames
    energy, valid, counts = (
        np.concatenate([getattr(frame, name) for frame in frames]) for name in ("energies", "valid", "counts")
    )
    edges = np.histogram_bin_edges(energy, _BINS)
    held, loose = (np.histogram(energy[kind], edges, weights=counts[kind])[0] for kind in (valid, ~valid))
    colours = {"Valid: holds a route": ANNEALED, "Invalid: holds none": _GREY}
    data = pd.concat(
        pd.DataFrame(
            {
                "From": edges[:-1],
                "To": edges[1:],
                "Base": base,
                "Top": base + reads,
                "Reads": reads,
                "Kind": kind,
            }
        )
        for kind, base, reads in zip(colours, (0 * held, held), (held, loose), strict=True)
    )
    return (
        alt.Chart(data[data.Reads > 0], height=350)
        .mark_rect()
        .encode(
            alt.X("From:Q", title=f"Energy ({_unit(result)})")
            .scale(zero=False)
            .axis(format="~s", tickCount=6),
            alt.X2("To"),
            alt.Y("Base:Q", title="Reads"),
            alt.Y2("Top"),
            alt.Color("Kind:N", legend=_LEGEND).scale(domain=list(colours), range=list(colours.values())),
            tooltip=["Kind", "Reads", alt.Tooltip("From", format=",.0f"), alt.Tooltip("To", format=",.0f")],
        )
    )


def matrix(model: Model, order: np.ndarray) -> alt.Chart | alt.LayerChart:
    """Q's upper triangle, with the variables in this order. A cell of a large model shows its strongest entry."""
    size = len(model.linear)
    span, place = -(-size // _CELLS), np.argsort(order)
    rows, columns = (
        place[np.append(np.arange(size), model.rows)],
        place[np.append(np.arange(size), model.columns)],
    )
    cells = pd.DataFrame(
        {
            "Row": np.minimum(rows, columns) // span * span,
            "Column": np.maximum(rows, columns) // span * span,
            "Value": np.append(model.linear, model.values),
        }
    )
    cells = cells.iloc[np.argsort(-cells.Value.abs().to_numpy(), kind="stable")].drop_duplicates(
        ["Row", "Column"]
    )
    reach = float(np.abs(model.values if len(model.values) else model.linear).max()) or 1.0
    whole = alt.Scale(domain=[0, size], nice=False)
    return (
        alt.Chart(
            cells.assign(
                RowEnd=(cells.Row + span).clip(upper=size), ColumnEnd=(cells.Column + span).clip(upper=size)
            ),
            height=380,
        )
        .mark_rect()
        .encode(
            alt.X("Column:Q", title="Variable", scale=whole).axis(grid=False, tickMinStep=1, tickCount=5),
            alt.X2("ColumnEnd"),
            alt.Y("Row:Q", title="Variable")
            .scale(domain=[size, 0], nice=False)
            .axis(grid=False, tickMinStep=1, tickCount=5),
            alt.Y2("RowEnd"),
            alt.Color("Value:Q", title=None).scale(
                domain=[-reach, 0, reach],
                range=[DIJKSTRA, "#c8c8c8", ANNEALED],
                clamp=True,
                interpolate="rgb",
            ),
            tooltip=["Row", "Column", alt.Tooltip("Value", format=",.1f")],
        )
    )


def trimming(result: Result) -> alt.Chart | alt.LayerChart:
    names = {"town": "Whole town", "trimmed": "Trimmed", "reduced": "Reduced"}
    rows = [
        {"Step": names[step["step"]], "Kind": kind, "Count": step[kind.lower()]}
        for step in result.trimming_steps()
        for kind in ("Junctions", "Variables")
    ]
    bars = alt.Chart(pd.DataFrame(rows), height=380).encode(
        alt.X("Step:N", sort=None, title=None).axis(labelAngle=0),
        alt.XOffset("Kind:N"),
        alt.Y("Count:Q", title=None),
    )
    colour = alt.Color("Kind:N", legend=_LEGEND).scale(range=[_GREY, _PURPLE])
    return bars.mark_bar().encode(colour) + bars.mark_text(dy=-8, color=_GREY).encode(
        alt.Text("Count:Q", format=",")
    )


def chains(length_counts: list[int]) -> alt.Chart | alt.LayerChart:
    data = pd.DataFrame({"Qubits in a chain": range(1, len(length_counts) + 1), "Variables": length_counts})
    return (
        alt.Chart(data, height=240)
        .mark_bar(color=_PURPLE)
        .encode(alt.X("Qubits in a chain:O").axis(labelAngle=0), alt.Y("Variables:Q"))
    )


def _unit(result: Result) -> str:
    return "seconds" if result.options.weight == "time" else "metres"
