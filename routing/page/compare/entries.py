"""The rows that a visitor can add. A link names each by a solver and what differs, such as `sa:hop:paper`."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from routing.qubo.catalog import CHIP_FORMULATION, DEFAULT_FORMULATION, FORMULATIONS
from routing.samplers.catalog import SOLVERS
from routing.solve.options import METHODS, OPTIONS, Options
from routing.support.errors import RoutingError, check_choice, quoted

DEFAULT_ENTRIES = ("sa", "qpu-sim", "qpu")
MOST_ENTRIES = 16

# For an audience. A solver that has no line here gets its description from the catalog.
_ABOUT = {
    "sa": "Classical: this CPU cools the model, hot to cold.",
    "neal": "Classical: D-Wave's own annealer, on this CPU.",
    "sqa": "Classical: this CPU imitates quantum tunnelling.",
    "schrodinger": "This CPU solves Schrödinger's equation, with no noise or heat.",
    "qpu": "The real thing: a D-Wave chip, over the internet.",
    "qpu-sim": "Not quantum: this CPU mimics a chip's wiring and noise.",
    "greedy": "Control: only ever goes downhill, from random states.",
    "quench": "Control: our annealer at zero temperature.",
    "random": "Control: coin flips in place of an annealer.",
}
_ABOUT_PAPER = "One model with the paper's large penalty, never retuned."


class Choice(NamedTuple):
    group: str
    entry: str
    title: str
    about: str


def overrides(entry: str) -> dict[str, Any]:
    """The settings that an entry fixes."""
    solver, *differences = entry.split(":")
    check_choice("solver", solver, SOLVERS)
    fixed: dict[str, Any] = {"solver": solver}
    for word in differences:
        if word in METHODS:
            fixed["method"] = word
        elif word in FORMULATIONS:
            fixed["formulation"] = word
        elif word.isascii() and word.isdecimal() and len(word) < 8 and int(word):
            fixed["budget"] = int(word)
        elif re.fullmatch(r"[\d.]+x", word, re.A):
            fixed["penalty"] = OPTIONS["penalty"].checked("penalty", word)
        else:
            raise RoutingError(
                f"{quoted(word)} is not a method, a model, a budget from 1 to 9,999,999, or a penalty such as 0.5x."
            )
    return fixed


def options_of(entry: str, settings: Mapping[str, Any]) -> Options:
    """A setting that means nothing to this row is left out, so that changing it does not solve the row again."""
    given = {**settings, **overrides(entry)}
    kind = "chip" if SOLVERS[given["solver"]].is_chip else "cpu"
    given = {name: value for name, value in given.items() if OPTIONS[name].only_on in (None, kind)}
    hops = given.pop("hops", None)
    options = Options(**given)
    return replace(options, hops=hops) if options.formulation_entry.takes_hops else options


def about(options: Options) -> str:
    description = options.solver_entry.description
    line = _ABOUT.get(options.solver_name, f"{description[0].upper()}{description[1:]}.")
    if options.is_tuned or options.solver_name != "sa":
        return line
    return "One model with a fixed penalty, never retuned." if options.penalty else _ABOUT_PAPER


def menu() -> list[Choice]:
    choices = []
    for name, solver in SOLVERS.items():
        group = "Controls" if solver.is_control else "Annealers"
        choices.append(Choice(group, name, solver.title, about(Options(solver=name))))
    paper = "The paper's method"
    choices.append(Choice(paper, "sa:paper", "On this CPU", _ABOUT_PAPER))
    choices.append(
        Choice(paper, "sa:paper:0.1x", "With a tenth of its penalty", "Settings takes any other penalty.")
    )
    choices.append(
        Choice(paper, "qpu-sim:paper", "On the simulated chip", "The same, cut down until it fits.")
    )
    choices += [
        Choice("The paper's models, on a chip", f"{solver}:{name}", f"{model.title}, {where}", model.summary)
        for solver, where in (("qpu-sim", "simulated"), ("qpu", "on the QPU"))
        for name, model in FORMULATIONS.items()
        if name != CHIP_FORMULATION and not model.takes_hops  # a hop model of a real trip is too large
    ]
    choices += [
        Choice("Other models, on this CPU", f"sa:{name}", formulation.title, formulation.summary)
        for name, formulation in FORMULATIONS.items()
        if name != DEFAULT_FORMULATION
    ]
    return choices
