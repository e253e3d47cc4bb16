"""One HTML file that needs no network and runs no script, and each of its plots as files for a paper."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from routing.network.rules import wording
from routing.network.town import CREDIT, Town
from routing.report import pictures, words
from routing.samplers.catalog import SOLVERS
from routing.study.inputs.settings import CONTROLS, written
from routing.study.reporting import charts, curve_charts, drawing, misses
from routing.study.reporting import summary as summaries
from routing.study.reporting.charts import Chart
from routing.study.reporting.curves import make_plots
from routing.study.reporting.exports import write_csv
from routing.study.reporting.measures import FEWEST_IN_BAND
from routing.study.storage import folder
from routing.study.storage.journal import Journal
from routing.study.storage.resuming import describe_releases
from routing.support.files import write_text

_LISTED = 10
_SIMULATED_CHIPS = ("qpu-sim", "SimulatedChipSampler")


class _Shown(NamedTuple):
    name: str
    title: str
    svg: Markup


def write_report(
    out: Path, town: Town, journal: Journal, record: dict[str, Any], summary: dict[str, Any]
) -> None:
    settings = summary["settings"]
    worst = misses.worst_misses(journal)
    with drawing.styled():
        overviews = {chart.name: _save(chart, out / folder.PLOTS) for chart in _overviews(journal, summary)}
        curves = [_save(chart, out / folder.PLOTS) for chart in _curves(journal, summary)]
        miss_map = drawing.inline(drawing.as_svg(misses.miss_map(town, journal, worst)), "Map of the misses")
    environment = Environment(
        loader=PackageLoader("routing.study.reporting", ""),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
    )
    for write in (
        words.share,
        words.interval,
        words.number,
        words.elapsed,
        drawing.colour,
        drawing.glyph,
        summaries.share_with_interval,
        summaries.time_with_interval,
        written,
    ):
        environment.filters[write.__name__] = write
    environment.filters["whole"] = "{:,}".format
    page = environment.get_template("report.html.j2").render(
        record=record,
        summary=summary,
        settings=settings,
        overviews=overviews,
        curves=curves,
        plots=folder.PLOTS,
        miss_map=miss_map,
        baseline=summaries.baseline_of(summary),
        negative_costs=summaries.describe_baseline(summary),
        lacks_read_counts=any(journal.rows("WHERE seconds NOT NULL AND optimal_reads IS NULL LIMIT 1")),
        has_simulated_chip=any(
            setting["options"]["solver"].startswith(_SIMULATED_CHIPS) for setting in settings
        ),
        has_controls=any(setting["options"]["solver"] in CONTROLS for setting in settings),
        left_out=words.left_out(summary),
        early_ends=summaries.describe_early_ends(summary),
        rules=wording.summary(town, obeyed=any(setting["turn_rules"] for setting in record["options"])),
        releases=describe_releases(record),
        missed=sum(setting["trips"] - setting["shortest"] for setting in settings),
        drawn=len(worst),
        worst=worst[:_LISTED],
        refused=list(journal.rows(f"WHERE seconds IS NULL ORDER BY trip, setting LIMIT {_LISTED}")),
        colours={"annealed": misses.ANNEALED, "dijkstra": misses.DIJKSTRA, "not_found": misses.NOT_FOUND},
        solvers={name: entry.description for name, entry in SOLVERS.items()},
        credit=CREDIT,
        max_points=charts.MAX_POINTS,
        fewest_in_band=FEWEST_IN_BAND,
    )
    write_text(out / folder.REPORT, page)


def _overviews(journal: Journal, summary: dict[str, Any]) -> Iterator[Chart]:
    if settings := [setting for setting in summary["settings"] if setting["trips"]]:
        yield charts.shares(settings)
        yield charts.gaps(journal, settings)
    if journal.query("SELECT 1 FROM results WHERE variables > 0 LIMIT 1").fetchone():
        yield charts.against_baseline(journal, settings, summaries.baseline_of(summary))


def _curves(journal: Journal, summary: dict[str, Any]) -> Iterator[Chart]:
    for plot in make_plots(journal, summary["settings"]):
        name = f"{plot.measure}-by-{plot.against}"
        yield Chart(name, curve_charts.title(plot), curve_charts.draw(plot), list(plot.rows()))


def _save(chart: Chart, plots: Path) -> _Shown:
    svg = drawing.as_svg(chart.figure)
    write_text(plots / f"{chart.name}.svg", svg)
    pictures.save(chart.figure, plots / f"{chart.name}.pdf")
    write_csv(plots / f"{chart.name}.csv", list(chart.rows[0]), (row.values() for row in chart.rows))
    return _Shown(chart.name, chart.title, drawing.inline(svg, chart.title))
