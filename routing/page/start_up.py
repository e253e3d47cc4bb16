"""What is slow to load. It loads while the browser fetches Streamlit's own front end, not before the server listens."""

import threading
from contextlib import suppress
from importlib import import_module

from routing.support.errors import RoutingError

_importing = threading.Lock()


def import_page() -> None:
    """Under a lock, as two threads that import the same libraries at once can each find the other's half made."""
    with _importing:
        import_module("routing.page.actions")
        import_module("routing.page.document")


def warm_up() -> None:
    import_page()
    from routing.comparison.run import load_kernels
    from routing.page import actions, stories, towns
    from routing.page.journey import Journey
    from routing.solve.options import Options

    with suppress(RoutingError):  # the first visitor is told
        town = towns.load(towns.home_name())
        actions.streets_json(town)
        Journey(town, stories.example_ends(town)).baseline(
            Options()
        )  # builds what the town keeps for any trip
    load_kernels()
