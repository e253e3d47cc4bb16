"""The largest inputs that are accepted. docs/files.md states them for users."""

from routing.support.errors import RoutingError

MAX_JUNCTIONS = 500_000
MAX_EDGES = 1_500_000
MAX_SHAPE_POINTS = 6_000_000
MAX_FILE_BYTES = 600_000_000
MAX_TEXT_BYTES = 300_000_000  # for the formats that are parsed whole
MAX_ARCHIVE_FILES = 10_000
MAX_PBF_BYTES = 60_000_000  # PBF packs about ten times as much into a byte
MAX_DOWNLOAD_KM2 = 5_000
MAX_SPAN_KM = 2_000


def check_count(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise RoutingError(
            f"The network has more than the limit of {limit:,} {what}; cut it to a smaller area."
        )


def check_size(name: str, size: int, limit: int | None = None) -> None:
    limit = limit or MAX_FILE_BYTES
    if size > limit:
        raise RoutingError(f"{name} is over the limit of {limit / 1e6:,.0f} MB; cut it to a smaller area.")
