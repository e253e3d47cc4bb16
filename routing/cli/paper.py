"""`qroute paper`."""

import shutil
import textwrap
from pathlib import Path
from typing import Annotated, Any

import typer

from routing.cli.console import say, show, show_json, show_table, status_line
from routing.cli.options import Columns, with_options
from routing.samplers.catalog import SOLVERS
from routing.solve.options import Options

FORMAT_VERSION = 1
_WIDEST_TEXT = 100
_SHORT_TITLES = {"hop": "Hop", "directed": "Dir.", "undirected": "Undir."}  # to fit 80 columns
_BINS = 22
_BARS = "▁▂▃▄▅▆▇█"


@with_options(
    ("solver", "reads", "seed", "qpu_time", "topology", "chain_strength"),
    solver={"summary": f"For the histograms: {', '.join(SOLVERS)}."},
    reads={"summary": "In each histogram (2000 by default)."},
    seed={"summary": "Repeats the histograms."},
    qpu_time={"summary": "The cap on QPU time, over all the histograms."},
)
def paper(
    *,
    model: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            readable=False,
            help="Show only the spectrum of this small model, from `qroute qubo` or dimod.",
        ),
    ] = None,
    network: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The town in which the models grow (la-serena by default)."),
    ] = None,
    columns: Columns = None,
    given: dict[str, Any],
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Recompute the paper's experiment: matrices, gaps, anneals, histograms, growth and smaller penalties."""
    options = Options(**given)
    if model and (network is not None or options != Options()):
        say("--model shows only a spectrum, so the network and solver options are not used.")
    document = _own_model(model) if model else _experiment(network, columns, options)
    if as_json:
        show_json({"version": FORMAT_VERSION, **document})
    elif model:
        _show_own_model(document)
    else:
        _show_experiment(document)


def _own_model(path: Path) -> dict[str, Any]:
    from routing.paper.model_file import model_spectrum, read_model

    bqm = read_model(path)
    with status_line() as progress:
        return model_spectrum(bqm, progress)


def _experiment(network: str | None, columns: str | None, options: Options) -> dict[str, Any]:
    from routing.network.load import load_network
    from routing.network.storage.saved import DEFAULT_TOWN
    from routing.paper import example, growth, histograms, penalties

    if options.solver_entry.is_metered:
        from routing.samplers.chip import leap

        leap.require_token()
        histograms.check_cap(options, histograms.qpu_seconds(options))
        say(histograms.describe_estimate(options))
    town = load_network(DEFAULT_TOWN if network is None else network, columns=columns)
    with status_line() as progress:
        document = {name: example.reproduce(name, progress) for name in example.PUBLISHED}
        document["growth"] = growth.measure_growth(town, progress)
        document["penalties"] = penalties.sweep(progress)
        # Last, so that no other step's failure can waste QPU time.
        document["histograms"] = histograms.sample_energies(options, progress)
    for warning in document["histograms"]["warnings"]:
        say(warning)
    return document


def _show_own_model(model: dict[str, Any]) -> None:
    from routing.paper import tables

    _paragraph(f"A model of {model['qubits']} qubit{'s' * (model['qubits'] > 1)}. {tables.CONVENTIONS}")
    _table(tables.levels({"": model}))
    _table(tables.own_model(model))
    if model["resolved"]["tau"] is None:
        _paragraph("The two lowest levels meet, as when two states tie for best, so τ has no bound.")
    elif model["resolved"]["gap"] < 0.9 * model["gap"]:
        _paragraph("The evenly spaced values of s miss this model's least gap, so use the resolved figures.")
    _paragraph(tables.on_chip(model))


def _show_experiment(document: dict[str, Any]) -> None:
    from routing.paper import tables
    from routing.paper.example import PUBLISHED

    _paragraph(f"After {tables.SOURCE}. {tables.GRAPH}")
    for name, published in PUBLISHED.items():
        _heading(f"{published.title} model: Q (Table {published.table})")
        _paragraph(f"{tables.LABELS[name]}. {tables.best_route(document[name])}")
        _table(tables.matrix(document[name]))

    _heading("The two lowest levels, the gap and τ (Figs. 3 to 5)")
    _paragraph(tables.CONVENTIONS)
    _table(tables.levels({title: document[name] for name, title in _SHORT_TITLES.items()}))
    _table(tables.comparison(document))
    _paragraph(f"{tables.DIFFERENCES} {tables.resolved(document)}")

    _heading("Is τ long enough? The anneal itself")
    _paragraph(tables.DYNAMICS)
    _table(tables.dynamics(document))

    _heading("Energies read from the hop model (Fig. 6)")
    _show_histograms(document["histograms"])

    _heading(f"The models as {document['growth']['network']} grows (Tables 1 and 2)")
    _paragraph(tables.GROWTH)
    for title, table in (("Qubits", tables.qubits), ("Milliseconds", tables.milliseconds)):
        show(title)
        _table(table(document["growth"]), text_columns=0)

    _heading("The open question: does a smaller penalty help?")
    _paragraph(tables.PENALTIES)
    _table(tables.penalties(document["penalties"]))
    for finding in tables.findings(document["penalties"]):
        _paragraph(finding)


def _show_histograms(histograms: dict[str, Any]) -> None:
    import numpy as np

    from routing.paper import tables

    _paragraph(f"{tables.solver(histograms)} A route's energy is its cost.")
    table = tables.reads(histograms)
    runs = histograms["runs"]
    span = (0, max(run["energies"][-1] for run in runs) + 1)
    bins = np.array([np.histogram(run["energies"], _BINS, span, weights=run["counts"])[0] for run in runs])
    for row, heights in zip(table.rows, np.ceil(bins / bins.max() * len(_BARS)).astype(int), strict=True):
        row.append("".join(f"·{_BARS}"[height] for height in heights))
    table.headings.append(f"Energy, 0 to {span[1]:g}")
    _table(table)


def _heading(title: str) -> None:
    show(f"{title}\n{'─' * len(title)}")


def _paragraph(text: str) -> None:
    show(
        textwrap.fill(text, min(shutil.get_terminal_size().columns, _WIDEST_TEXT), break_on_hyphens=False)
        + "\n"
    )


def _table(table: tuple[list[str], list[list[str]]], text_columns: int = 1) -> None:
    show_table(*table, text_columns=text_columns)
    show()
