"""From a source's coordinates to degrees."""

import ast
from collections.abc import Callable

import numpy as np

from routing.network.geometry import FlatMap
from routing.support.arrays import Array
from routing.support.errors import RoutingError, quoted

Conversion = Callable[[Array], Array]  # (x, y) to (lon, lat)

ON_A_PLANE = (
    "The coordinates are not on the globe, so the network is drawn at 0°N 0°E and its metres mean nothing; "
    "name the ends by node id, or state its coordinate system."
)
_PLANE_METRES = 5_000.0
_LAYOUT_VECTORS = 3  # the first is constant


def to_degrees(name: str, crs: object) -> Conversion:
    label = str(crs or "epsg:4326").strip()
    if label.lower().removeprefix("+init=") in ("epsg:4326", "{'init': 'epsg:4326'}"):
        return lambda xy: checked_degrees(name, xy)
    import pyproj

    try:
        # Early OSMnx wrote the system as the text of a dict of PROJ parameters.
        system = pyproj.CRS(ast.literal_eval(label) if label.startswith("{'") else label)
        transformer = pyproj.Transformer.from_crs(system, "epsg:4326", always_xy=True)
    except (pyproj.exceptions.ProjError, ValueError, SyntaxError, TypeError):
        raise RoutingError(
            f"{name} has the unknown coordinate system {quoted(label)}; set 'crs' to an EPSG code."
        ) from None
    return lambda xy: checked_degrees(name, np.column_stack(transformer.transform(xy[:, 0], xy[:, 1])))


def from_plane(xy: Array) -> Conversion:
    """For points that belong to no coordinate system: it keeps their shape, at the size of a town."""
    low, high = xy.min(axis=0) / 2, xy.max(axis=0) / 2
    half_width = float((high - low).max()) or 1.0
    return lambda points: FlatMap(0, 0).unproject((points - low - high) / half_width * _PLANE_METRES)[:, ::-1]


def laid_out(ends: Array, count: int) -> Array:
    """An (x, y) for each node of a graph that has no positions, such that neighbours lie close.

    `ends` has a row of tails and one of heads. The positions are the Laplacian's lowest eigenvectors,
    so costs play no part.
    """
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import laplacian
    from scipy.sparse.linalg import eigsh

    if count <= _LAYOUT_VECTORS + 1:  # too few for the eigensolver
        angle = 2 * np.pi * np.arange(count) / count
        return np.column_stack((np.cos(angle), np.sin(angle)))
    links = coo_array((np.ones(ends.shape[1]), tuple(ends)), shape=(count, count))
    matrix = laplacian((links + links.T > 0).astype(float)).tocsc()
    random = np.random.default_rng(0)
    values, vectors = eigsh(matrix, _LAYOUT_VECTORS, sigma=-1e-6, v0=random.random(count), tol=1e-8)
    xy = vectors[:, np.argsort(values)[1:]]
    # Nodes with the same neighbours would share a point.
    return (xy / np.abs(xy).max() + random.normal(0, 0.02 / np.sqrt(count), xy.shape)).round(6)


def are_degrees(xy: Array) -> bool:
    return bool((np.abs(xy) <= (180, 90)).all())


def checked_degrees(name: str, lon_lat: Array) -> Array:
    if not np.isfinite(lon_lat).all():
        raise RoutingError(
            f"A coordinate of {name} is NaN or infinite; check its points and its coordinate system."
        )
    if not are_degrees(lon_lat):
        raise RoutingError(
            f"The coordinates of {name} are not longitudes and latitudes; state its coordinate system "
            "('crs', a .prj file, or the columns option with crs=EPSG:CODE), or convert it to EPSG:4326."
        )
    return lon_lat
