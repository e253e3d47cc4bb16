"""Every error that a user can cause. Each message gives the cause and the mend."""

from collections.abc import Collection
from difflib import get_close_matches


class RoutingError(Exception):
    """Base of every error that a user can cause."""


class NoRouteError(RoutingError):
    """The roads allow no route between the two ends."""


class SolverError(RoutingError):
    """The solver cannot go on: it is unreachable, a job failed, or its allowance is spent."""


class AllowanceSpentError(SolverError):
    """The next job would pass the cap on QPU time."""


class DoesNotEmbedError(SolverError):
    """A model cannot be laid out on the chip."""


def quoted(value: object, limit: int = 80) -> str:
    """A user's value as it appears in a message: on one line, and cut if long."""
    text = repr(value)
    return text if len(text) <= limit else text[: limit - 2] + "…" + text[-1]


def first_line(error: BaseException) -> str:
    """A library's reason, short enough to sit inside one of our sentences."""
    lines = str(error).strip().splitlines()
    return lines[0][:200].rstrip(".") if lines else type(error).__name__


def check_choice(option: str, value: object, choices: Collection[str]) -> None:
    if isinstance(value, str) and value in choices:
        return
    close = get_close_matches(str(value).lower(), list(choices), n=1)
    hint = f" (did you mean {close[0]!r}?)" if close else ""
    raise RoutingError(f"Unknown {option} {quoted(value)}{hint}; choose from {', '.join(choices)}.")
