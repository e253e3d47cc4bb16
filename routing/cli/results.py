"""What `qroute route` prints."""

from collections.abc import Mapping, Sequence

from routing.cli.console import say, show, show_json, show_table
from routing.comparison.result import FORMAT_VERSION, Result
from routing.report import exports, table, words


def show_one(result: Result, *, as_json: bool, miles: bool, streets: bool) -> None:
    if as_json:
        print(exports.result_json(result))
    else:
        _show_trip(result, miles=miles)
        show(f"\n{words.verdict(result)}.\n")
        _show_routes(result, miles=miles)
        _show_work(result)
        show(result.trip.rules_summary())
        if streets:
            _show_streets(result, miles=miles)
    _warn([result])


def show_several(
    results: Sequence[Result], failures: Mapping[str, str], *, as_json: bool, miles: bool, streets: bool
) -> None:
    """`failures` says, by solver, why it gave no result."""
    if as_json:
        errors = [{"solver": solver, "message": message} for solver, message in failures.items()]
        show_json(
            {"version": FORMAT_VERSION, "results": [each.to_dict() for each in results], "errors": errors}
        )
    elif results:
        _show_trip(results[0], miles=miles)
        show(f"\n{table.headline(results)}.\n")
        show_table(*table.comparison_table(results, miles=miles))
        for result in results:
            _show_work(result)
            if streets:
                _show_streets(result, miles=miles)
        show(f"\n{results[0].trip.rules_summary()}")
    if results:
        _warn(results)
    for solver, message in failures.items():
        say(f"{solver} gave no result. {message}")


def _show_trip(result: Result, *, miles: bool) -> None:
    trip = result.trip
    show(f"{trip.town.name}: {words.best_word(trip.unit)} route")
    show(f"From {words.place(trip.origin, miles=miles)}")
    show(f"To   {words.place(trip.destination, miles=miles)}")


def _show_routes(result: Result, *, miles: bool) -> None:
    headings = ["", "Distance", "Travel time", "Solve time"]
    rows = words.table(result, miles=miles)
    if not result.trip.unit:  # the town's own costs, which are neither of those
        routes = words.named_routes(result).values()
        write = words.cost_format([route.cost for route in routes if route], unit="")
        headings.insert(1, "Cost")
        for row, route in zip(rows, routes, strict=True):
            row.insert(1, write(route.cost) if route else words.NOTHING)
    show_table(headings, rows)


def _show_work(result: Result) -> None:
    stages = words.stages(result)
    lines = (
        words.what_ran(result),
        _ferries(result),
        words.proof(result),
        words.work(result),
        words.chip(result),
        stages and f"Time by stage: {stages}.",
        words.speed(result),
    )
    show()
    for line in filter(None, lines):
        show(line)


def _ferries(result: Result) -> str | None:
    if not (result.annealed and result.annealed.ferries):
        return None
    names = ", ".join(name for name in result.annealed.ferries if name != "Ferry")
    return f"Part of the route is by ferry: {names}." if names else "Part of the route is by ferry."


def _show_streets(result: Result, *, miles: bool) -> None:
    if result.annealed:
        show()
        show_table(["Street", "Distance", "Travel time"], words.street_rows(result.annealed, miles=miles))


def _warn(results: Sequence[Result]) -> None:
    for warning in exports.merged_warnings(results):
        say(f"Warning: {warning}")
