"""Offering a job whose time is paid for: only with an account, beside its cost, and behind a button."""

from collections.abc import Callable
from typing import Any

from routing.page.jobs import QUICK_SECONDS, Job, State
from routing.page.screen import Screen
from routing.support.errors import RoutingError

_NO_ACCOUNT = "No D-Wave API token is set; run `dwave config create`, and then press Check again."


def check_account(screen: Screen) -> Job[None]:
    """It is a job, since Ocean takes a second to load. It fails if the QPU is not set up."""
    return screen.job("D-Wave account", _require_token, seconds=0.9 * QUICK_SECONDS)


def offer(described: dict[str, Any], account: Job[None], estimate: str) -> dict[str, Any]:
    """Adds to a paid job's description what its button would cost, or why it cannot be pressed."""
    if described["state"] in (State.FAILED, State.STOPPED):
        return {**described, "cost": estimate}
    if described["state"] != State.OFFERED:
        return described
    if account.state == State.DONE:
        return {**described, "cost": f"{estimate} Nothing is sent until you press."}
    message = "Looking for a D-Wave account…" if account.is_busy else account.message
    return {
        **described,
        "state": "unavailable",
        "message": message,
        "check": not account.is_busy and account.key,
    }


def _require_token(_report: Callable[[Any], None], _must_stop: Callable[[], bool]) -> None:
    from routing.samplers.chip import leap

    try:
        leap.require_token()
    except RoutingError as error:
        raise RoutingError(_NO_ACCOUNT if str(error) == leap.NO_TOKEN else str(error)) from None
