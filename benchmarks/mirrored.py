"""A region made of one town, mirrored three by three and joined along the seams. It is built afresh for each run."""

import numpy as np

from routing.network.connectivity import core
from routing.network.geometry import great_circle
from routing.network.town import Town
from routing.support.arrays import Array, offsets

COPIES = 3  # each way
_SEAM_BANDS = 40  # a seam is crossed by one two-way road in each band that holds a junction
_SEAM_METRES_PER_SECOND = 50 / 3.6
_EDGE_COLUMNS = ("length", "time", "assumed", "rank", "name_index")


def mirrored(town: Town) -> Town:
    count = len(town.ids)
    cells = [(row, column) for row in range(COPIES) for column in range(COPIES)]
    points = np.vstack([_reflect(town, town.points, cell) for cell in cells])
    shape = np.vstack([_reflect(town, town.shape, cell) for cell in cells])
    one, other = _seam_ends(town)
    seam_tail, seam_head = np.append(one, other), np.append(other, one)
    length = great_circle(*points[seam_tail].T, *points[seam_head].T)
    seams = {name: np.zeros(len(length), getattr(town, name).dtype) for name in _EDGE_COLUMNS}
    seams |= {"length": length, "time": length / _SEAM_METRES_PER_SECOND}
    shifts = np.arange(len(cells))[:, None] * count
    shape_sizes = np.append(np.tile(np.diff(town.shape_start), len(cells)), np.full(len(length), 2))
    return Town(
        name=f"{town.name}, mirrored",
        ids=list(range(len(points))),
        points=points,
        street_names=town.street_names,
        tail=np.append(town.tail + shifts, seam_tail),
        head=np.append(town.head + shifts, seam_head),
        shape_start=offsets(shape_sizes),
        shape=np.vstack((shape, points[np.column_stack((seam_tail, seam_head)).ravel()])),
        **{name: np.append(np.tile(getattr(town, name), len(cells)), seams[name]) for name in _EDGE_COLUMNS},
    )


def side_to_side(region: Town, trips: int, seed: int) -> list[tuple[int, int]]:
    """Trips between the outer tenths of the region: south to north, west to east, and back, in turn."""
    rng, junctions, ends = np.random.default_rng(seed), core(region), []
    for trip in range(trips):
        along = region.points[junctions, trip % 2]
        share = (along - along.min()) / np.ptp(along)
        low, high = (int(rng.choice(junctions[side])) for side in (share < 0.1, share > 0.9))
        ends.append((low, high) if trip % 4 < 2 else (high, low))
    return ends


def _reflect(town: Town, points: Array, cell: tuple[int, int]) -> Array:
    south, west, north, east = town.bounds
    corner, size = np.array([south, west]), np.array([north - south, east - west])
    inside = np.where(np.array(cell) % 2, size - (points - corner), points - corner)
    return corner + size * cell + inside


def _seam_ends(town: Town) -> tuple[Array, Array]:
    """Joins the junction nearest a seam, in each band along it, to its mirror image."""
    count, junctions, one, other = len(town.ids), core(town), [], []
    for axis, stride in ((0, COPIES), (1, 1)):
        across, along = town.points[junctions, axis], town.points[junctions, 1 - axis]
        band = np.minimum((along - along.min()) / np.ptp(along) * _SEAM_BANDS, _SEAM_BANDS - 1).astype(int)
        for cell in range(COPIES**2):
            place = cell // stride % COPIES
            if place < COPIES - 1:
                order = np.argsort(across if place % 2 else -across, kind="stable")
                nearest = junctions[order[np.unique(band[order], return_index=True)[1]]]
                one.append(nearest + cell * count)
                other.append(nearest + (cell + stride) * count)
    return np.concatenate(one), np.concatenate(other)
