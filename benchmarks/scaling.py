"""How a trip's time and rounds grow with its piece, from the trips that cities.py measures."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from common import print_table

if TYPE_CHECKING:
    from cities import Series

FITTED_FROM = 1000  # junctions; below this, a trip's fixed cost hides the growth
QUANTITIES = {"whole_call": "Time (s)", "rounds": "Rounds"}


def fit(everything: Sequence["Series"], quantity: str, least: int) -> tuple[float, float]:
    """The exponent and the factor of a power law in the piece's junctions. Each town and cost counts alike."""
    sizes, values, weights = [], [], []
    for series in everything:
        kept = series.column("piece_junctions") >= least
        sizes += series.column("piece_junctions")[kept].tolist()
        values += series.column(quantity)[kept].tolist()
        weights += [len(series.trips) ** -0.5] * np.count_nonzero(kept)
    if len(set(sizes)) < 2:
        return np.nan, np.nan
    exponent, intercept = np.polyfit(np.log(sizes), np.log(values), 1, w=weights)
    return exponent, np.exp(intercept)


def print_exponents(everything: Sequence["Series"]) -> None:
    print_table(
        ["Pieces", "Exponent of time", "Exponent of rounds"],
        [
            [name, *(f"{fit(everything, quantity, least)[0]:.2f}" for quantity in QUANTITIES)]
            for name, least in (("All", 1), (f"From {FITTED_FROM:,} junctions", FITTED_FROM))
        ],
    )


def save_plot(everything: Sequence["Series"], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(10, 4.2), layout="constrained")
    towns = list(dict.fromkeys(series.town for series in everything))
    span = np.array([FITTED_FROM, max(series.column("piece_junctions").max() for series in everything)])
    for axes, (quantity, label) in zip(figure.subplots(1, 2), QUANTITIES.items(), strict=True):
        for index, town in enumerate(towns):
            own = [series for series in everything if series.town == town]
            sizes, values = (
                np.concatenate([series.column(name)[:100] for series in own])
                for name in ("piece_junctions", quantity)
            )
            name = town if quantity == "whole_call" else None
            axes.scatter(sizes, values, s=10, color=f"C{index}", alpha=0.6, linewidths=0, label=name)
        exponent, factor = fit(everything, quantity, FITTED_FROM)
        axes.plot(span, factor * span**exponent, color="black", linewidth=1, label=f"Exponent {exponent:.2f}")
        axes.set(xscale="log", yscale="log", xlabel="Junctions in the piece", ylabel=label)
        axes.legend(frameon=False, markerscale=2, loc="upper left")
        axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(path, dpi=110)
