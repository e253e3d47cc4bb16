"""What the server keeps for one open page: its screen, and the jobs that Back can return to."""

import threading
import time
from collections import OrderedDict
from collections.abc import Hashable
from concurrent.futures import Future
from typing import TYPE_CHECKING, Any

from routing.page.faults import ForgottenError, FullError
from routing.page.jobs import Job, State, stop_all
from routing.support.errors import RoutingError

if TYPE_CHECKING:
    from routing.page.screen import Screen

MOST_VISITS = 200
_AWAY_SECONDS = 20.0  # a page that waits for a job asks after it far more often
_CLOSED_SECONDS = 180.0  # an idle page calls twice a minute, or once if its tab is hidden
_FORGOTTEN_SECONDS = 4 * 3600.0
_EARLIER_JOBS = 9  # kept beside the present ones, and beside all that were paid for


class Visit:
    def __init__(self) -> None:
        self.version = 0  # rises whenever there is news
        self.memory: dict[str, Any] = {}  # what must outlast one link, under the name of its view
        self.download_status = ""
        self.last_seen = time.monotonic()
        self.has_left = False
        self._screen: Screen | None = None
        self._turn = -1
        self._jobs: OrderedDict[Hashable, Job[Any]] = OrderedDict()  # the most recently shown last
        self._paid_links: dict[Job[Any], dict[str, str]] = {}  # where each was started
        self._next_news: Future[None] = Future()
        self._lock = threading.RLock()
        self._news_lock = threading.Lock()

    @property
    def screen(self) -> "Screen":
        if not self._screen:
            raise ForgottenError("The server has restarted, so the page is being opened again.")
        return self._screen

    @property
    def is_away(self) -> bool:
        return self.idle_seconds > _AWAY_SECONDS

    @property
    def is_open(self) -> bool:
        """A page that is being reloaded has left, but only for a moment."""
        return self.idle_seconds <= (_AWAY_SECONDS if self.has_left else _CLOSED_SECONDS)

    @property
    def idle_seconds(self) -> float:
        return time.monotonic() - self.last_seen

    @property
    def has_paid(self) -> bool:
        return bool(self._paid_links)

    def touch(self) -> None:
        self.last_seen, self.has_left = time.monotonic(), False

    def show(self, screen: "Screen", turn: int) -> None:
        """A request that a later `turn` has overtaken changes nothing."""
        with self._lock:
            if turn < self._turn:
                return
            self._turn, self._screen = turn, screen
            self._keep(screen.jobs)
            self._forget_earlier_jobs(screen.jobs)
        self.announce()

    def start_new_jobs(self) -> None:
        with self._lock:
            jobs = self._screen.jobs if self._screen else []
            self._keep(jobs)
            for job in sorted(jobs, key=lambda job: job.seconds):
                if job.is_new and not job.is_paid:
                    self.touch()  # its request may have waited long for a town
                    job.start()

    def start(self, key: str) -> None:
        """For a button alone. A second press, while the first is at work, does nothing."""
        with self._lock:
            job = self.job_with_key(key)
            if job.is_paid:
                self._paid_links.setdefault(job, self.screen.link)
            job.start()

    def kept_job(self, identity: Hashable) -> Job[Any] | None:
        """One that failed at no cost is tried again."""
        job = self._jobs.get(identity)
        return None if job and job.state == State.FAILED and not job.is_paid else job

    def job_with_key(self, key: str) -> Job[Any]:
        with self._lock:
            for job in self._jobs.values():
                if job.key == key:
                    return job
        raise RoutingError("That result is no longer kept; run it again.")

    def paid_elsewhere(self) -> list[dict[str, Any]]:
        """Paid jobs that the screen does not show, each with the link that does. The oldest is first."""
        with self._lock:
            return [
                {**job.describe(), "link": link}
                for job, link in self._paid_links.items()
                if job not in self.screen.jobs
            ]

    def news_after(self, version: int) -> Future[None] | None:
        """What to wait for; None if there is news already."""
        with self._news_lock:
            return self._next_news if version == self.version else None

    def announce(self) -> None:
        with self._news_lock:
            self.version += 1
            news, self._next_news = self._next_news, Future()
        news.set_result(None)

    def _keep(self, jobs: list[Job[Any]]) -> None:
        for job in jobs:
            self._jobs[job.identity] = job
            self._jobs.move_to_end(job.identity)

    def _forget_earlier_jobs(self, present: list[Job[Any]]) -> None:
        """Stops the unpaid jobs that are no longer shown. Keeps the last few that had ended or were stopped."""
        earlier = [job for job in self._jobs.values() if job not in present and job not in self._paid_links]
        ended = [job for job in earlier if job.state == State.DONE or job.was_stopped]
        forgotten = [job for job in earlier if job not in ended[-_EARLIER_JOBS:]]
        stop_all(forgotten)
        for job in forgotten:
            del self._jobs[job.identity]


_visits: dict[str, Visit] = {}
_visits_lock = threading.Lock()


def visit_of(name: str) -> Visit:
    """`name` is a secret that the page made up. A page that is open is never dropped to make room."""
    with _visits_lock:
        if name not in _visits:
            _make_room()
            _visits[name] = Visit()
        _visits[name].touch()
        return _visits[name]


def count_active() -> int:
    with _visits_lock:
        return sum(not visit.is_away for visit in _visits.values())


def _make_room() -> None:
    for name in [name for name, visit in _visits.items() if visit.idle_seconds > _FORGOTTEN_SECONDS]:
        del _visits[name]
    if len(_visits) < MOST_VISITS:
        return
    closed = [name for name, visit in _visits.items() if not visit.is_open]
    if not closed:
        raise FullError(
            f"This server has {MOST_VISITS} pages open, which is its limit. "
            "Yours will start by itself once another is closed."
        )
    del _visits[min(closed, key=lambda name: (_visits[name].has_paid, _visits[name].last_seen))]
