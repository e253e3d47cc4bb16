"""`qroute spectrum`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from routing.cli.console import say, show, show_json, show_table, status_line
from routing.cli.options import Columns, Mode, Network, with_options
from routing.cli.trips import Destination, Origin
from routing.qubo.catalog import CHIP_FORMULATION, FORMULATIONS
from routing.support.errors import RoutingError
from routing.support.files import check_writable, picture_format

if TYPE_CHECKING:
    from routing.quantum.spectrum import TripSpectrum

_TABLE_MOMENTS = [tenth / 10 for tenth in range(11)]


@with_options(
    ("weight", "turn_rules", "formulation", "method", "budget"),
    formulation={"default": CHIP_FORMULATION, "summary": f"{', '.join(FORMULATIONS)}."},
    method={"summary": "`paper` has the paper's penalty, and `tuned` a tight one."},
    budget={"summary": "The most spins: 16 by default, and up to 20."},
)
def spectrum(
    *,
    network: Network = "la-serena",
    origin: Origin = None,
    destination: Destination = None,
    mode: Mode = None,
    columns: Columns = None,
    given: dict[str, Any],
    levels: Annotated[int, typer.Option(metavar="N", help="How many levels to find.")] = 4,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write a plot: .png, .svg or .pdf.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Find a trip's lowest energy levels through a quantum anneal, and the minimum gap, in GHz."""
    if (origin is None) != (destination is None):
        raise RoutingError("A trip has two ends; give both --from and --to, or neither for an example.")
    if plot:
        check_writable(plot)
        if not picture_format(plot):
            raise RoutingError(f"Cannot tell what picture {plot} should be; name it .png, .svg or .pdf.")

    from routing.network.load import load_network
    from routing.quantum.examples import NEIGHBOURHOOD, example
    from routing.quantum.spectrum import trip_spectrum

    with status_line() as update:
        update("Loading the town")
        town = load_network(network, mode=mode, columns=columns)
        found = trip_spectrum(
            town,
            *(example(town, NEIGHBOURHOOD).ends if origin is None else (origin, destination)),
            **{name: value for name, value in given.items() if value is not None},
            levels=levels,
            progress=lambda s: update(f"Finding the levels at s = {s:.3f}"),
        )
    if as_json:
        show_json(found.to_dict())
    else:
        _show(found)
    for warning in found.warnings:
        say(f"Warning: {warning}")
    if plot:
        from routing.report import pictures

        pictures.save(found.plot(), plot)


def _show(found: "TripSpectrum") -> None:
    show(f"{found.describe_model()}.")
    show(f"{found.describe_gap()}, as scaled for {found.to_dict()['schedule']}.\n")
    rows = [
        [f"{s:.3f}", f"{levels[0]:.3f}", *(f"{level - levels[0]:.4g}" for level in levels[1:])]
        for s, levels in zip(found.s, found.levels, strict=True)
        if s in _TABLE_MOMENTS or s == found.gap_at
    ]
    heights = [f"E{level} − E0" for level in range(1, found.levels.shape[1])]
    show_table(["s", "E0, in GHz", *heights], rows, text_columns=0)
