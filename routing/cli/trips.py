"""`qroute route` and `qroute qubo`."""

import secrets
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from routing.cli.console import interrupts, say, status_line
from routing.cli.options import Columns, Mode, Network, check_outputs, list_flag, list_items, with_options
from routing.samplers.catalog import SOLVERS
from routing.solve.options import OPTIONS, Options
from routing.support.errors import RoutingError, check_choice
from routing.support.files import picture_format, write_text

if TYPE_CHECKING:
    from routing.comparison.result import Result
    from routing.network.trip import Trip
    from routing.solve.trace import Progress


def _option(*names: str, metavar: str | None = None, about: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=about)


Origin = Annotated[
    str | None, _option("--from", metavar="PLACE", about="LAT,LON, node:ID, a street or an address.")
]
Destination = Annotated[
    str | None, _option("--to", metavar="PLACE", about="As --from. With neither, an example trip.")
]


@with_options([name for name in OPTIONS if name != "solver"])
def route(
    *,
    network: Network = "la-serena",
    origin: Origin = None,
    destination: Destination = None,
    mode: Mode = None,
    columns: Columns = None,
    solver: Annotated[list[str] | None, list_flag(f"{', '.join(SOLVERS)}. By default, sa")] = None,
    given: dict[str, Any],
    units: Annotated[str, _option(metavar="km|miles", about="For reading; files hold metres.")] = "km",
    streets: Annotated[bool, _option("--streets", about="List the annealed route street by street.")] = False,
    as_json: Annotated[bool, _option("--json", about="Print the result as JSON.")] = False,
    map_file: Annotated[
        Path | None,
        _option("--map", metavar="FILE", about="Write a map: .html, .png, .svg or .pdf."),
    ] = None,
    geojson: Annotated[Path | None, _option(metavar="FILE", about="Write the routes as GeoJSON.")] = None,
    gpx: Annotated[Path | None, _option(metavar="FILE", about="Write the routes as GPX.")] = None,
    model: Annotated[
        Path | None, _option(metavar="FILE", about="Write the largest model, as `qroute qubo` does.")
    ] = None,
    reads_table: Annotated[
        Path | None, _option(metavar="FILE", about="Write every read as a row of CSV.")
    ] = None,
) -> int:
    """Find a route by annealing, and compare it with Dijkstra's.

    Several solvers, such as --solver sa,qpu-sim, run one after another and share one table.
    """
    if given["seed"] is None:
        given["seed"] = secrets.randbelow(2**31)  # one for all, so that one --seed repeats the table
    # Each from the raw values, as a formulation that is left out depends on the solver.
    settings = [Options(solver=name, **given) for name in list_items(solver) or [OPTIONS["solver"].default]]
    if model and len(settings) > 1:
        raise RoutingError("--model writes one solver's model; name one solver, or leave --model out.")
    check_choice("unit", units, ("km", "miles"))
    miles = units == "miles"
    check_outputs([network], [map_file, geojson, gpx, model, reads_table])
    is_html_map = map_file is not None and not picture_format(map_file)  # only that replays the anneal
    trips = _plan(
        settings, network=network, mode=mode, columns=columns, origin=origin, destination=destination
    )
    results, failures = _solve_each(
        trips, settings, miles=miles, record=is_html_map, keep_reads=bool(reads_table)
    )

    from routing.cli import results as output
    from routing.report import exports

    if len(settings) == 1:
        output.show_one(results[0], as_json=as_json, miles=miles, streets=streets)
    else:
        output.show_several(results, failures, as_json=as_json, miles=miles, streets=streets)
    if results and map_file:
        _write_map(map_file, results, miles=miles)
    if results and geojson:
        write_text(geojson, exports.geojson(*results))
    if results and gpx:
        write_text(gpx, exports.gpx(*results))
    if model:
        write_text(model, exports.solved_model_json(results[0]))
    if results and reads_table:
        write_text(reads_table, _reads_csv(results))
    if failures:
        return 2
    return 0 if all(result.annealed for result in results) else 1


@with_options(
    ("weight", "turn_rules", "formulation", "method", "budget", "hops", "penalty"),
    method={"default": "paper", "summary": "`tuned` trims further and has a tight penalty."},
)
def qubo(
    *,
    network: Network = "la-serena",
    origin: Origin = None,
    destination: Destination = None,
    mode: Mode = None,
    columns: Columns = None,
    given: dict[str, Any],
    out: Annotated[
        Path | None, _option("--out", "-o", metavar="FILE", about="Standard output by default.")
    ] = None,
) -> None:
    """Write a trip's model, with its labels, as JSON that dimod reads."""
    options = Options(**given)
    check_outputs([network], [out])
    [trip] = _plan(
        [options], network=network, mode=mode, columns=columns, origin=origin, destination=destination
    )
    if trip.source == trip.target:
        raise RoutingError("Both ends are the same place, so there is no model to build; move one.")

    from routing.comparison.result import INEXACT_WARNING
    from routing.report.exports import model_json
    from routing.solve.search import first_model

    attempt, known_cost = first_model(trip, options)
    text = model_json(trip, options, attempt, known_cost)
    if out:
        write_text(out, text)
        say(f"Wrote a model of {attempt.formulation.size:,} variables to {out}.")
    else:
        print(text)
    if attempt.bound_outside < known_cost:
        say(f"Warning: {INEXACT_WARNING}")


def _reads_csv(results: list["Result"]) -> str:
    import pandas as pd

    from routing.api.reads import reads_table

    tables = [reads_table(result).assign(solver=result.options.solver_name) for result in results]
    return str(pd.concat(tables).to_csv(index=False, lineterminator="\n"))


def _write_map(path: Path, results: list["Result"], *, miles: bool) -> None:
    if picture_format(path):
        from routing.report import pictures

        pictures.save(pictures.routes_figure(results, miles=miles), path)
    else:
        from routing.report.maps import offline_map

        write_text(path, offline_map(results, miles=miles))


def _plan(
    settings: list[Options],
    *,
    network: str,
    mode: str | None,
    columns: str | None,
    origin: str | None,
    destination: str | None,
) -> list["Trip"]:
    """The trip under each setting."""
    if (origin is None) != (destination is None):
        raise RoutingError("A trip has two ends; give both --from and --to, or neither for an example.")

    from routing.comparison.run import plan
    from routing.network.load import load_network
    from routing.network.trip import example_trip

    with status_line() as update:
        update("Loading the town")
        town = load_network(network, mode=mode, columns=columns)
    start, end = example_trip(town) if origin is None else (origin, destination)
    return [plan(town, start, end, options) for options in settings]


def _solve_each(
    trips: list["Trip"], settings: list[Options], *, miles: bool, record: bool, keep_reads: bool
) -> tuple[list["Result"], dict[str, str]]:
    """The results, and why each other solver gave none. Of several, one's failure does not cost the rest."""
    from routing.comparison.run import solve
    from routing.report import words

    results: list[Result] = []
    failures: dict[str, str] = {}
    with status_line() as update, interrupts() as interrupted:

        def show_progress(prefix: str, now: "Progress") -> None:
            update(prefix + words.progress(now, trips[0].unit, miles=miles))

        for trip, options in zip(trips, settings, strict=True):
            if (results or failures) and interrupted():
                failures[options.solver_name] = "Ctrl-C came before its turn."
                continue
            progress = partial(show_progress, f"{options.solver_name}: " if len(settings) > 1 else "")
            try:
                results.append(
                    solve(
                        trip,
                        options,
                        progress=progress,
                        stop=interrupted,
                        record=record,
                        keep_reads=keep_reads,
                    )
                )
            except RoutingError as error:
                if len(settings) == 1:
                    raise
                failures[options.solver_name] = str(error)
    return results, failures
