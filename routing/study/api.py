"""`routing.run_study`."""

import os
import tempfile
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from routing.network.load import load_network
from routing.study import run
from routing.study.inputs.settings import combine
from routing.study.reporting import curve_charts, drawing, exports
from routing.study.reporting.curves import SIZE, Plot, make_plots
from routing.study.reporting.measures import MEASURES
from routing.study.storage import folder
from routing.study.storage.journal import Journal
from routing.support.errors import RoutingError, check_choice, quoted


class Study:
    """The outcome of `run_study`.

    Attributes
    ----------
    summary : dict
        What ``qroute study --json`` prints.
    settings : pandas.DataFrame
        A row for each setting, with its options and the figures of its summary.
    trips : pandas.DataFrame
        A row for each trip under each setting, as in ``trips.csv``.
    """

    def __init__(self, journal: Journal, summary: dict[str, Any]) -> None:
        settings = summary["settings"]
        self.summary = summary
        self.settings = pd.DataFrame([{**each["options"], **each} for each in settings])
        self.settings = self.settings.drop(columns="options").set_index("setting")
        rows = exports.table_rows(journal, [each["options"] for each in settings])
        self.trips = pd.DataFrame(rows, columns=exports.COLUMNS)
        self._plots = make_plots(journal, settings)

    def __repr__(self) -> str:
        return (
            f"<Study of {self.summary['network']}: {len(self.settings)} settings, {len(self.trips):,} rows>"
        )

    def plot(self, measure: str = "read_share", against: str = SIZE) -> Figure:
        """Draw one measure, with its 95% intervals, as the report does.

        Parameters
        ----------
        measure : {"read_share", "share", "read_tts99", "tts99"}
            The chance that one read, or one whole run, gives a best route; or the time to solution at 99% by
            repeating reads, or runs.
        against : str
            "size", for the variables in a trip's largest model, or an option that was given several values.

        Returns
        -------
        matplotlib.figure.Figure
            A new figure, which a notebook shows as it is.

        Raises
        ------
        RoutingError
            If the study has no such plot.
        """
        with drawing.styled():
            return curve_charts.draw(self._plot(measure, against))

    def _plot(self, measure: str, against: str) -> Plot:
        check_choice("measure", measure, MEASURES)
        plots = {plot.against: plot for plot in self._plots if plot.measure == measure}
        if isinstance(against, str) and against in plots:
            return plots[against]
        if plots:
            mend = f"plot it against {' or '.join(plots)}"
        elif measure == "read_tts99" and not self.settings["independent_reads"].any():
            mend = "it needs independent reads, so plot tts99, or study method='paper'"
        else:
            mend = "run more trips, or give an option several values"
        raise RoutingError(f"This study has no plot of {measure} against {quoted(against)}; {mend}.")


def run_study(
    town: Any,
    trips: int | str | os.PathLike[str] = 100,
    *,
    out: str | os.PathLike[str] | None = None,
    seed: int | None = None,
    controls: bool = False,
    workers: int = 1,
    qpu_total: float | None = None,
    **options: Any,
) -> Study:
    """Run the same trips under every combination of some options, as ``qroute study`` does.

    Parameters
    ----------
    town
        A town, or anything that `load_network` takes.
    trips : int or path
        How many random trips to draw, or a CSV file of your own.
    out : path, optional
        A folder for the report, tables and plots. Give it again to resume. Without it, nothing is kept on disk.
    seed : int, optional
        Fixes the trips and each one's solver seed. By default it is drawn, and reported in the summary.
    controls : bool
        Also run the control solvers, on the formulation and options of every setting.
    workers : int
        Local processes. With more than one, a script must call this under ``if __name__ == "__main__":``.
    qpu_total : float, optional
        The cap on the whole study's time on a real QPU, in seconds. Such a study needs it, and `out`.
    **options
        Any options of `compare`, each with one value or a list of them.

    Returns
    -------
    Study
        If a QPU failed or reached its cap, it holds the rows so far, and ``summary["stopped"]`` says why.

    Raises
    ------
    RoutingError
        For a bad option, before any trip is run, or if `out` holds another study.
    """
    settings = combine({name: _as_list(given) for name, given in options.items()}, controls=controls)
    if out is None and any(setting.solver_entry.is_metered for setting in settings):
        raise RoutingError("Time on a QPU is paid for; give `out`, a folder that keeps each finished trip.")
    is_count = isinstance(trips, Integral) and not isinstance(trips, bool)
    asked = int(trips) if is_count else _as_path("trips", trips, "a whole number or a CSV file")  # type: ignore[arg-type]
    with ExitStack() as stack:
        place = stack.enter_context(tempfile.TemporaryDirectory()) if out is None else out
        path = _as_path("out", place, "a folder")
        summary = run.run_study(
            load_network(town),
            asked,
            settings,
            path,
            seed=seed,
            workers=workers,
            qpu_total=qpu_total,
            town_flags={"network": os.fspath(town)} if isinstance(town, str | os.PathLike) else None,
            left_out=() if "formulation" in options else ("formulation",),
            writes_files=out is not None,
        )
        return Study(stack.enter_context(folder.open_folder(path)), summary)


def _as_list(given: Any) -> list[Any]:
    if isinstance(given, np.ndarray):
        given = given.tolist()
    return (
        list(given)
        if isinstance(given, Iterable) and not isinstance(given, str | bytes | Mapping)
        else [given]
    )


def _as_path(name: str, given: Any, wanted: str) -> Path:
    if not isinstance(given, str | os.PathLike):
        raise RoutingError(f"`{name}` is {quoted(given)}; give {wanted}.")
    return Path(given).expanduser()
