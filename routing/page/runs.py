"""One solver on one trip. It runs in a thread of the server, and the page asks after it."""

import secrets
import threading
from collections.abc import Callable
from enum import StrEnum, auto

from routing.comparison.result import Result
from routing.comparison.run import solve
from routing.page.faults import explain
from routing.report.table import Baseline
from routing.solve.options import Options
from routing.solve.trace import Progress
from routing.support.errors import RoutingError

_NO_ACCOUNT = "No D-Wave API token is set; run `dwave config create`."


class State(StrEnum):
    WAITING = auto()  # for its turn
    OFFERED = auto()  # its time is paid for, so it waits for its button
    UNAVAILABLE = auto()  # it would be offered, but the QPU is not set up
    RUNNING = auto()
    DONE = auto()
    FAILED = auto()
    SKIPPED = auto()  # stopped before its turn came


class Run:
    """`message` says why there is no result. `on_change` is called whenever `state` changes."""

    def __init__(
        self,
        baseline: Baseline,
        options: Options,
        *,
        on_change: Callable[[], None],
        is_abandoned: Callable[[], bool],
    ) -> None:
        self.trip = baseline.trip
        self.options = options
        self.key = secrets.token_hex(6)
        self.state = State.WAITING
        self.progress: Progress | None = None
        self.result: Result | None = None
        self.message = ""
        self.was_stopped = False
        self._dijkstra = baseline.route
        self._on_change = on_change
        self._is_abandoned = is_abandoned
        self._lock = threading.Lock()

    def take_turn(self) -> None:
        """Solves, unless that would spend QPU time. Does nothing if another thread came first."""
        if not self.options.solver_entry.is_metered:
            if self._move(State.WAITING, State.RUNNING):
                self._solve()
        elif self.state == State.WAITING:
            self.message = _qpu_obstacle()
            self._move(State.WAITING, State.UNAVAILABLE if self.message else State.OFFERED)

    def start_on_qpu(self) -> None:
        """For the button alone. A second press, while the first is at work, sends nothing."""
        if self._move(State.OFFERED, State.RUNNING):
            threading.Thread(target=self._solve, daemon=True).start()

    def stop(self) -> None:
        if not self.options.solver_entry.is_metered and self._move(State.WAITING, State.SKIPPED):
            self.was_stopped = True
        elif self.state == State.RUNNING:
            self.was_stopped = True
            self._on_change()

    def _move(self, before: State, after: State) -> bool:
        with self._lock:
            if self.state != before:
                return False
            self.state = after
        self._on_change()
        return True

    def _solve(self) -> None:
        try:
            result = solve(self.trip, self.options, progress=self._note, stop=self._must_stop, record=True)
            result.dijkstra = self._dijkstra  # so that every row and every download gives Dijkstra one time
            self.result = result
        except Exception as error:
            self.message = "Stopped before it found a route." if self.was_stopped else explain(error)
        self._move(State.RUNNING, State.DONE if self.result else State.FAILED)

    def _note(self, progress: Progress) -> None:
        self.progress = progress

    def _must_stop(self) -> bool:
        self.was_stopped = self.was_stopped or self._is_abandoned()
        return self.was_stopped


def _qpu_obstacle() -> str:
    from routing.samplers.chip import leap

    try:
        leap.require_token()
    except RoutingError as error:
        return _NO_ACCOUNT if str(error) == leap.NO_TOKEN else str(error)
    return ""
