"""Results on a Folium map, with their table beside it."""

import html
import re
from collections.abc import Sequence
from typing import Any

import folium

from routing.comparison.result import Result
from routing.comparison.route import Route
from routing.network.options import WEIGHTS
from routing.network.town import Town
from routing.report import assets, replays, scene, table, words


class _Verbatim(folium.Element):
    """Text that Folium's templates never see, so that nothing in it can run as one."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self._text = text

    def render(self, **_: Any) -> str:
        return self._text


class _Drawing(folium.MacroElement):
    """Draws on the map that it is added to, in whichever figure that map is rendered."""

    def __init__(self, script: str, title: str, data: dict[str, Any]) -> None:
        super().__init__()
        self._script, self._title, self._data = script, title, assets.script_json(data)

    def render(self, **_: Any) -> str:
        figure: Any = self.get_root()
        head = f"<title>{html.escape(self._title)}</title><link rel='icon' href='data:,'>"
        head += assets.head(["report"], [assets.folder("report") / "saved.css"])
        # First, as Folium's own plugins need Leaflet.
        figure.header.add_child(_Verbatim(head), name="qroute", index=1)
        assert self._parent
        start = (
            f'import("{self._script}").then((saved) => saved.show({self._parent.get_name()}, {self._data}));'
        )
        figure.script.add_child(_Verbatim(start), name=self.get_name())
        return ""


def folium_map(results: Sequence[Result], *, miles: bool = False, colours: Sequence[str] = ()) -> folium.Map:
    """Results of one trip. Ours draws with no network; what a user adds may need Folium's other libraries."""
    colours = colours or scene.colours([scene.row_name(result.options) for result in results])
    title = f"qroute: {results[0].trip.town.name}"
    return drawn_by("report/saved.js", title, _data(results, colours, miles=miles))


def drawn_by(script: str, title: str, data: dict[str, Any]) -> folium.Map:
    """A map on which the `show` function of one of our scripts draws this data."""
    base = folium.Map(tiles=None, zoom_control=False, max_zoom=20, zoom_snap=0.25)
    base.default_js = [link for link in base.default_js if link[0] != "leaflet"]
    base.default_css = [link for link in base.default_css if link[0] != "leaflet_css"]
    base.add_child(_Drawing(script, title, data))
    return base


def offline_map(
    results: Result | Sequence[Result], *, miles: bool = False, colours: Sequence[str] = ()
) -> str:
    listed = [results] if isinstance(results, Result) else results
    return offline_document(folium_map(listed, miles=miles, colours=colours))


def offline_document(base: folium.Map) -> str:
    """One HTML document that asks for nothing else."""
    base.default_js = []
    base.default_css = []
    document = base.get_root().render()
    return re.sub(r"(?s)<style>/\*\s+\* Glyphicons.*?</style>", "", document, count=1)  # it names a CDN


def _data(results: Sequence[Result], colours: Sequence[str], *, miles: bool) -> dict[str, Any]:
    trip = results[0].trip
    town = trip.town
    baselines = table.baselines_of(results)
    figures = table.Table(baselines, results, miles=miles)
    shared = table.shared_warnings(results)
    rows: list[dict[str, Any]] = []
    for baseline in baselines:
        colour = scene.baseline_colour(baseline.trip)
        rows.append(
            _classical_row(town, baseline.title, colour, figures.baseline_figures(baseline), baseline.route)
        )
        if wrong := baseline.wrong_route:
            cells = figures.wrong_figures(baseline, wrong)
            rows.append(_classical_row(town, words.WRONG_DIJKSTRA, scene.WRONG_DIJKSTRA_COLOUR, cells, wrong))
        rows += [
            {
                "title": words.title(result.options),
                "colour": colour,
                "figures": figures.result_figures(result),
                "route": result.annealed and scene.route(town, result.annealed),
                "cutShort": table.cut_short(result),
                "notes": words.details(result),
                "warnings": [each for each in result.warnings if each not in shared],
                "replay": replays.anneal(result, miles=miles) if result.trace.frames else None,
            }
            for result, colour in zip(results, colours, strict=True)
            if result.trip.two_way == baseline.trip.two_way
        ]
    ends = trip.origin, trip.destination
    return {
        "town": scene.streets(town),
        "ends": [scene.points(town, spot.point) for spot in ends],
        "place": f"{town.place or town.name}: {WEIGHTS[trip.weight].lower()} route",
        "trip": " to ".join(words.place(spot, miles=miles) for spot in ends),
        "headline": table.headline(results),
        "speed": table.speed(baselines, results),
        "headings": figures.headings,
        "rows": rows,
        "warnings": shared,
        "rules": table.rules(baselines),
    }


def _classical_row(town: Town, title: str, colour: str, figures: list[str], route: Route) -> dict[str, Any]:
    drawn = scene.route(town, route)
    return {"title": title, "colour": colour, "figures": figures, "route": drawn, "notes": [], "warnings": []}
