"""`qroute traffic`."""

import secrets
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from routing.cli.console import interrupts, say, show, show_table, status_line
from routing.cli.options import Columns, Network, check_outputs, with_options
from routing.support.errors import RoutingError
from routing.support.files import picture_format, write_text
from routing.traffic.options import OPTIONS, TrafficOptions

if TYPE_CHECKING:
    from routing.network.town import Town
    from routing.traffic.demand import Demand
    from routing.traffic.result import TrafficResult


def _file(*names: str, about: str) -> Any:
    return typer.Option(*names, metavar="FILE", help=about)


@with_options(
    OPTIONS, OPTIONS, qpu_time={"summary": "The cap on QPU access time, for the whole run; 1 by default."}
)
def traffic(
    *,
    network: Network = "la-serena",
    columns: Columns = None,
    trips: Annotated[
        str | None,
        typer.Option(metavar="FILE|N", help="A CSV or TNTP file of trips, or how many a scenario has (200)."),
    ] = None,
    scenario: Annotated[
        str | None,
        typer.Option(metavar="event|evacuation|rush", help="Makes up the trips. By default, event."),
    ] = None,
    at: Annotated[
        str | None, typer.Option(metavar="PLACE", help="The scenario's centre: LAT,LON, node:ID or a street.")
    ] = None,
    crowd: Annotated[float | None, typer.Option(metavar="CARS", help="The scenario's cars an hour.")] = None,
    close: Annotated[
        list[str] | None,
        typer.Option(metavar="ID,ID", help="Close the street between two nodes. It may be repeated."),
    ] = None,
    given: dict[str, Any],
    as_json: Annotated[bool, typer.Option("--json", help="Print the result as JSON.")] = False,
    map_file: Annotated[Path | None, _file("--map", about="Write a map: .html, .png, .svg or .pdf.")] = None,
    geojson: Annotated[
        Path | None, _file(about="Write the streets' loads and the routes as GeoJSON.")
    ] = None,
    gpx: Annotated[Path | None, _file(about="Write the routes as GPX.")] = None,
    model: Annotated[Path | None, _file(about="Write the largest model of the choice among routes.")] = None,
) -> int:
    """Route a crowd by annealing, and compare it with everyone taking their shortest route.

    With no --trips, it runs a scenario. The first Ctrl-C gives the best assignment so far.
    """
    if given["seed"] is None:
        given["seed"] = secrets.randbelow(2**31)  # now, as a scenario's trips are drawn with it
    options = TrafficOptions(**given)
    check_outputs([network, trips or network], [map_file, geojson, gpx, model])

    from routing.network.load import load_network
    from routing.report.traffic import exports, words
    from routing.traffic.problem import edges_between, pose
    from routing.traffic.run import solve
    from routing.traffic.watch import Watch

    with status_line() as update:
        update("Loading the town")
        town = load_network(network, columns=columns)
        if map_file or geojson or gpx:
            exports.require_map(town)
        title, demands = _demands(town, trips, scenario, at=at, crowd=crowd, seed=given["seed"])
        closed = edges_between(town, [tuple(pair.split(",")) for pair in close or ()])
        watch = Watch(lambda now: update(words.progress(now)))
        problem = pose(town, demands, watch, turn_rules=options.turn_rules, closed=closed)
        with interrupts() as interrupted:
            result = solve(problem, options, watch, stop=interrupted)

    if as_json:
        print(exports.result_json(result))
    else:
        _show(result, title)
    for warning in result.warnings:
        say(f"Warning: {warning}")
    if map_file:
        _write_map(map_file, result)
    for path, text_of in ((geojson, exports.geojson), (gpx, exports.gpx), (model, exports.model_json)):
        if path:
            write_text(path, text_of(result))
    return 0 if result.status == "found" else 1


def _demands(
    town: "Town", trips: str | None, scenario: str | None, *, at: str | None, crowd: float | None, seed: int
) -> tuple[str, list["Demand"]]:
    """The trips, and a title for them."""
    from routing.traffic import demand, scenarios

    if trips is not None and not (trips.isdecimal() and len(trips) < 20):
        if (scenario, at, crowd) != (None, None, None):
            raise RoutingError(
                "--scenario, --at and --crowd make up trips; leave them out, or give no file of trips."
            )
        return Path(trips).name, demand.read_file(Path(trips), town)
    name, count = scenario or scenarios.DEFAULT_SCENARIO, int(trips or scenarios.DEFAULT_TRIPS)
    made = scenarios.scenario_trips(town, name, at=at, crowd=crowd, trips=count, seed=seed)
    return scenarios.SCENARIOS[name].title.lower(), made


def _show(result: "TrafficResult", title: str) -> None:
    from routing.network.rules import wording
    from routing.report.traffic import words

    show(f"{result.town.name}, {title}: {words.crowd(result)}")
    show(f"\n{words.headline(result)}.\n")
    if result.cars:
        show_table(words.HEADINGS, words.table(result))
        show(f"\n{words.rivals(result)}\n{words.fairness(result)}\n")
    for line in words.details(result):
        show(line)
    show(wording.summary(result.town, obeyed=result.options.turn_rules, two_way=False))


def _write_map(path: Path, result: "TrafficResult") -> None:
    if picture_format(path):
        from routing.report import pictures
        from routing.report.traffic.pictures import traffic_figure

        pictures.save(traffic_figure(result), path)
    else:
        from routing.report.traffic.maps import offline_map

        write_text(path, offline_map(result))
