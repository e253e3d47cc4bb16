"""Every error reaches a visitor as a sentence."""

import logging

from routing.support.errors import RoutingError

_log = logging.getLogger(__name__)


class ForgottenError(RoutingError):
    """The server has restarted, or dropped an idle visit. The page answers by sending its link again."""


class FullError(RoutingError):
    """The server has as many open pages as it takes. The page answers by asking again a little later."""


def explain(error: Exception) -> str:
    if isinstance(error, RoutingError):
        return str(error)
    _log.error("The page met an unexpected error.", exc_info=error)
    return (
        f"qroute met an error of its own ({type(error).__name__}); try other settings, and see the terminal."
    )
