"""What is slow to load. It loads while the browser fetches Streamlit's own front end, not before the server listens."""

import gc
import threading
from contextlib import suppress
from importlib import import_module

from routing.page import compiling
from routing.page.views import DEFAULT_VIEW, VIEWS
from routing.page.visits import Visit
from routing.support.errors import RoutingError

_importing = threading.Lock()


def import_page() -> None:
    """Under a lock, as two threads that import the same libraries at once can each find the other's half made."""
    with _importing:
        import_module("routing.page.actions")
        import_module("routing.page.document")
        VIEWS[DEFAULT_VIEW].load()


def warm_up() -> None:
    gc.disable()  # importing and compiling make many objects, and searching them takes a sixth of the time
    try:
        _load_everything()
    finally:
        gc.freeze()  # what has loaded stays for good, so later collections need not search it
        gc.enable()


def _load_everything() -> None:
    import_page()
    from routing.page import actions

    # A visit with no annealer builds all that the town keeps for any trip. The first visitor is told of any fault.
    with suppress(RoutingError):
        visit = Visit()
        actions.perform(DEFAULT_VIEW, visit, {"link": {"solvers": ""}, "turn": 0})
        actions.perform("streets", visit, {})
    compiling.load_kernels_on_two_cores()
