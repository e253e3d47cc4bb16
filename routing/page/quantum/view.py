"""The Quantum view's link, its jobs and its words."""

from collections.abc import Collection, Hashable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple
from weakref import WeakValueDictionary

from routing.comparison.run import plan
from routing.page.compare.board import describe_end
from routing.page.compare.journey import Journey
from routing.page.compare.link import ROLES, read_end
from routing.page.jobs import Job
from routing.page.quantum.experiment import DEFAULT_NANOSECONDS, NANOSECONDS, Data, Experiment
from routing.page.screen import Asked, Screen
from routing.page.visits import Visit
from routing.quantum import examples
from routing.quantum.model import whole_model
from routing.quantum.outcomes import CONTROL_SWEEPS
from routing.qubo.catalog import CHIP_FORMULATION, FORMULATIONS
from routing.report import words
from routing.samplers.schrodinger.hamiltonian import CHIP
from routing.solve.options import OPTIONS, Options
from routing.support.errors import RoutingError, quoted
from routing.support.options import Option

MOST_SPINS = 16  # the view decodes every state and anneals a dozen times, which then takes some seconds
_MOST_SPINS_COUNTED = 500  # counting a larger model's blocks is itself slow
_EXAMPLES = {"neighbourhood": examples.NEIGHBOURHOOD, "tiny": examples.TINY}
_EXAMPLE = Option(label="Example", summary="", default="neighbourhood", choices=_EXAMPLES)
_EXAMPLE_SEED = Option(label="Seed", summary="", default=0, whole_range=(0, 999))
_TIME = Option(
    label="Anneal time",
    summary="",
    default=f"{DEFAULT_NANOSECONDS:g}",
    choices=[f"{time:g}" for time in NANOSECONDS],
)
_SETTINGS = {
    "formulation": replace(OPTIONS["formulation"], default=CHIP_FORMULATION),
    **{name: OPTIONS[name] for name in ("method", "weight", "turn_rules")},
}


class _Annealing(NamedTuple):
    """An experiment, with the job that anneals it."""

    experiment: Experiment
    anneals: Job[dict[float, Data]]

    @property
    def finished(self) -> dict[float, Data]:
        return self.anneals.result or self.anneals.progress or {}


# Visitors who ask for one model share its decoded states, for as long as any job holds them.
_experiments: WeakValueDictionary[Hashable, Experiment] = WeakValueDictionary()


class Quantum(Screen):
    actions = ("measure",)
    place_keys = tuple(ROLES)

    def __init__(self, visit: Visit, query: Mapping[str, str]) -> None:
        super().__init__(visit, query)
        self.time = self.read("ns", _TIME)
        self.settings = {name: self.read(name, option) for name, option in _SETTINGS.items()}
        self.options = Options(**self.settings)
        self.obstacle = ""  # why there is no anneal to show
        self.shown: _Annealing | None = None
        self.ends = self._read_ends()
        self.journey = Journey(self.town, self.ends)
        try:
            if self.journey.fault:
                raise self.journey.fault
            if self.journey.is_complete:
                self._start_jobs()
        except RoutingError as error:
            self.obstacle = str(error)

    @classmethod
    def catalog(cls) -> dict[str, Any]:
        return {
            "times": NANOSECONDS,
            "defaultTime": DEFAULT_NANOSECONDS,
            "formulations": {name: entry.title for name, entry in FORMULATIONS.items()},
            "defaultFormulation": CHIP_FORMULATION,
            "tinyFormulation": examples.TINY.options.formulation,
            "chip": CHIP,
            "sweeps": CONTROL_SWEEPS,
        }

    def own_link(self) -> dict[str, str]:
        changed = {name: value for name, value in self.settings.items() if value != _SETTINGS[name].default}
        time = {} if self.time == _TIME.default else {"ns": self.time}
        settings = {name: str(value).lower() for name, value in changed.items()}
        return {**dict(zip(ROLES, self.ends, strict=True)), **settings, **time}

    def describe(self, known: Collection[str]) -> dict[str, Any]:
        ends = zip(self.ends, self.journey.spots, strict=True)
        news = {"ends": [describe_end(self.town, *end) for end in ends], "obstacle": self.obstacle}
        if not self.shown:
            return {**news, "model": None}
        experiment, finished = self.shown.experiment, self.shown.finished
        keys = {time: f"{experiment.key} {time:g}" for time in finished}
        parts = {key: finished[time] for time, key in keys.items() if key not in known}
        if finished and experiment.key not in known:
            parts[experiment.key] = experiment.scene()
        model = {
            "scene": experiment.key if finished else None,
            "anneals": {f"{time:g}": key for time, key in keys.items()},
            "bestWord": words.best_word(experiment.model.trip.unit),
            "summary": self._summary(experiment, is_decoded=bool(finished)),
            "warnings": self._warnings(experiment),
            "curves": [self._curve(each) for each in (self.shown, *self.compared)],
            "controls": self.controls.result,
            "spectrum": self.spectrum.result,
            "job": next((job for job in self.jobs if job.result is None), self.jobs[0]).describe(),
        }
        return {**news, "model": model, "parts": parts}

    def measure(self, asked: Asked) -> Data:
        if not (self.shown and asked["ns"] in list(self.shown.finished)):
            raise RoutingError(f"There is no anneal of {quoted(asked['ns'])} ns to measure yet; wait for it.")
        return self.shown.experiment.measure(asked["ns"], asked["s"], miles=self.miles)

    def _read_ends(self) -> list[str]:
        if any(key in self.query for key in ROLES):
            return [read_end(self.query.get(key, ""), role) for key, role in ROLES.items()]
        kind, seed = self.read("example", _EXAMPLE), self.read("seed", _EXAMPLE_SEED)
        try:
            ends = self.town.derived(
                ("quantum example", kind, seed),
                lambda: examples.example(self.town, _EXAMPLES[kind], seed).ends,
            )
        except RoutingError as error:
            self.obstacle = str(error)
            return ["", ""]
        return [f"{lat:.6f}, {lon:.6f}" for lat, lon in ends]

    def _start_jobs(self) -> None:
        """A visitor's jobs run shortest first, and the guesses put the map's anneals before the charts."""
        self.shown = self._anneals(self.options, seconds=1.0)
        experiment = self.shown.experiment
        self.controls = self.job((experiment, "controls"), experiment.controls, seconds=1.1)
        self.spectrum = self.job((experiment, "spectrum"), experiment.spectrum, seconds=1.2)
        # For the chart: the same formulation without the paper's penalty, and our own formulation.
        tight = replace(self.options, method="tuned")
        self.compared: list[_Annealing] = []
        for options in dict.fromkeys((tight, replace(tight, formulation=CHIP_FORMULATION))):
            if options != self.options:
                with suppress(RoutingError):  # that model has no curve, as it does not fit or has no choice
                    self.compared.append(self._anneals(options, seconds=1.3))

    def _anneals(self, options: Options, *, seconds: float) -> _Annealing:
        key = self.town, *self.journey.spots, options
        experiment = _experiments.get(key) or _experiments.setdefault(key, self._experiment(options))
        return _Annealing(experiment, self.job((experiment, "anneals"), experiment.anneals, seconds=seconds))

    def _experiment(self, options: Options) -> Experiment:
        model = whole_model(plan(self.town, self.journey.spots[0], self.journey.spots[1], options), options)
        if not model.fits(MOST_SPINS):
            is_countable = model.fits(_MOST_SPINS_COUNTED)
            raise RoutingError(
                f"This trip does not fit in one model: as “{options.formulation_entry.title}” it needs "
                f"{model.spins if is_countable else f'over {_MOST_SPINS_COUNTED}'} spins. Each spin doubles the "
                f"work, and this view takes at most {MOST_SPINS}. Move A and B closer, or choose an example."
            )
        return Experiment(model)

    def _summary(self, experiment: Experiment, *, is_decoded: bool) -> str:
        model = experiment.model
        size = f"One model of {model.spins} spin{'s' * (model.spins > 1)} holds this whole trip"
        if not is_decoded:
            return f"{size}."
        outcomes, unit = experiment.outcomes, model.trip.unit
        return (
            f"{size}: {2**model.spins:,} states, which draw {len(outcomes.routes):,} routes. "
            f"The {words.best_word(unit)} is {words.cost(outcomes.shortest_cost, unit, miles=self.miles)}."
        )

    def _warnings(self, experiment: Experiment) -> list[str]:
        trip = experiment.model.trip
        two_way = ["This model ignores one-way signs, and so does the route that it is judged against."]
        return [*trip.warnings, *two_way * trip.two_way]

    @staticmethod
    def _curve(annealing: _Annealing) -> Data:
        model = annealing.experiment.model
        penalty = "" if model.options.is_tuned else ", the paper's penalty"
        return {
            "title": f"{model.options.formulation_entry.title}{penalty}",
            "points": [[time, anneal["shortest"][-1]] for time, anneal in sorted(annealing.finished.items())],
        }
