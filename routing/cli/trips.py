"""`qroute route` and `qroute qubo`."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from routing.cli.console import say, show, show_table, status_line
from routing.cli.options import Columns, Mode, Network, with_options
from routing.network.options import WEIGHTS
from routing.solve.options import OPTIONS, Options
from routing.support.errors import RoutingError, check_choice
from routing.support.files import check_writable, write_text

if TYPE_CHECKING:
    from routing.comparison.result import Result
    from routing.network.trip import Trip


def _option(*names: str, metavar: str | None = None, about: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=about)


Origin = Annotated[
    str | None, _option("--from", metavar="PLACE", about="LAT,LON, node:ID, a street or an address.")
]
Destination = Annotated[
    str | None, _option("--to", metavar="PLACE", about="As --from. With neither, an example trip.")
]


@with_options(OPTIONS)
def route(
    *,
    network: Network = "la-serena",
    origin: Origin = None,
    destination: Destination = None,
    mode: Mode = None,
    columns: Columns = None,
    given: dict[str, Any],
    units: Annotated[str, _option(metavar="km|miles", about="For reading; files hold metres.")] = "km",
    streets: Annotated[bool, _option("--streets", about="List the annealed route street by street.")] = False,
    as_json: Annotated[bool, _option("--json", about="Print the result as JSON.")] = False,
    map_file: Annotated[
        Path | None, _option("--map", metavar="FILE", about="Write a map that opens offline.")
    ] = None,
    geojson: Annotated[Path | None, _option(metavar="FILE", about="Write both routes as GeoJSON.")] = None,
    gpx: Annotated[Path | None, _option(metavar="FILE", about="Write both routes as GPX.")] = None,
    model: Annotated[
        Path | None, _option(metavar="FILE", about="Write the largest model, as `qroute qubo` does.")
    ] = None,
) -> int:
    """Find one route by annealing, and compare it with Dijkstra's."""
    options = Options(**given)
    check_choice("unit", units, ("km", "miles"))
    _check_outputs(network, [map_file, geojson, gpx, model])
    trip = _plan(network, mode, columns, origin, destination, options)
    miles = units == "miles"

    from routing.comparison.run import solve
    from routing.report import exports, words

    with status_line() as update, _interrupts() as interrupted:
        result = solve(
            trip,
            options,
            progress=lambda now: update(words.progress(now, trip.unit, miles=miles)),
            stop=interrupted,
            record=bool(map_file),
        )
    if as_json:
        print(exports.result_json(result))
    else:
        _print_result(result, miles=miles, streets=streets)
    for warning in result.warnings:
        say(f"Warning: {warning}")
    if map_file:
        from routing.report.maps import offline_map

        write_text(map_file, offline_map(result, miles=miles))
    for path, export in ((geojson, exports.geojson), (gpx, exports.gpx), (model, exports.solved_model_json)):
        if path:
            write_text(path, export(result))
    return 0 if result.annealed else 1


@with_options(
    ("weight", "formulation", "method", "budget", "hops"),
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
    penalty: Annotated[float | None, _option(metavar="COST", about="In place of the method's.")] = None,
    out: Annotated[
        Path | None, _option("--out", "-o", metavar="FILE", about="Standard output by default.")
    ] = None,
) -> None:
    """Write a trip's model, with its labels, as JSON that dimod reads."""
    options = Options(**given)
    if penalty is not None and not 0 < penalty < float("inf"):
        raise RoutingError(f"The penalty is {penalty:g}; give a number above zero.")
    _check_outputs(network, [out])
    trip = _plan(network, mode, columns, origin, destination, options)
    if trip.source == trip.target:
        raise RoutingError("Both ends are the same place, so there is no model to build; move one.")

    from routing.comparison.result import INEXACT_WARNING
    from routing.report.exports import model_json
    from routing.solve.search import make_driver
    from routing.solve.trace import Trace

    driver = make_driver(trip, options, Trace())
    attempt = next(driver.attempts())
    known_cost = driver.chooser.known_cost()
    text = model_json(trip, options, attempt, known_cost, penalty)
    if out:
        write_text(out, text)
        say(f"Wrote a model of {attempt.formulation.size:,} variables to {out}.")
    else:
        print(text)
    if attempt.bound_outside < known_cost:
        say(f"Warning: {INEXACT_WARNING}")


def _check_outputs(network: str, paths: list[Path | None]) -> None:
    taken = {Path(network).resolve()}
    for path in filter(None, paths):
        check_writable(path)
        if path.resolve() in taken:
            raise RoutingError(
                f"{path} is named twice, so it would be overwritten; give each file its own name."
            )
        taken.add(path.resolve())


def _plan(
    network: str,
    mode: str | None,
    columns: str | None,
    origin: str | None,
    destination: str | None,
    options: Options,
) -> "Trip":
    if (origin is None) != (destination is None):
        raise RoutingError("A trip has two ends; give both --from and --to, or neither for an example.")

    from routing.comparison.run import plan
    from routing.network.load import load_network
    from routing.network.trip import example_trip

    with status_line() as update:
        update("Loading the town")
        town = load_network(network, mode=mode, columns=columns)
    start, end = example_trip(town) if origin is None else (origin, destination)
    return plan(town, start, end, options)


@contextmanager
def _interrupts() -> Iterator[Callable[[], bool]]:
    """The first Ctrl-C asks for the best route so far; the second quits."""
    asked = threading.Event()

    def on_interrupt(*_: object) -> None:
        if asked.is_set():
            raise KeyboardInterrupt
        asked.set()

    before = signal.signal(signal.SIGINT, on_interrupt)
    try:
        yield asked.is_set
    finally:
        signal.signal(signal.SIGINT, before)


def _print_result(result: "Result", *, miles: bool, streets: bool) -> None:
    from routing.report import words

    options = result.options
    trip = result.trip
    show(f"{trip.town.name}: {WEIGHTS[options.weight].lower()} route")
    for role, spot in (("From", trip.origin), ("To  ", trip.destination)):
        show(f"{role} {words.place(spot, miles=miles)}")
    show(f"\n{words.verdict(result)}.\n")
    show_table(["", "Distance", "Travel time", "Solve time"], words.table(result, miles=miles))
    show(
        f"\nSolver: {options.solver_name} ({result.solver_description}); "
        f"{options.formulation} model, {options.method} method, seed {options.seed}."
    )
    stages = words.stages(result)
    for line in filter(
        None,
        (
            words.proof(result),
            words.work(result),
            words.chip(result),
            stages and f"Time by stage: {stages}.",
            words.speed(result),
        ),
    ):
        show(line)
    if streets and result.annealed:
        show()
        show_table(["Street", "Distance", "Travel time"], words.street_rows(result.annealed, miles=miles))
