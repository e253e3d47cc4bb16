"""`qroute study`."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from routing.cli.console import say, show, show_json, show_table
from routing.cli.options import Columns, Mode, Network, list_items, with_options
from routing.cli.progress import row_progress
from routing.solve.options import OPTIONS
from routing.study.inputs.settings import AXES, CONTROLS, combine
from routing.support.errors import RoutingError, check_choice, quoted
from routing.support.options import Option


class _ListOf(Option):
    """An option's flag, when it takes several values."""

    @property
    def value_type(self) -> Any:
        return list[str]


_SWITCHES = {name.replace("_", "-"): name for name in AXES if OPTIONS[name].value_type is bool}
_LISTS = {
    name: _ListOf(
        label=OPTIONS[name].label, summary=OPTIONS[name].summary, metavar=f"{OPTIONS[name].metavar},..."
    )
    for name in AXES
    if name not in _SWITCHES.values()
}


@with_options((*AXES, "seed"), {**OPTIONS, **_LISTS})
def study(
    *,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The study's folder. Give it again to resume.")],
    network: Network = "la-serena",
    trips: Annotated[
        str, typer.Option(metavar="COUNT|CSV", help="How many random trips, or a file of your own.")
    ] = "100",
    given: dict[str, Any],
    with_and_without: Annotated[
        list[str] | None, typer.Option(metavar="|".join(_SWITCHES), help="Run with this switch on, and off.")
    ] = None,
    controls: Annotated[
        bool, typer.Option("--controls", help=f"Also run {', '.join(CONTROLS)} beside every setting.")
    ] = False,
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
    """Run many trips, and write a table, a report and plots.

    Each option of a trip takes a list: separate its values by commas, or repeat it. Every trip is run under
    every combination. In a list, `none` stands for the option's default.
    """
    from routing.network.load import load_network
    from routing.study.run import run_study
    from routing.study.storage import folder

    seed = given.pop("seed")
    axes = {name: _values(name, given[name]) for name in _LISTS if given[name]}
    axes |= {name: [given[name]] for name in _SWITCHES.values()}
    for switch in list_items(with_and_without):
        check_choice("switch", switch, _SWITCHES)
        axes[_SWITCHES[switch]] = [True, False]
    settings = combine(axes, controls=controls)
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
                left_out=() if "formulation" in axes else ("formulation",),
            )
    except KeyboardInterrupt:
        say(f"Stopped. Finished trips are kept in {out}; run the same command again to resume.")
        raise typer.Exit(130) from None
    (show_json if as_json else _show_summary)(summary)
    say(f"Wrote {', '.join(folder.OUTPUTS)} in {out}.")
    if summary["stopped"]:
        raise RoutingError(f"{summary['stopped']} The finished rows are kept.")


def _values(name: str, given: list[str]) -> list[Any]:
    option = OPTIONS[name]
    items = list_items(given)
    values = []
    for item in items:
        try:
            if len(items) > 1 and re.fullmatch(r"0\d+", item):  # the tail of a number such as 1,000
                raise ValueError(item)
            values.append(option.default if item.lower() == "none" else option.value_type(item))
        except ValueError:
            kind = "whole number" if option.value_type is int else "number"
            raise RoutingError(
                f"The {name.replace('_', ' ')} {quoted(item)} is not a {kind}; "
                f"separate values by commas, as in --{name.replace('_', '-')} 20,1000,none."
            ) from None
    return values


def _show_summary(summary: dict[str, Any]) -> None:
    from routing.report import words
    from routing.study.reporting import summary as summaries

    def table(
        columns: dict[str, Callable[[dict[str, Any]], str]],
        settings: list[dict[str, Any]] = summary["settings"],
    ) -> None:
        rows = [[each["label"], *(write(each) for write in columns.values())] for each in settings]
        show_table(["Setting", *columns], rows)

    show(f"{summary['network']}, seed {summary['seed']}. Times are medians of the wall time.")
    table(
        {
            "Trips": lambda each: f"{each['trips']:,}",
            "Found": lambda each: f"{each['found']:,}",
            "Shortest": lambda each: words.share(each["share"]),
            "95% interval": lambda each: words.interval(each["share_interval"]),
            "Mean gap": lambda each: words.share(each["mean_gap"]),
            "Time": lambda each: words.elapsed(each["median_seconds"]),
            f"× {summaries.baseline_of(summary)}": lambda each: words.number(each["time_ratio"]),
        }
    )
    show("\nChance of success, and time to solution at 99%, with 95% intervals over trips:")
    table(
        {
            "One read": lambda each: summaries.share_with_interval(each, "read_share"),
            "Time by reads": lambda each: summaries.time_with_interval(each, "read_tts99"),
            "Time by runs": lambda each: summaries.time_with_interval(each, "tts99"),
        }
    )
    if any(each["read_trips"] and not each["independent_reads"] for each in summary["settings"]):
        show(
            "The tuned method's reads build on each other, so their share is not the chance of a fresh read."
        )
    if on_chip := [each for each in summary["settings"] if each["clock"] == "access"]:
        show("\nOn a chip, time to solution counts access time alone. The means for a trip:")
        table(
            {
                "Access": lambda each: words.elapsed(each["mean_qpu_seconds"]),
                "Embedding": lambda each: words.elapsed(each["mean_embedding_seconds"]),
                "Wall": lambda each: words.elapsed(each["mean_seconds"]),
            },
            on_chip,
        )
    for sentence in (*summaries.describe_baseline(summary), *summaries.describe_early_ends(summary)):
        show(sentence)
    if left_out := words.left_out(summary):
        show(left_out)
