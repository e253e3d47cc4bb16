"""The table of views. Each is imported only when it is opened.

A view called NAME is a subclass of `Screen`, and static/NAME/view.js with any view.html and stylesheets beside it.
"""

from pkgutil import resolve_name
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from routing.page.screen import Screen


class ViewEntry(NamedTuple):
    title: str  # on its button
    summary: str
    path: str  # module:class

    def load(self) -> type["Screen"]:
        return resolve_name(self.path)


VIEWS = {
    "compare": ViewEntry(
        title="One trip",
        summary="Quantum and classical routes, side by side",
        path="routing.page.compare.comparison:Comparison",
    ),
    "traffic": ViewEntry(
        title="Traffic",
        summary="For a crowd, the shortest route is the wrong one",
        path="routing.page.traffic_view:Traffic",
    ),
    "quantum": ViewEntry(
        title="Quantum",
        summary="Schrödinger's equation, solved on these streets",
        path="routing.page.quantum.view:Quantum",
    ),
}
DEFAULT_VIEW = "compare"
