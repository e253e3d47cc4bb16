"""The made-up town that the page is served on."""

from tests.towns import HOSTILE, grid

GRAPH = grid(6, 1, one_way=0, missing=0, names=HOSTILE)
ENDS = "?from=node:0&to=node:35&seed=5"
TRIP = ENDS + "&solvers=sa"
ENDLESS = "&method=paper&reads=10000&sweeps=1000000"


def point(node):
    return GRAPH.nodes[node]["y"], GRAPH.nodes[node]["x"]


def wait_for_route(visitor, origin, destination, solver="sa"):
    """Waits for the pins and a drawn route to lie at these junctions."""
    visitor.app.wait_for_function(
        """([id, points]) => {
            const line = townMap.routes.shown.find(route => route.id === id)?.line;
            const isAt = (place, end) => townMap.map.distance(place, points[end]) < 3;
            return line && [line[0], line.at(-1)].every(isAt) &&
                townMap.pins.markers.map(pin => pin.getLatLng()).every(isAt);
        }""",
        arg=[solver, [list(point(origin)), list(point(destination))]],
    )
