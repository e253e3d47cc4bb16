"""`qroute paper`."""


def paper() -> None:
    """Recompute the paper's experiment."""
