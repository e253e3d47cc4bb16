"""What the plots of a study show: each measure against the size of the model, and against each swept option."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from routing.study.inputs import settings as study_settings
from routing.study.inputs.settings import CONTROLS, Recorded, ignores
from routing.study.reporting.estimates import Estimate
from routing.study.reporting.measures import MEASURES, Runs
from routing.study.storage.journal import Journal

Setting = dict[str, Any]  # as in the summary

SIZE = "size"


class Point(NamedTuple):
    x: Any  # a mean size, or an option's value
    setting: Setting
    estimate: Estimate


class Curve(NamedTuple):
    label: str
    number: int  # chooses its colour and marker, which it keeps from one measure to the next
    points: list[Point]
    is_level: bool = False  # its solver ignores the option, so its one point holds for every value

    @property
    def is_control(self) -> bool:
        return all(point.setting["options"]["solver"] in CONTROLS for point in self.points)


@dataclass(frozen=True)
class Plot:
    measure: str
    against: str
    curves: list[Curve]

    def rows(self) -> Iterator[dict[str, Any]]:
        for curve in self.curves:
            for x, setting, estimate in curve.points:
                yield {
                    "curve": curve.label,
                    "setting": setting["setting"],
                    self.against: x,
                    self.measure: estimate.value,
                    "low": estimate.low,
                    "high": estimate.high,
                    "trips": estimate.trips,
                    "control": int(setting["options"]["solver"] in CONTROLS),
                    **({"clock": setting["clock"]} if MEASURES[self.measure].is_time else {}),
                }


def make_plots(journal: Journal, settings: list[Setting]) -> list[Plot]:
    """Every plot that has a point."""
    whole, bands = {}, {}
    for setting in settings:
        runs = Runs.load(journal, setting["setting"], setting["options"])
        whole[setting["setting"]] = runs.measures()
        bands[setting["setting"]] = [(size, band.measures()) for size, band in runs.by_size()]
    options = [setting["options"] for setting in settings]
    plots = [
        Plot(measure, name, _against_option(measure, name, groups, whole))
        for name in study_settings.varied(options)
        if _is_swept(name, groups := _groups(settings, name))
        for measure in MEASURES
    ]
    plots += [Plot(measure, SIZE, _against_size(measure, settings, bands)) for measure in MEASURES]
    return [plot for plot in plots if plot.curves]


def _against_size(
    measure: str, settings: list[Setting], bands: dict[int, list[tuple[float, dict[str, Estimate]]]]
) -> list[Curve]:
    curves = []
    for setting in settings:
        number = setting["setting"]
        if points := [Point(size, setting, band[measure]) for size, band in bands[number] if measure in band]:
            curves.append(Curve(setting["label"], number, points))
    return curves


def _against_option(
    measure: str, name: str, groups: dict[str, list[Setting]], whole: dict[int, dict[str, Estimate]]
) -> list[Curve]:
    curves = []
    for number, (label, group) in enumerate(groups.items(), 1):
        points = [
            Point(setting["options"][name], setting, estimate)
            for setting in group
            if (estimate := whole[setting["setting"]].get(measure))
        ]
        if points:
            curves.append(Curve(label, number, points, is_level=ignores(group[0]["options"]["solver"], name)))
    return curves


def _groups(settings: list[Setting], name: str) -> dict[str, list[Setting]]:
    """The settings that differ in this option alone, under a label for what they share."""
    options = [setting["options"] for setting in settings]
    others = [other for other in study_settings.varied(options) if other != name]
    if name in ("solver", "method") and _is_formulation_implied(options):
        others = [other for other in others if other != "formulation"]
    groups = defaultdict(list)
    for setting, each in zip(settings, options, strict=True):
        if name == "solver":
            label = ", ".join(study_settings.phrase(other, each[other]) for other in others)
        else:
            label = study_settings.label(each, others)
        groups[label].append(setting)
    return groups


def _is_formulation_implied(options: list[Recorded]) -> bool:
    """Whether each solver and method has just one, as when it is left to them."""
    triples = {(each["solver"], each["method"], each["formulation"]) for each in options}
    return len(triples) == len({triple[:2] for triple in triples})


def _is_swept(name: str, groups: dict[str, list[Setting]]) -> bool:
    """Controls that stand beside a sweep of something else do not make the solver a swept option."""

    def values(group: list[Setting]) -> set[Any]:
        found = {setting["options"][name] for setting in group}
        return found - set(CONTROLS) if name == "solver" and len(groups) > 1 else found

    return any(len(values(group)) > 1 for group in groups.values())
