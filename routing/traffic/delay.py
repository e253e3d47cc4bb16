"""How a street slows down as it fills: the curve of the US Bureau of Public Roads (BPR)."""

from dataclasses import dataclass

import numpy as np

from routing.network.town import Town
from routing.support.arrays import Array
from routing.support.errors import RoutingError

DEFAULT_B, DEFAULT_POWER = 0.15, 4.0
# By `Town.rank`: primary roads and bigger, secondary, tertiary, and side streets.
_LANE_CAPACITY = np.array([900.0, 800.0, 700.0, 500.0])  # cars an hour
_USUAL_LANES = np.array([2.0, 1.0, 1.0, 1.0])
_FAST_LANE_CAPACITY = 1800.0  # on a main road too fast to have traffic lights
_FAST_METRES_A_SECOND = 75 / 3.6
_HIGHEST_POWER = 20.0  # more would overflow


@dataclass(frozen=True)
class Delay:
    """With `load` cars an hour, an edge takes free_time × (1 + b × (load / capacity) ** power) seconds."""

    free_time: Array
    capacity: Array
    b: Array
    power: Array

    def time(self, load: Array) -> Array:
        """Seconds for one car."""
        return self.free_time * (1 + self._excess(load))

    def total(self, load: Array) -> Array:
        """Car-seconds, for the cars of one hour."""
        return load * self.time(load)

    def total_time(self, load: Array) -> float:
        return float(self.total(load).sum())

    def marginal(self, load: Array) -> Array:
        """What one more car adds to `total`: its own time, and the time that it costs the others."""
        return self.free_time * (1 + (self.power + 1) * self._excess(load))

    def of(self, edges: Array) -> "Delay":
        return Delay(self.free_time[edges], self.capacity[edges], self.b[edges], self.power[edges])

    def selfish(self) -> "Delay":
        """The curve whose `marginal` is this one's `time`. Its least total is where no driver gains by switching."""
        return Delay(self.free_time, self.capacity, self.b / (self.power + 1), self.power)

    def _excess(self, load: Array) -> Array:
        return self.b * (np.maximum(load, 0) / self.capacity) ** self.power  # rounding can dip below zero


def delay_of(town: Town) -> tuple[Delay, dict[str, int], list[str]]:
    """The town's curves, how many edges got their capacity in each way, and warnings about unusable values."""
    if town.time.min() < 0:
        raise RoutingError(
            f"{town.name} has a negative travel time; give every edge zero or more, to assign traffic."
        )
    warnings = []
    if town.own_cost is not None and town.assumed.any():
        warnings.append(
            f"Traffic goes by times from lengths and speeds, not by the edges' {town.own_cost_name!r}; "
            "to set them, give each edge a 'travel_time' in seconds."
        )

    def given(name: str, least: float, most: float = 1e15) -> Array:
        values = town.traffic_values.get(name, np.full(len(town.tail), np.nan))
        is_usable = (values >= least) & (values <= most)
        if unusable := np.count_nonzero(~is_usable & ~np.isnan(values)):
            warnings.append(
                f"The {name!r} of {unusable:,} of {len(values):,} edges is out of range, so a default was used."
            )
        return np.where(is_usable, values, np.nan)

    capacity, lanes = given("capacity", 1e-6), given("lanes", 1e-6)
    is_fast = (town.rank == 0) & (town.length >= _FAST_METRES_A_SECOND * town.time)
    per_lane = np.where(is_fast, _FAST_LANE_CAPACITY, _LANE_CAPACITY[town.rank])
    estimate = per_lane * np.where(np.isnan(lanes), _USUAL_LANES[town.rank], lanes)
    is_estimated = np.isnan(capacity)
    delay = Delay(
        free_time=town.time.astype(float),
        capacity=np.where(is_estimated, estimate, capacity),
        b=np.nan_to_num(given("b", 0), nan=DEFAULT_B),
        power=np.nan_to_num(given("power", 0, _HIGHEST_POWER), nan=DEFAULT_POWER),
    )
    sources = {
        "given": ~is_estimated,
        "from_lanes": is_estimated & ~np.isnan(lanes),
        "from_road_class": is_estimated & np.isnan(lanes),
    }
    return delay, {name: int(marked.sum()) for name, marked in sources.items()}, warnings
