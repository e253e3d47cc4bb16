"""The results as tables and sentences, the same in the terminal and on the page."""

from typing import Any, NamedTuple

from routing.paper.example import EDGES, HOPS, PUBLISHED
from routing.paper.penalties import SERIES
from routing.paper.spectrum import CHIP_BIAS, CHIP_COUPLING, PAPER_POINTS
from routing.qubo.hop import MAX_COUPLERS
from routing.samplers.schrodinger.hamiltonian import CHIP

Document = dict[str, Any]

SOURCE = (
    "T. Krauss and J. McCollum, Solving the Network Shortest Path Problem on a Quantum Annealer, "
    "IEEE Transactions on Quantum Engineering 1 (2020)"
)
GRAPH = "Each model seeks the best route from s to t over these edges, with their costs: {}.".format(
    ", ".join(f"{one}–{other} ({cost})" for one, other, cost in EDGES)
)
LABELS = {
    "hop": f"v@p: vertex v is at position p of {HOPS}",
    "directed": "u→v: the route takes that arc",
    "undirected": "v or u–v: the route uses that vertex or edge",
}
CONVENTIONS = (
    "H(s) = (1 − s) H0 + s H1, with H0 = −ΣX and H1 the model without its constant. The gap is the least "
    f"at {PAPER_POINTS} evenly spaced values of s. τ is equation (23), with the Frobenius norm and the "
    "trapezoid rule. Resolved figures add values of s until they settle."
)
DIFFERENCES = (
    "The paper names neither its norm nor the hop penalty behind its figure, and nothing here is fitted to "
    "it. As in the paper's figure, the undirected model keeps its two ends as qubits."
)
DYNAMICS = (
    "Schrödinger's equation for the same H(s), integrated with ħ = 1, so that the anneal time is in the unit of τ. "
    "Each figure is the chance that one read is the best route's own state."
)
GROWTH = (
    "A model's time is for building Q, before any annealing; Dijkstra and Bellman-Ford (NetworkX) find the "
    "whole route in theirs. P counts the shortest route's junctions. A hop model of over "
    f"{MAX_COUPLERS:,} couplers is counted but not built."
)
PENALTIES = (
    "A gap depends on the energy scale, so each is also given as on a chip: with the model scaled until a "
    f"spin's bias reaches {CHIP_BIAS:g} or a coupling {CHIP_COUPLING:g}. All figures are resolved. Prices "
    "start at zero and are moved only by samples; that is classical work, and τ leaves it out."
)


class Table(NamedTuple):
    headings: list[str]
    rows: list[list[str]]

    def transposed(self) -> "Table":
        headings, *rows = map(list, zip(self.headings, *self.rows, strict=True))
        return Table(headings, rows)


def matrix(model: Document) -> Table:
    rows = [
        [
            label,
            *("" if column < row else f"{value:g}" if value else "·" for column, value in enumerate(values)),
        ]
        for row, (label, values) in enumerate(zip(model["labels"], model["matrix"], strict=True))
    ]
    return Table(["", *model["labels"]], rows)


def best_route(model: Document) -> str:
    route = model["route"]
    states = 2 ** len(model["labels"])
    return (
        f"With a penalty of {model['penalty']:g}, the lowest of all {states:,} states is the route "
        f"{' → '.join(route['nodes'])}, at a cost of {route['cost']:g}."
    )


def comparison(models: Document) -> Table:
    rows = []
    for name, published in PUBLISHED.items():
        model = models[name]
        gap, tau = (f"{model['difference'][key]:+.1%}" for key in ("gap", "tau"))
        gaps = [f"{model['gap']:#.4g}", f"{published.gap:g}", gap]
        rows.append(
            [published.title, str(model["qubits"]), *gaps, _tau(model["tau"]), _tau(published.tau), tau]
        )
    return Table(["Model", "Qubits", "Gap", "Paper's gap", "Δ gap", "τ", "Paper's τ", "Δ τ"], rows)


def resolved(models: Document) -> str:
    figures = (
        f"{name} {models[name]['resolved']['gap']:#.3g} and {_tau(models[name]['resolved']['tau'], 3)}"
        for name in PUBLISHED
    )
    return f"Resolved, the gap and τ are: {'; '.join(figures)}."


def levels(models: Document) -> Table:
    """`models` holds spectra by title, taken at the same values of s."""
    headings = ["s", *(f"{title} {level}".strip() for title in models for level in ("E0", "E1"))]
    rows = [
        [f"{s:.2f}", *(f"{level:,.3f}" for model in models.values() for level in model["levels"][point])]
        for point, s in enumerate(next(iter(models.values()))["s"])
    ]
    return Table(headings, rows)


def own_model(model: Document) -> Table:
    grids = {f"{PAPER_POINTS}, evenly spaced": model, "Resolved": model["resolved"]}
    rows = [
        [title, f"{each['gap']:.4g}", f"{each['gap_at']:.3g}", _tau(each["tau"])]
        for title, each in grids.items()
    ]
    return Table(["Values of s", "Gap", "At s", "τ"], rows)


def on_chip(model: Document) -> str:
    chip = model["chip"]
    return (
        f"Those gaps are in the unit of the model's energies. Scaled to a chip's ranges, and under the schedule of "
        f"{CHIP}, the minimum gap is {chip['gap']:.3g} GHz, at s = {chip['gap_at']:.3f}."
    )


def dynamics(models: Document) -> Table:
    anneals = [models[name]["dynamics"] for name in PUBLISHED]
    rows = [
        [f"{time:,}", *(f"{anneal['chances'][row]:.1%}" for anneal in anneals)]
        for row, time in enumerate(anneals[0]["times"])
    ]
    rows.append(["The paper's τ", *(f"{anneal['chance_at_paper_tau']:.2%}" for anneal in anneals)])
    return Table(["Anneal time", *(each.title for each in PUBLISHED.values())], rows)


def anneal_name(histograms: Document, run: Document) -> str:
    length = run["length"]
    unit = histograms["unit"]
    return (
        f"{length:,g} {unit.removesuffix('s') if (length, unit) == (1, 'sweeps') else unit}"
        if unit
        else "none"
    )


def reads(histograms: Document) -> Table:
    rows = [
        [
            anneal_name(histograms, run),
            f"{run['reads']:,}",
            *(f"{run[key]:.1%}" for key in ("best_share", "route_share")),
            f"{run['mean_energy']:.1f}",
        ]
        for run in histograms["runs"]
    ]
    return Table(["Anneal", "Reads", "Best route", "Any route", "Mean energy"], rows)


def solver(histograms: Document) -> str:
    text = f"Solver: {histograms['solver']} ({histograms['description']}), seed {histograms['seed']}."
    if chip := histograms["chip"]:
        text += f" Chip: {chip['chip']}, {chip['physical_qubits']} physical qubits."
        if not chip["simulated"]:
            text += f" QPU time used: {chip['access_seconds']:.2g} s of {chip['cap_seconds']:g} s."
    return text if histograms["unit"] else f"{text} It does not anneal, so there is one histogram."


def qubits(growth: Document) -> Table:
    rows = [
        [f"{count:,}" for count in (row["junctions"], row["arcs"], row["hops"])]
        + [f"{row[name]['qubits']:,}" for name in PUBLISHED]
        for row in growth["rows"]
    ]
    return Table(["Junctions", "Arcs", "P", *(each.title for each in PUBLISHED.values())], rows)


def seconds_by_title(row: Document) -> dict[str, float | None]:
    builds = {each.title: row[name]["seconds"] for name, each in PUBLISHED.items()}
    return {**builds, "Dijkstra": row["dijkstra_seconds"], "Bellman-Ford": row["bellman_ford_seconds"]}


def milliseconds(growth: Document) -> Table:
    rows = [
        [f"{row['junctions']:,}"]
        + ["not built" if each is None else f"{1000 * each:,.2f}" for each in seconds_by_title(row).values()]
        for row in growth["rows"]
    ]
    return Table(["Junctions", *seconds_by_title(growth["rows"][0])], rows)


def penalties(sweep: Document) -> Table:
    rows = [
        [
            title,
            f"{row['penalty']:g}",
            "route" if row["ground_is_route"] else "not the route",
            *(f"{row['gap']:.3f}", _tau(row["tau"], 3), f"{row['chip_gap']:.3f}", _tau(row["chip_tau"], 3)),
        ]
        for name, title in SERIES.items()
        for row in sweep[name]["rows"]
    ]
    return Table(["Model", "Penalty", "Ground state", "Gap", "τ", "Chip gap", "Chip τ"], rows)


def findings(sweep: Document) -> list[str]:
    return [
        *(f"{title}: {_finding(**sweep[name])}" for name, title in SERIES.items()),
        "This is one graph of four vertices; it does not show how gaps scale with size.",
    ]


def _finding(rows: list[Document], threshold: float | None) -> str:
    """About the penalty of least τ on a chip, among those that keep the route as the ground state."""
    first = rows[0]
    with_route = [row for row in rows if row["ground_is_route"]]
    best = min(with_route, key=lambda row: row["chip_tau"])
    gain = f"no penalty tried beats the paper's {first['penalty']:g}."
    if best is not first:
        gain = (
            f"on a chip, a penalty of {best['penalty']:g} in place of {first['penalty']:g} divides τ by "
            f"{first['chip_tau'] / best['chip_tau']:.0f} and multiplies the gap by "
            f"{best['chip_gap'] / first['chip_gap']:.1f} (by {best['gap'] / first['gap']:.1f} unscaled)."
        )
    if threshold is not None:
        return f"{gain} Below {threshold:g} the ground state is no longer the route."
    return (
        f"{gain} The ground state is the route at {len(with_route)} of the {len(rows)} penalties, "
        f"down to {with_route[-1]['penalty']:g}."
    )


def _tau(tau: float | None, digits: int = 6) -> str:
    if tau is None:
        return "∞"
    return f"{float(f'{tau:.{digits}g}'):,.0f}" if 100 <= tau < 1e9 else f"{tau:.4g}"
