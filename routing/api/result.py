"""The result that `routing.compare` returns. It adds the views for a notebook, which import slowly, on first use."""

import html
from typing import TYPE_CHECKING

from routing.comparison.result import Result
from routing.support.errors import RoutingError, quoted

if TYPE_CHECKING:
    import folium
    import geopandas

_MAP_HEIGHT = 520  # pixels, in a notebook


class Comparison(Result):
    """An annealed route beside Dijkstra's. In a notebook it shows as its map.

    Public: `status`, `annealed`, `dijkstra`, `gap`, `lower_bound`, `warnings`, and the `to_` methods.
    """

    def __init__(self, result: Result) -> None:
        vars(self).update(vars(result))

    def to_folium(self, *others: Result) -> "folium.Map":
        """A new map of the streets and routes. `others` are more results of the same trip, to draw with it."""
        from routing.report.maps import folium_map

        return folium_map(self._with(others))

    def to_geodataframe(self, *others: Result) -> "geopandas.GeoDataFrame":
        """A row for each annealed route that was found, and then Dijkstra's, in EPSG:4326."""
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
