"""A source's lengths, checked against the positions of its junctions. Few sources say what unit they are in."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from routing.network.formats.columns import METRES
from routing.network.geometry import great_circle, longitudes_near
from routing.support.arrays import Array
from routing.support.errors import quoted

UNIT_NAMES = {"m": "metres", "km": "kilometres", "ft": "feet", "mi": "miles"}
# Each range is for a street's length over that of its drawn line, which may be only the gap between its ends.
_STRAIGHTER_STREETS = (0.95, 1.3)  # the lower quartile; narrow enough to tell kilometres from miles
_MOST_DETOUR = 2.0  # the upper quartile
_PLAUSIBLE = (0.8, 2.5)  # the median, for the expected unit
_AS_DRAWN = (0.8, 1.25)  # the median, if every street's own line is known


@dataclass(frozen=True, kw_only=True)
class StatedLengths:
    """What a source says of its lengths, and what to do if they fit the map in no unit.

    Then a table of lines is "measured"; an edge list's lengths become its "costs"; and a graph's are "kept".
    """

    heading: str = "length"
    unit: str = "m"
    is_users_unit: bool = False  # then it is never overruled
    if_unfit: Literal["measured", "costs", "kept"] = "kept"


IN_METRES = StatedLengths()


def measure(shape: Array, shape_start: Array) -> Array:
    """The metres along each (lat, lon) line."""
    return _sum_by_line(great_circle(*shape[:-1].T, *shape[1:].T), shape_start)


def in_metres(
    lengths: Array,
    shape: Array,
    shape_start: Array,
    stated: StatedLengths,
    notes: list[str],
    *,
    has_costs: bool,
) -> tuple[Array, bool]:
    """Each edge's length in metres, and whether the source's own figures should serve as its costs."""
    drawn = measure(shape, shape_start)
    expected = lengths * METRES[stated.unit]
    has_ratio = (drawn > 0) & (lengths > 0)
    if not has_ratio.any():
        return expected, False
    ratios = lengths[has_ratio] / drawn[has_ratio]
    usual = float(np.median(ratios)) * METRES[stated.unit]
    low, high = _AS_DRAWN if stated.if_unfit == "measured" else _PLAUSIBLE
    others = [] if stated.is_users_unit else [unit for unit in METRES if unit != stated.unit]
    unit = next((unit for unit in others if _fit(ratios * METRES[unit])), None)
    if _fit(ratios * METRES[stated.unit]) or (low < usual < high and not unit):
        return expected, False

    subject = f"The lengths in {quoted(stated.heading, 40)}"
    if unit:
        notes.append(
            f"{subject} fit the map as {UNIT_NAMES[unit]}, not as {UNIT_NAMES[stated.unit]}, so they were read as "
            f"{UNIT_NAMES[unit]}."
        )
        return lengths * METRES[unit], False
    degrees = _degrees_along(shape, shape_start)
    if not stated.is_users_unit and _fit(lengths[has_ratio] / degrees[has_ratio]):
        notes.append(f"{subject} are degrees, not {UNIT_NAMES[stated.unit]}, so they were converted.")
        return drawn * np.divide(lengths, degrees, out=np.ones(len(drawn)), where=has_ratio), False

    fault = f"{subject} are not in {UNIT_NAMES[stated.unit]}: they are about {usual:.2g} times the map's distances."
    if stated.if_unfit == "kept" or stated.is_users_unit:
        notes.append(f"{fault} They are used as they stand; check their unit, and the coordinates.")
        return expected, False
    if has_costs:
        return drawn, False
    if stated.if_unfit == "costs":
        notes.append(f"{fault} Routes go by them as costs, and distances were measured.")
        return drawn, True
    notes.append(
        f"{fault} So lengths were measured; to route by them, give the columns cost={stated.heading}."
    )
    return drawn, False


def _fit(ratios: Array) -> bool:
    """No street is shorter than its line, and the straighter ones are barely longer."""
    lower, upper = np.quantile(ratios, (0.25, 0.75))
    return bool(_STRAIGHTER_STREETS[0] <= lower <= _STRAIGHTER_STREETS[1] and upper <= _MOST_DETOUR)


def _degrees_along(shape: Array, shape_start: Array) -> Array:
    """The length that a GIS gives a line when it takes degrees for a flat grid."""
    north, east = np.diff(shape, axis=0).T
    return _sum_by_line(np.hypot(north, longitudes_near(east, 0.0)), shape_start)


def _sum_by_line(steps: Array, shape_start: Array) -> Array:
    steps = np.append(steps, 0.0)
    steps[shape_start[1:] - 1] = 0.0  # from one line's end to the next one's start
    return np.add.reduceat(steps, shape_start[:-1])
