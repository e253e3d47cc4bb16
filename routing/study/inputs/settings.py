"""A study's settings: how lists of values make them, and what tells one from another."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import Any, TypeVar

from routing.samplers.catalog import SOLVERS
from routing.solve.options import OPTIONS, Options
from routing.support.errors import RoutingError, check_choice

Axes = Mapping[str, Sequence[Any]]
Recorded = dict[str, Any]  # a setting's options as a study stores them
T = TypeVar("T")

MAX_SETTINGS = 100
_MAX_COMBINATIONS = 10 * MAX_SETTINGS  # some of them may turn out to be the same setting
# Earlier releases took lists for these alone. Their order numbers the settings of a stored study.
MAIN_AXES = ("solver", "formulation", "method", "budget", "weight")
AXES = (*MAIN_AXES, *(name for name in OPTIONS if name not in (*MAIN_AXES, "seed")))
CONTROLS = tuple(name for name, entry in SOLVERS.items() if entry.is_control)


def combine(axes: Axes, *, controls: bool = False) -> list[Options]:
    """A setting for each combination of values; the last of `AXES` varies fastest.

    A solver is not repeated for the values of an option that it ignores. `controls` adds each control solver
    on the formulation and options of every other setting.
    """
    for name, values in axes.items():
        check_choice("option", name, AXES)
        if not values:
            raise RoutingError(f"The list for {name} is empty; give it a value, or leave it out.")
    if (count := math.prod(map(len, axes.values()))) > _MAX_COMBINATIONS:
        check_count(count)
    lists = {
        name: distinct(OPTIONS[name].checked(name, value) for value in axes[name])
        for name in AXES
        if name in axes
    }
    swept = [name for name, values in lists.items() if len(values) > 1]
    settings = [Options(**dict(zip(lists, values, strict=True))) for values in product(*lists.values())]
    if controls and (annealers := without_controls(settings)):
        settings = annealers + [replace(each, solver=control) for control in CONTROLS for each in annealers]
    return distinct(_with_ignored_unset(setting, swept) for setting in settings)


def check_count(settings: int) -> None:
    if not 1 <= settings <= MAX_SETTINGS:
        raise RoutingError(f"The options make {settings:,} settings; a study takes 1 to {MAX_SETTINGS}.")


def axes_of(settings: Sequence[Options]) -> tuple[Axes, bool] | None:
    """The lists and the `controls` from which `combine` makes these settings, if any do."""
    for controls, asked in ((False, settings), (True, without_controls(settings) or settings)):
        named = {name: _values_in_use(asked, name) for name in AXES}
        for axes in (named | {"formulation": [None]}, named):
            try:
                if combine(axes, controls=controls) == list(settings):
                    return axes, controls
            except RoutingError:  # such as hops, without the formulation that takes them
                continue
    return None


def without_controls(settings: Sequence[Options]) -> list[Options]:
    return [setting for setting in settings if setting.solver_name not in CONTROLS]


def ignores(solver: str, name: str) -> bool:
    """Whether an option is for the other kind of solver. A caller's own sampler may use any."""
    if solver in SOLVERS and SOLVERS[solver].is_schrodinger and name in ("anneal_time", "sweeps"):
        return name == "sweeps"  # on a CPU, yet timed as a chip is
    only_on = OPTIONS[name].only_on
    return bool(only_on) and solver in SOLVERS and SOLVERS[solver].is_chip != (only_on == "chip")


def as_recorded(settings: Sequence[Options]) -> list[Recorded]:
    """A caller's samplers go by their class, and are numbered where several share one."""
    recorded = []
    for setting in settings:
        options = {name: value for name, value in setting.to_dict().items() if name != "seed"}
        namesakes = distinct(each.solver for each in settings if each.solver_name == setting.solver_name)
        if len(namesakes) > 1:
            options["solver"] += f" {namesakes.index(setting.solver) + 1}"
        recorded.append(options)
    return recorded


def varied(settings: Sequence[Recorded]) -> list[str]:
    return [name for name in settings[0] if len({each[name] for each in settings}) > 1]


def label(setting: Recorded, names: Iterable[str]) -> str:
    """The solver, and those of the named options that it uses."""
    solver = setting["solver"]
    used = [name for name in names if name != "solver" and not ignores(solver, name)]
    return ", ".join([solver, *(phrase(name, setting[name]) for name in used)])


def phrase(name: str, value: Any) -> str:
    if name == "budget" and value is None:
        return "budget none"  # as the summaries of earlier releases label it
    is_own_name = value is not None and OPTIONS[name].choices is not None
    return value if is_own_name else f"{name.replace('_', ' ')} {written(value)}"


def written(value: Any) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    return "default" if value is None else str(value).removesuffix(".0")


def distinct(values: Iterable[T]) -> list[T]:
    """In order. A caller's sampler need not be hashable."""
    kept: list[T] = []
    for value in values:
        if value not in kept:
            kept.append(value)
    return kept


def _with_ignored_unset(setting: Options, swept: list[str]) -> Options:
    ignored: dict[str, Any] = {name: None for name in swept if ignores(setting.solver_name, name)}
    return replace(setting, **ignored) if ignored else setting


def _values_in_use(settings: Sequence[Options], name: str) -> list[Any]:
    users = [setting for setting in settings if not ignores(setting.solver_name, name)]
    return distinct(getattr(setting, name) for setting in users or settings)
