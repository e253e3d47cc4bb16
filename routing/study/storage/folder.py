"""A study's folder: one study, one process at a time, and nobody else's files overwritten."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from routing.study.storage.journal import Journal, open_journal
from routing.support.errors import RoutingError

JOURNAL = "journal.sqlite"
TABLE = "trips.csv"
ROUTES = "routes.geojson"
REPORT = "report.html"
SUMMARY = "study.json"
PLOTS = "report-plots"
OUTPUTS = (TABLE, ROUTES, REPORT, SUMMARY, PLOTS)


@contextmanager
def open_folder(folder: Path) -> Iterator[Journal]:
    with ExitStack() as stack:
        try:
            existing = [name for name in OUTPUTS if (folder / name).exists()]
            if existing and not (folder / JOURNAL).exists():
                raise RoutingError(
                    f"{folder} holds {existing[0]} but no study's journal, and it would be overwritten; "
                    "give another --out folder."
                )
            folder.mkdir(parents=True, exist_ok=True)
            stack.enter_context(FileLock(folder / ".lock", timeout=0))
        except Timeout:
            raise RoutingError(
                f"Another study is running in {folder}; wait for it, or give another --out folder."
            ) from None
        except OSError as error:
            reason = "it is a file" if isinstance(error, FileExistsError) else error.strerror or error
            raise RoutingError(f"Cannot use {folder} as a folder: {reason}; give another --out.") from None
        yield stack.enter_context(open_journal(folder / JOURNAL))
