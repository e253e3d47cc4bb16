"""`qroute study`."""

import re
from pathlib import Path
from typing import Annotated, Any

import typer

from routing.cli.console import say, show, show_json, show_table
from routing.cli.options import Columns, Mode, Network, list_flag, list_items, with_options
from routing.cli.progress import row_progress
from routing.network.options import WEIGHTS
from routing.qubo.catalog import FORMULATIONS
from routing.samplers.catalog import SOLVERS
from routing.solve.options import METHODS, OPTIONS, STUDY_SHARED
from routing.support.errors import RoutingError, quoted


@with_options(("seed", *STUDY_SHARED))
def study(
    *,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The study's folder. Give it again to resume.")],
    network: Network = "la-serena",
    trips: Annotated[
        str, typer.Option(metavar="COUNT|CSV", help="How many random trips, or a file of your own.")
    ] = "100",
    solver: Annotated[list[str] | None, list_flag(", ".join(SOLVERS))] = None,
    formulation: Annotated[list[str] | None, list_flag(", ".join(FORMULATIONS))] = None,
    method: Annotated[list[str] | None, list_flag(", ".join(METHODS))] = None,
    budget: Annotated[list[str] | None, list_flag("a model's most variables, or none")] = None,
    weight: Annotated[list[str] | None, list_flag(", ".join(WEIGHTS))] = None,
    given: dict[str, Any],
    mode: Mode = None,
    columns: Columns = None,
    workers: Annotated[
        int | None, typer.Option(help="Local processes; one for each core by default.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    qpu_total: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="The cap on the whole study's QPU time; solver qpu needs it."),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the summary as JSON.")] = False,
) -> None:
    """Run many trips, and write a table and a report.

    A LIST is separated by commas, or its option is repeated. Every trip is run under every combination.
    """
    from routing.network.load import load_network
    from routing.study.run import run_study
    from routing.study.storage import folder
    from routing.study.storage.record import combine

    lists = {"solver": solver, "formulation": formulation, "method": method, "weight": weight}
    axes: dict[str, Any] = {
        axis: list_items(texts) or [OPTIONS[axis].default] for axis, texts in lists.items()
    }
    axes["budget"] = _budgets(budget)
    seed = given.pop("seed")
    settings = combine(axes, given)
    is_count = re.fullmatch(r"[-+]?(\d{1,18}|\d{1,3}([,_]\d{3}){1,5})", trips.strip())
    try:
        town = load_network(network, mode=mode, columns=columns)
        with row_progress() as progress:
            summary = run_study(
                town,
                int(trips.replace(",", "")) if is_count else Path(trips),
                settings,
                out,
                seed=seed,
                workers=workers,
                scheduler=scheduler,
                qpu_total=qpu_total,
                progress=progress,
                town_flags={"network": network, "mode": mode, "columns": columns},
                left_out=() if formulation else ("formulation",),
            )
    except KeyboardInterrupt:
        say(f"Stopped. Finished trips are kept in {out}; run the same command again to resume.")
        raise typer.Exit(130) from None
    (show_json if as_json else _show_summary)(summary)
    say(f"Wrote {', '.join(folder.OUTPUTS)} in {out}.")
    if summary["stopped"]:
        raise RoutingError(f"{summary['stopped']} The finished rows are kept.")


def _budgets(given: list[str] | None) -> list[int | None]:
    items = [item.lower() for item in list_items(given)] or ["none"]
    for item in items:
        # A leading zero is the tail of a number such as 1,000.
        if not re.fullmatch(r"none|[1-9]\d{0,8}", item):
            raise RoutingError(
                f"The budget {quoted(item)} is not a number of variables; write, say, --budget 200,1000,none."
            )
    return [None if item == "none" else int(item) for item in items]


def _show_summary(summary: dict[str, Any]) -> None:
    from routing.report import words
    from routing.study.reporting.summary import describe_early_ends

    show(f"{summary['network']}, seed {summary['seed']}. Times are medians.")
    headings = [
        "Setting",
        "Trips",
        "Found",
        "Shortest",
        "95% interval",
        "Mean gap",
        "Time",
        "× Dijkstra",
    ]
    rows = [
        [
            setting["label"],
            f"{setting['trips']:,}",
            f"{setting['found']:,}",
            words.share(setting["share"]),
            words.interval(setting["share_interval"]),
            words.share(setting["mean_gap"]),
            words.elapsed(setting["median_seconds"]),
            words.number(setting["time_ratio"]),
        ]
        for setting in summary["settings"]
    ]
    show_table(headings, rows)
    for sentence in describe_early_ends(summary):
        show(sentence)
    if left_out := words.left_out(summary):
        show(left_out)
