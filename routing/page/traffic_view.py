"""The Traffic view: a scenario's crowd on everyone's shortest routes and on annealed ones, as the rounds go by."""

import re
import secrets
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple

from routing.network.places.coordinates import require_point
from routing.network.places.snap import Spot, locate, spots_near
from routing.network.town import Town
from routing.page import paid
from routing.page.screen import Asked, Screen
from routing.page.visits import Visit
from routing.report.scene import points
from routing.report.traffic import exports, scene, words
from routing.samplers.catalog import SOLVERS
from routing.support.errors import RoutingError, check_choice, quoted
from routing.support.options import Option
from routing.traffic import scenarios
from routing.traffic.annealed.rounds import STEPS_PER_ROUND, Rounds, Step
from routing.traffic.baselines import everyone_shortest
from routing.traffic.options import OPTIONS, TrafficOptions
from routing.traffic.problem import Flows, pose
from routing.traffic.result import TrafficResult
from routing.traffic.run import solve
from routing.traffic.watch import Progress, Watch

_SCENARIO = Option(
    label="Scenario", summary="", default=scenarios.DEFAULT_SCENARIO, choices=scenarios.SCENARIOS
)
_CROWD = Option(label="Crowd", summary="", whole_range=(1000, 30_000))
_SOLVER = replace(OPTIONS["solver"], choices=("sa", "qpu-sim", "qpu"))
_SEED = replace(OPTIONS["seed"], default=1)  # not drawn, so that a class shares one solve
_MOST_CLOSURES = 30
_CLOSURE_METRES = 10.0  # from a link's point to its street
_SECONDS_PER_JUNCTION = 2e-3


class _Question(NamedTuple):
    scenario: str
    centre: Spot
    crowd: int
    closed: tuple[int, ...]  # streets
    options: TrafficOptions


@dataclass(frozen=True)
class _Drawing:
    flows: Flows
    key: str = field(default_factory=lambda: secrets.token_hex(6))


@dataclass(frozen=True)
class _Frame:
    """What can be shown so far."""

    status: str = ""
    scale: dict[str, Any] | None = None
    shortest: _Drawing | None = None
    annealed: _Drawing | None = None
    steps: tuple[Step, ...] = ()
    result: TrafficResult | None = None


class Traffic(Screen):
    actions = ("export",)
    place_keys = ("at", "closed")

    def __init__(self, visit: Visit, query: Mapping[str, str]) -> None:
        super().__init__(visit, query)
        scenario = self.read("scenario", _SCENARIO)
        self.question = question = _Question(
            scenario=scenario,
            centre=self._read_centre(),
            crowd=self.read("crowd", _CROWD) or scenarios.SCENARIOS[scenario].crowd,
            closed=self._read_closures(),
            options=TrafficOptions(solver=self.read("solver", _SOLVER), seed=self.read("seed", _SEED)),
        )
        is_paid = question.options.solver_entry.is_metered
        seconds = 2 + _SECONDS_PER_JUNCTION * len(self.town.ids)
        self.run = self.job(question, partial(_assign, self.town, question), seconds=seconds, is_paid=is_paid)
        self.account = paid.check_account(self) if is_paid else None

    @classmethod
    def catalog(cls) -> dict[str, Any]:
        return {
            "scenarios": {
                name: {"title": each.title, "summary": each.summary}
                for name, each in scenarios.SCENARIOS.items()
            },
            "solvers": {name: SOLVERS[name].title for name in _SOLVER.choices or ()},
            "crowdRange": _CROWD.whole_range,
            "key": scene.LOAD_KEY,
            "colours": words.SERIES_COLOURS,
        }

    def own_link(self) -> dict[str, str]:
        question = self.question
        closed = (_point_text(scene.middle_of(self.town, street)) for street in question.closed)
        link = {
            "scenario": question.scenario,
            "crowd": str(question.crowd),
            "at": self.query.get("at", ""),
            "closed": ";".join(closed),
            "solver": question.options.solver,
            "seed": str(question.options.seed),
        }
        return {key: value for key, value in link.items() if value}

    def describe(self, known: Collection[str]) -> dict[str, Any]:
        job = self.run.describe()
        frame: _Frame = self.run.result or (self.run.is_busy and self.run.progress) or _Frame()
        if self.account:
            job = paid.offer(
                job, self.account, f"It may use {self.question.options.cap_seconds:g} s of QPU time."
            )
        result, drawings = frame.result, {"shortest": frame.shortest, "annealed": frame.annealed}
        return {
            "job": {**job, "estimate": frame.status},
            "headline": _headline(frame),
            "titles": [
                words.SHORTEST_TITLE,
                words.annealed_title(result) if result else words.ANNEALED_TITLE,
            ],
            "centre": points(self.town, self.question.centre.point),
            "closures": scene.closures(self.town, self.question.closed),
            "scale": frame.scale,
            "pictures": [each and each.key for each in drawings.values()],
            "parts": {
                each.key: scene.picture(self.town, each.flows)
                for each in drawings.values()
                if each and each.key not in known
            },
            "history": _history(frame),
            "summary": result and scene.summary(result),
            "fileStem": re.sub(r"[^\w-]+", "-", f"{self.town.name.split('.')[0]}-{self.question.scenario}"),
        }

    def export(self, asked: Asked) -> str:
        from routing.report.traffic.maps import offline_map  # Folium is slow to import

        writers = {
            "map.html": offline_map,
            "loads.geojson": exports.geojson,
            "result.json": exports.result_json,
            "model.json": exports.model_json,
        }
        check_choice("file", asked["file"], writers)
        if not (self.run.result and self.run.result.result):
            raise RoutingError("There is no result to save yet; wait for the rounds to end, or stop them.")
        return writers[asked["file"]](self.run.result.result)

    def _read_centre(self) -> Spot:
        if "at" in self.query:
            try:
                return locate(self.town, require_point(self.query["at"]), "centre")
            except RoutingError as error:
                self.faults.append(f"The link's centre is not valid, so the town's middle is used. {error}")
                del self.query["at"]
        return locate(self.town, self.town.derived("middle", partial(scenarios.middle, self.town)), "centre")

    def _read_closures(self) -> tuple[int, ...]:
        """A link names a street by a point on it, which outlasts any numbering of the streets."""
        texts = list(filter(None, self.query.get("closed", "").split(";")))
        if len(texts) > _MOST_CLOSURES:
            self.faults.append(f"The page closes {_MOST_CLOSURES} streets at most, so the rest stay open.")
        streets = []
        for text in texts[:_MOST_CLOSURES]:
            try:
                near = spots_near(self.town, require_point(text), _CLOSURE_METRES)
                streets.append(next(spot.street for spot in near if spot.junction is None))
            except (RoutingError, StopIteration):
                self.faults.append(
                    f"The link's closed street {quoted(text)} is no point on a street, so it is left out."
                )
        return tuple(dict.fromkeys(streets))


def _assign(
    town: Town, question: _Question, report: Callable[[_Frame], None], must_stop: Callable[[], bool]
) -> _Frame:
    frame = _Frame()

    def show(**changes: Any) -> None:
        nonlocal frame
        report(frame := replace(frame, **changes))

    def show_progress(now: Progress) -> None:
        show(status=words.progress(now))

    def show_step(rounds: Rounds) -> None:
        if not rounds.unrouted:  # or the two maps would show different crowds
            show(annealed=_Drawing(rounds.flows()), steps=tuple(rounds.steps))

    seed, watch = question.options.seed or 0, Watch(show_progress)
    trips = scenarios.scenario_trips(
        town, question.scenario, at=question.centre, crowd=question.crowd, seed=seed
    )
    closed = [edge for street in question.closed for edge in town.edges_of_street(street)]
    problem = pose(town, trips, watch, closed=closed)
    shortest = everyone_shortest(problem)
    show(shortest=_Drawing(shortest), scale=scene.scale(town, shortest))
    result = solve(problem, question.options, watch, stop=must_stop, on_step=show_step)
    drawings = {"shortest": _Drawing(result.baselines.shortest), "annealed": _Drawing(result.flows)}
    show(**drawings, steps=tuple(result.steps), result=result, status="")
    return frame


def _headline(frame: _Frame) -> str:
    if frame.result:
        return words.headline(frame.result)
    if not (frame.shortest and len(frame.steps) > 1):
        return ""
    shortest = frame.shortest.flows
    return words.saving(shortest.total_time, frame.steps[-1].annealed, shortest.cars.sum())


def _history(frame: _Frame) -> dict[str, list[tuple[float, float]]]:
    """For the solver and each control: the round, and the mean trip in minutes, after each step."""
    if not (frame.annealed and (cars := float(frame.annealed.flows.cars.sum()))):
        return {}
    totals = [{**step.controls, "annealed": step.annealed} for step in frame.steps]
    return {
        name: [(number / STEPS_PER_ROUND, each[name] / cars / 60) for number, each in enumerate(totals)]
        for name in totals[0]
    }


def _point_text(point: Any) -> str:
    return "{:.7f},{:.7f}".format(*point)
