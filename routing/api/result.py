"""The result that `routing.compare` returns. It adds the views for a notebook, which import slowly, on first use."""

import html
from functools import cached_property
from typing import TYPE_CHECKING

from routing.comparison.result import Result
from routing.support.errors import RoutingError, quoted

if TYPE_CHECKING:
    import folium
    import geopandas
    import pandas

    from routing.api.reads import SampledPiece

_MAP_HEIGHT = 520  # pixels, in a notebook


class Comparison(Result):
    """An annealed route beside Dijkstra's. In a notebook it shows as its map.

    Attributes
    ----------
    status : {"found", "not_found"}
    annealed : Route or None
        With its `nodes`, its `cost`, and the `seconds` that it took to find. None if no sample held a route.
    dijkstra : Route
        The best route. Where some cost is negative, it is Bellman-Ford's.
    baseline_name : {"Dijkstra", "Bellman-Ford"}
    plain_dijkstra : Route or None
        The dearer route that Dijkstra's algorithm gives, if negative costs lead it astray.
    gap : float or None
        How much the annealed cost is above the best, as a share of the best.
    lower_bound : float or None
        A cost that no route is below, found without the baseline.
    warnings : list of str
    """

    def __init__(self, result: Result) -> None:
        vars(self).update(vars(result))

    @cached_property
    def pieces(self) -> "list[SampledPiece]":
        """Each piece's `model`, `sampleset` and `embedding`, as Ocean's objects. It needs `keep_reads=True`."""
        from routing.api.reads import sampled_pieces

        return sampled_pieces(self)

    def reads_table(self) -> "pandas.DataFrame":
        """A row for each read. It needs `keep_reads=True`.

        Returns
        -------
        pandas.DataFrame
            With `piece`, `kind`, `round`, `energy`, `cost`, `optimal` and `broken_chains`. `cost` is that of the whole
            route, and is missing if the read holds none. `broken_chains` is a share, and is missing off a chip.
        """
        from routing.api.reads import reads_table

        return reads_table(self)

    def to_folium(self, *others: Result) -> "folium.Map":
        """A new `folium.Map` of the streets and routes.

        Parameters
        ----------
        *others : Comparison
            More results of the same trip, to show with it. One of another trip raises RoutingError.
        """
        from routing.report.maps import folium_map

        return folium_map(self._with(others))

    def to_geodataframe(self, *others: Result) -> "geopandas.GeoDataFrame":
        """A row for each annealed route that was found, and then the baseline's, in EPSG:4326.

        Parameters
        ----------
        *others : Comparison
            More results of the same trip, to show with it. One of another trip raises RoutingError.
        """
        import geopandas

        from routing.report.exports import route_features

        return geopandas.GeoDataFrame.from_features(route_features(self._with(others)), crs="EPSG:4326")

    def _repr_html_(self) -> str:
        from routing.report.maps import offline_map

        return (
            f'<iframe title="Map of the routes" srcdoc="{html.escape(offline_map(self))}" '
            f'style="width: 100%; height: {_MAP_HEIGHT}px; border: 0"></iframe>'
        )

    def _with(self, others: tuple[Result, ...]) -> list[Result]:
        for other in others:
            if not (isinstance(other, Result) and _question(other) == _question(self)):
                raise RoutingError(
                    f"{quoted(other)} is not a result of this trip; "
                    "give results with the same town, ends, weight and turn rules."
                )
        return [self, *others]


def _question(result: Result) -> tuple[object, ...]:
    """What must be equal for results to share one Dijkstra."""
    trip = result.trip
    return (
        trip.town.fingerprint,
        trip.origin.point,
        trip.destination.point,
        result.options.weight,
        result.options.turn_rules,
    )
