"""`routing.trip_spectrum`: the energy levels of one's own trip."""

import io
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from routing.comparison.run import plan
from routing.network.load import load_network
from routing.quantum.model import TripModel, fitting_model
from routing.qubo.catalog import CHIP_FORMULATION
from routing.samplers.schrodinger.hamiltonian import CHIP
from routing.samplers.schrodinger.sampler import SchrodingerSampler
from routing.samplers.schrodinger.spectrum import DEFAULT_LEVELS, MOST_SPINS, Spectrum
from routing.solve.options import Options
from routing.support.errors import RoutingError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT_VERSION = 1
DEFAULT_BUDGET = 16  # some seconds' work
_LEVEL_COLOURS = ("#0072b2", "#d55e00", "#8c8c8c")  # the lowest, the next, and the rest


@dataclass(frozen=True, repr=False)
class TripSpectrum(Spectrum):
    """A `Spectrum` of a trip's model. In a notebook it shows as its plot.

    Attributes
    ----------
    spins : int
        The model's size.
    warnings : list of str
        Such as that the model holds only a piece of the trip.
    """

    _model: TripModel

    @property
    def spins(self) -> int:
        return self._model.spins

    @property
    def warnings(self) -> list[str]:
        warnings = list(self._model.trip.warnings)
        if not self._model.is_whole:
            warnings.append(
                f"The whole trip does not fit in {self._model.options.budget} spins, so this is the spectrum of "
                "one piece of it, which may not hold the best route."
            )
        if not self.gap:
            warnings.append(
                "Two states tie for the lowest energy, so the gap closes; either may be a best route."
            )
        return warnings

    def to_dict(self) -> dict[str, Any]:
        """What `qroute spectrum --json` prints."""
        model = self._model
        return {
            "version": FORMAT_VERSION,
            "network": model.trip.town.name,
            **{key: getattr(model.options, key) for key in ("weight", "formulation", "method")},
            "spins": model.spins,
            "penalty": model.penalty,
            "whole_trip": model.is_whole,
            "schedule": CHIP,
            **super().to_dict(),
            "warnings": self.warnings,
        }

    def plot(self) -> "Figure":
        """A new Matplotlib figure: each level's height above the lowest, and the gap on a logarithmic scale."""
        from matplotlib.figure import Figure

        from routing.report.pictures import styled

        heights = self.levels - self.levels[:, :1]
        lowest, following, others = _LEVEL_COLOURS
        with styled():
            figure = Figure(figsize=(7, 6), layout="constrained")
            linear, logarithmic = figure.subplots(2, sharex=True, height_ratios=(3, 2))
            linear.plot(self.s, heights[:, 0], color=lowest, linewidth=2, label="Lowest level")
            linear.plot(self.s, heights[:, 1], color=following, linewidth=2, label="Next level")
            for level, height in enumerate(heights.T[2:]):
                linear.plot(
                    self.s, height, color=others, linewidth=1, label=None if level else "Higher levels"
                )
            linear.set(ylabel="Above the lowest level (GHz)", title=self.describe_model())
            linear.legend(frameon=False)
            logarithmic.semilogy(self.s, np.ma.masked_less_equal(heights[:, 1], 0), ".-", color=following)
            logarithmic.set(
                xlabel="s, the share of the anneal that has passed", ylabel="Gap (GHz)", xlim=(0, 1)
            )
            logarithmic.yaxis.set_major_formatter("{x:g}")
            logarithmic.tick_params(axis="y", which="minor", labelleft=False)
            logarithmic.set_title(self.describe_gap(), fontsize=10)
            for axes in (linear, logarithmic):
                axes.axvline(self.gap_at, color=others, linestyle=":", linewidth=1)
        return figure

    def describe_model(self) -> str:
        model = self._model
        scope = "a trip" if model.is_whole else "a piece of a trip"
        spins = f"{model.spins} spin{'s' * (model.spins > 1)}"
        return f"The {model.options.formulation} model of {scope} in {model.trip.town.name}: {spins}"

    def describe_gap(self) -> str:
        return f"Minimum gap: {self.gap:.3g} GHz, at s = {self.gap_at:.3f}"

    def __repr__(self) -> str:
        return f"<{self.describe_model()}. {self.describe_gap()}>"

    def _repr_png_(self) -> bytes:
        stream = io.BytesIO()
        self.plot().savefig(stream, format="png")
        return stream.getvalue()


def trip_spectrum(
    town: Any,
    origin: Any,
    destination: Any,
    *,
    weight: str = "length",
    formulation: str = CHIP_FORMULATION,
    method: str = "tuned",
    budget: int = DEFAULT_BUDGET,
    turn_rules: bool = True,
    levels: int = DEFAULT_LEVELS,
    progress: Callable[[float], object] | None = None,
) -> TripSpectrum:
    """Find the lowest energy levels of a trip's model through a quantum anneal, and the minimum gap, in GHz.

    The model is scaled to a chip's ranges, so the gap does not depend on the unit of the costs.

    Parameters
    ----------
    town, origin, destination, weight, turn_rules
        As for `compare`.
    formulation : str, default "blocks"
    method : {"tuned", "paper"}, default "tuned"
        The penalty: just enough to keep a route lowest, or the sum of all costs.
    budget : int, default 16
        The most spins, up to 20. Each one doubles the time. Of a trip that needs more, one piece is taken.
    levels : int, default 4
        How many to find, from 2 to 12.
    progress : callable, optional
        Called with each s, before its levels are found.

    Returns
    -------
    TripSpectrum
        With `s`, `levels`, `gap`, `gap_at`, `spins`, `warnings`, `to_dict()` and `plot()`.

    Raises
    ------
    RoutingError
        If an argument is wrong, or the trip has no route or only one.
    """
    options = Options(
        weight=weight, formulation=formulation, method=method, budget=budget, turn_rules=turn_rules
    )
    if options.budget is None or options.budget > MOST_SPINS:
        raise RoutingError(
            f"The budget is {budget}; a spectrum takes at most {MOST_SPINS} spins, so give fewer."
        )
    model = fitting_model(plan(load_network(town), origin, destination, options), options)
    spectrum = SchrodingerSampler().spectrum(model.bqm, levels=levels, progress=progress)
    return TripSpectrum(**vars(spectrum), _model=model)
