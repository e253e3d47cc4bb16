"""The paper's open question: what a smaller penalty does to the gap and to τ, alone and with prices."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from typing import Any

import numpy as np

from routing.paper import example
from routing.paper.spectrum import Progress, chip_scale, every_state, quiet, resolved_spectrum
from routing.qubo.formulation import Formulation
from routing.samplers.catalog import make_solver
from routing.samplers.job import Job
from routing.solve.options import Options
from routing.solve.pricing.prices import Prices
from routing.solve.pricing.schedules import FRESH
from routing.support.arrays import Array
from routing.support.model import Model

SERIES = {**{name: each.title for name, each in example.PUBLISHED.items()}, "priced": "Directed, priced"}
PENALTIES = (48.0, 24.0, 12.0, 6.0, 4.0, 3.0, 1.5, 0.75)
ROUNDS = 100  # at each penalty
_MOMENTUM = 0.9
_AVERAGING = 0.1


def sweep(progress: Progress = quiet, seed: int = 0) -> dict[str, Any]:
    """For each series, a row for each penalty from the paper's down. `seed` drives the prices' samples."""
    series = {}
    for name in example.PUBLISHED:
        formulation = example.annealed(name)
        rows = []
        for penalty in PENALTIES:
            if penalty <= formulation.paper_penalty():
                progress(f"Shrinking the {name} model's penalty to {penalty:g}")
                rows.append(_measure(formulation, formulation.build(penalty), penalty))
        series[name] = {"threshold": threshold(formulation), "rows": rows}
    formulation = example.annealed("directed")
    rows = []
    for penalty, settled, model in priced_models(formulation, seed):
        progress(f"Pricing the directed model at a penalty of {penalty:g}")
        named = dict(zip(example.VERTICES, settled.tolist(), strict=True))
        rows.append({**_measure(formulation, model, penalty), "prices": named})
    return {**series, "priced": {"threshold": None, "rows": rows}}


def threshold(formulation: Formulation) -> float:
    """The penalty at and below which a state that breaks a constraint is as cheap as the best route."""
    states = every_state(formulation.size)
    costs = formulation.build(0.0).energies(states)
    violations = formulation.build(1.0).energies(states) - costs
    broken = violations > 0
    return float(((costs[~broken].min() - costs[broken]) / violations[broken]).max())


def priced_models(formulation: Formulation, seed: int) -> Iterator[tuple[float, Array, Model]]:
    """Each penalty, the prices that the rounds reach there, and the model that a solver is then given.

    The example has no geometry to guess from, so the prices start at zero.
    """
    graph = formulation.graph
    constraints = formulation.build(1.0, np.zeros(formulation.size))
    prices = Prices(graph, np.zeros(graph.count), momentum=_MOMENTUM, averaging=_AVERAGING)

    def biases(prices: Prices, penalty: float) -> Array:
        none_on = np.zeros(formulation.size, np.uint32)
        return prices.charge(constraints.linear, none_on, penalty=penalty, cap=np.inf, gap_cap=np.inf)[0]

    with closing(make_solver(Options(seed=seed), lambda: False)) as solver:
        job = Job(constraints, FRESH.anneal)
        for penalty in PENALTIES:
            for _ in range(ROUNDS):
                job.linear = biases(prices, penalty)
                [samples] = solver.sample([job])
                prices.measure(samples.states, samples.shares)
                prices.move(penalty)
            settled = prices.average - prices.average[graph.target]
            prices = Prices(graph, settled, momentum=_MOMENTUM, averaging=_AVERAGING)
            yield penalty, settled, replace(constraints, linear=biases(prices, penalty)).divided(1 / penalty)


def _measure(formulation: Formulation, model: Model, penalty: float) -> dict[str, Any]:
    bqm = model.to_bqm()
    spectrum = resolved_spectrum(bqm)
    on_chip = spectrum.scaled(chip_scale(bqm))
    best = formulation.build(formulation.paper_penalty()).energies(every_state(formulation.size)).argmin()
    return {
        "penalty": penalty,
        "ground_is_route": bool(spectrum.energies.argmin() == best and spectrum.gaps[-1] > 0),
        "gap": spectrum.gap,
        "tau": spectrum.tau,
        "chip_gap": on_chip.gap,
        "chip_tau": on_chip.tau,
    }
