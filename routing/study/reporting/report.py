"""One HTML file that needs no network and runs no script."""

from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from routing.network.rules import wording
from routing.network.town import CREDIT, Town
from routing.report import words
from routing.samplers.catalog import SOLVERS
from routing.study.reporting import charts, drawing, misses
from routing.study.reporting.summary import describe_early_ends
from routing.study.storage.journal import Journal
from routing.study.storage.resuming import describe_releases
from routing.support.files import write_text

_LISTED = 10


def write_report(
    path: Path, town: Town, journal: Journal, record: dict[str, Any], summary: dict[str, Any]
) -> None:
    settings = summary["settings"]
    worst = misses.worst_misses(journal)
    with drawing.styled():
        figures = _charts(journal, [setting for setting in settings if setting["trips"]])
        figures["map"] = drawing.inline(misses.miss_map(town, journal, worst), "Map of the misses")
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
    ):
        environment.filters[write.__name__] = write
    environment.filters["whole"] = "{:,}".format
    page = environment.get_template("report.html.j2").render(
        record=record,
        summary=summary,
        settings=settings,
        figures=figures,
        left_out=words.left_out(summary),
        early_ends=describe_early_ends(summary),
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
    )
    write_text(path, page)


def _charts(journal: Journal, settings: list[charts.Setting]) -> dict[str, Markup]:
    figures = {}
    if settings:
        figures["shares"] = charts.shares(settings), "Share of shortest routes for each setting"
        figures["gaps"] = charts.gaps(journal, settings), "Share of trips within each gap"
    if journal.query("SELECT 1 FROM results WHERE variables > 0 LIMIT 1").fetchone():
        times, hits = charts.by_size(journal, settings)
        figures["dijkstra"] = charts.against_dijkstra(journal, settings), "Time against Dijkstra's"
        figures["times"] = times, "Time against model size"
        figures["hits"] = hits, "Share of shortest routes against model size"
    return {name: drawing.inline(*described) for name, described in figures.items()}
