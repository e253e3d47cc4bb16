"""`qroute study`."""


def study() -> None:
    """Run many trips, and write a table and a report."""
