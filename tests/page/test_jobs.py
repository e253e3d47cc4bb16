"""The queue that every visitor shares, with work that ends when the test says so."""

import threading
import time

import pytest

from routing.page import jobs
from routing.page.jobs import Job, State
from routing.page.visits import Visit
from routing.support.errors import RoutingError

SLOW, QUICK = 60.0, 0.01


class Work:
    def __init__(self):
        self.may_end = threading.Event()
        self.starts = 0

    def __call__(self, report, must_stop):
        self.starts += 1
        while not self.may_end.wait(0.002):
            if must_stop():
                return "so far"
        return "whole"


@pytest.fixture
def start(monkeypatch):
    monkeypatch.setattr(jobs, "_pool", jobs._Pool())
    started = []

    def start(work=None, *, visit=None, seconds=SLOW, is_paid=False):
        work = work or Work()
        started.append(Job(visit or Visit(), work, work, seconds=seconds, is_paid=is_paid))
        started[-1].start()
        return started[-1]

    yield start
    jobs.stop_all(started)
    wait_until(lambda: not any(job.is_busy for job in started))


def wait_until(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.002)


def test_the_pool_is_bounded_and_each_visitor_is_told_their_place(start):
    slow = [start() for _ in range(30)]
    running = [job for job in slow if job.state == State.RUNNING]
    waiting = slow[len(running) :]
    assert 2 <= len(running) <= 4
    assert [job.message for job in waiting] == [
        f"Waiting its turn: number {place} in the queue." for place in range(1, len(waiting) + 1)
    ]
    running[0].work.may_end.set()
    wait_until(lambda: waiting[0].state == State.RUNNING)
    assert "number 1 in" in waiting[1].message


def test_quick_work_passes_slow_work(start):
    slow = [start() for _ in range(8)]
    quick = [start(seconds=QUICK) for _ in range(3)]
    assert [job.state for job in quick] == [State.RUNNING, State.RUNNING, State.WAITING]
    assert "number 1 in" in quick[2].message
    assert slow[-1].state == State.WAITING


def test_one_visitors_jobs_take_one_slot(start):
    visit = Visit()
    mine = [start(visit=visit) for _ in range(3)]
    assert [job.state for job in (*mine, start())] == ["running", "waiting", "waiting", "running"]


def test_identical_work_is_done_once_and_goes_on_while_anyone_wants_it(start):
    work = Work()
    first, second = start(work), start(work)
    first.stop()
    assert (first.state, second.state) == (State.STOPPED, State.RUNNING)
    work.may_end.set()
    wait_until(lambda: second.state == State.DONE)
    assert (second.result, start(work).result, work.starts) == ("whole", "whole", 1)


def test_a_stopped_job_keeps_what_it_had_and_is_given_to_nobody_else(start):
    work = Work()
    stopped = start(work)
    stopped.stop()
    wait_until(lambda: stopped.state == State.DONE)
    assert (stopped.result, stopped.was_stopped) == ("so far", True)
    assert start(work).result is None


def test_work_stops_when_its_visitor_leaves_unless_it_is_paid_for(start):
    free, paid = start(), start(is_paid=True)
    for job in (paid, free):
        job.owner.last_seen -= 21
    wait_until(lambda: free.state == State.DONE)
    paid.work.may_end.set()
    wait_until(lambda: paid.state == State.DONE)
    assert (free.result, paid.result) == ("so far", "whole")


def test_paid_work_is_never_shared_nor_started_twice(start):
    work = Work()
    first, second = start(work, is_paid=True), start(work, is_paid=True)
    first.start()
    work.may_end.set()
    wait_until(lambda: first.state == second.state == State.DONE)
    first.start()
    assert (first.state, work.starts) == (State.DONE, 2)


def test_a_failure_is_a_sentence_and_can_be_tried_again(start):
    faults = ["The chip is offline; try later."]

    def work(report, must_stop):
        if faults:
            raise RoutingError(faults.pop())
        return "whole"

    job = start(work)
    wait_until(lambda: job.state == State.FAILED)
    assert job.message == "The chip is offline; try later."
    job.start()
    wait_until(lambda: job.result == "whole")


def test_endless_work_gives_way_only_when_another_visitor_waits(start, monkeypatch):
    monkeypatch.setattr(jobs, "_LONGEST_TURN_SECONDS", 0.0)
    endless = [start() for _ in range(jobs._SLOW_SLOTS)]
    time.sleep(0.05)
    assert all(job.state == State.RUNNING for job in endless)
    newcomer = start()
    wait_until(lambda: newcomer.state == State.RUNNING)
    assert any("other visitors were waiting" in job.message for job in endless)
