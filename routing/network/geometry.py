"""Distances on the globe, and a flat map of one town."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from routing.support.arrays import Array

EARTH_RADIUS = 6_371_009.0  # metres; OSMnx's value, so that lengths agree with its files


def great_circle(lat1: ArrayLike, lon1: ArrayLike, lat2: ArrayLike, lon2: ArrayLike) -> Array:
    """Metres between points given in degrees."""
    phi1, phi2 = np.radians(lat1), np.radians(lat2)
    across = np.sin(np.radians(np.subtract(lon2, lon1)) / 2) ** 2
    haversine = np.sin((phi2 - phi1) / 2) ** 2 + np.cos(phi1) * np.cos(phi2) * across
    return 2 * EARTH_RADIUS * np.arcsin(np.sqrt(np.minimum(haversine, 1.0)))


def distances_along(line: Array) -> Array:
    """Metres from the start of a (lat, lon) line to each of its points."""
    steps = great_circle(line[:-1, 0], line[:-1, 1], line[1:, 0], line[1:, 1])
    return np.concatenate(([0.0], np.cumsum(steps)))


def part_of_line(line: Array, start: float, end: float) -> Array:
    """The stretch between two fractions of a line's length; backwards if `start` is the larger."""
    if start > end:
        return part_of_line(line, end, start)[::-1]
    if start == 0 and end == 1:
        return line
    along = distances_along(line)
    first, last = start * along[-1], end * along[-1]
    marks = np.concatenate(([first], along[(along > first) & (along < last)], [last]))
    lon = np.interp(marks, along, longitudes_near(line[:, 1], line[0, 1]))
    return np.column_stack((np.interp(marks, along, line[:, 0]), longitudes_near(lon, 0.0)))


def longitudes_near(lon: Array, centre: float) -> Array:
    """The same meridians within 180° of `centre`, so that nothing jumps at the 180th."""
    return lon - 360 * np.round((lon - centre) / 360)


@dataclass(frozen=True)
class FlatMap:
    """An orthographic view from above one point, in metres. It never overstates a distance."""

    lat: float
    lon: float

    def project(self, points: Array) -> Array:
        phi, turn = np.radians(points[..., 0]), np.radians(points[..., 1] - self.lon)
        centre = np.radians(self.lat)
        east = np.cos(phi) * np.sin(turn)
        north = np.cos(centre) * np.sin(phi) - np.sin(centre) * np.cos(phi) * np.cos(turn)
        return EARTH_RADIUS * np.stack((east, north), axis=-1)

    def unproject(self, xy: Array) -> Array:
        """The (lat, lon) of each point of the map."""
        east, north = xy[..., 0] / EARTH_RADIUS, xy[..., 1] / EARTH_RADIUS
        up = np.sqrt(np.maximum(1 - east**2 - north**2, 0))
        centre = np.radians(self.lat)
        phi = np.arcsin(np.clip(up * np.sin(centre) + north * np.cos(centre), -1, 1))
        turn = np.arctan2(east, up * np.cos(centre) - north * np.sin(centre))
        return np.stack((np.degrees(phi), longitudes_near(self.lon + np.degrees(turn), 0.0)), axis=-1)
