"""A study from start to finish."""

import json
import logging
import math
import secrets
from collections.abc import Callable, Collection, Generator, Iterable, Iterator, Sequence
from contextlib import closing
from functools import partial
from importlib import import_module
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from routing.network.town import Town
from routing.solve import estimate
from routing.solve.options import Options
from routing.study.inputs.settings import check_count
from routing.study.inputs.trips import RandomTrips, Request, check_random_trips, read_trips
from routing.study.reporting.exports import write_routes, write_table
from routing.study.reporting.summary import summarise
from routing.study.running.backlog import Backlog
from routing.study.running.local import MAX_WORKERS, run_locally
from routing.study.running.payload import Payload
from routing.study.storage import folder, resuming
from routing.study.storage.journal import Journal
from routing.study.storage.record import Record, command_line, make_record
from routing.study.storage.rows import Job, Outcome
from routing.support.cores import usable_cores
from routing.support.errors import RoutingError, SolverError, quoted
from routing.support.files import write_text

FORMAT_VERSION = 1
_log = logging.getLogger("routing")


def run_study(
    town: Town,
    trips: int | Path,
    settings: Sequence[Options],
    out: Path,
    *,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    qpu_total: float | None = None,
    progress: Callable[[int, int], object] | None = None,
    town_flags: dict[str, str | None] | None = None,
    left_out: Collection[str] = (),
    writes_files: bool = True,
) -> dict[str, Any]:
    """Run or resume the study in `out`, write its files, and return its summary.

    `progress` is given the rows done and the rows in all. `town_flags` load the town, in the recorded
    command; without them there is none. `left_out` names options that were left to their defaults, which a study
    from an earlier release takes from its record. If the QPU fails or its cap is reached, the summary's `stopped`
    says so and the rest stay undone.
    """
    seed = Options(seed=seed).seed
    _check(settings, workers, scheduler, qpu_total)
    if isinstance(trips, int):
        check_random_trips(town, trips, turn_rules=_obeys_rules(settings))
    elif trips.resolve() == (out / folder.TABLE).resolve():
        raise RoutingError(f"The study would overwrite {trips}, its own input; give another --out folder.")
    asked = trips if isinstance(trips, int) else read_trips(trips, town)
    count = asked if isinstance(asked, int) else len(asked)
    if qpu_total is None and (metered := [each for each in settings if each.solver_entry.is_metered]):
        seconds = count * sum(map(estimate.trip_seconds, metered))
        raise RoutingError(
            f"This study would use about {seconds:,.2f} s of QPU time; give --qpu-total SECONDS as its cap."
        )
    with folder.open_folder(out) as journal:
        kept = journal.record
        if seed is None:
            seed = kept["seed"] if kept else secrets.randbelow(2**31)
        if kept:
            town = resuming.town_as_begun(kept, town)
            settings = resuming.settings_as_begun(kept, settings, left_out)
        command = None
        if town_flags:
            command = command_line(
                settings, town_flags=town_flags, trips=trips, seed=seed, out=out, qpu_total=qpu_total
            )
        record = make_record(town, asked, settings, seed=seed, command=command)
        total = count * len(settings)
        obstacle = None
        if kept:
            resuming.check_same_study(kept, record, out)
            obstacle = resuming.why_no_more_rows(kept, record)
            record = _resume(kept, record, done=journal.count(), total=total, obstacle=obstacle)
        journal.begin(record)
        if obstacle:
            stopped = obstacle if journal.count() < total else None
        else:
            requests = (
                RandomTrips(town, count=asked, seed=seed, turn_rules=_obeys_rules(settings))
                if isinstance(asked, int)
                else asked
            )
            batches = _run(
                Payload(town=town, settings=settings, seed=seed),
                requests,
                journal,
                count=count,
                workers=workers,
                scheduler=scheduler,
                qpu_total=qpu_total or 0.0,
            )
            stopped = _store(batches, journal, total, progress or (lambda *_: None))
        summary = summarise(journal, record, stopped)
        if writes_files:
            _write_files(out, town, journal, record, summary)
    return summary


def _obeys_rules(settings: Sequence[Options]) -> bool:
    return any(setting.turn_rules for setting in settings)


def _resume(kept: Record, asked: Record, *, done: int, total: int, obstacle: str | None) -> Record:
    record = resuming.resumed_record(kept, asked, rows_done=done, adds_rows=done < total and not obstacle)
    _log.info("Resuming: %s of %s rows are done already.", f"{done:,}", f"{total:,}")
    if releases := resuming.describe_releases(record):
        _log.warning(releases)
    if obstacle and done == total:
        _log.warning(obstacle)
    return record


def _check(
    settings: Sequence[Options], workers: int | None, scheduler: str | None, cap: float | None
) -> None:
    check_count(len(settings))
    if any(setting.seed is not None for setting in settings):
        raise RoutingError("A setting has a seed, but each trip gets its own; give the seed to the study.")
    if any(setting.budget == 0 for setting in settings):
        raise RoutingError(
            "A budget of 0 holds no model; give a number of variables, or none for the default."
        )
    if workers is not None and not (isinstance(workers, Integral) and 1 <= workers <= MAX_WORKERS):
        raise RoutingError(f"The number of workers is {quoted(workers)}; give 1 to {MAX_WORKERS}.")
    if workers and scheduler:
        raise RoutingError("A cluster has its own workers; give --workers or --scheduler, not both.")
    if cap is not None and not (isinstance(cap, Real) and 0 < cap < math.inf):
        raise RoutingError(f"The QPU total is {quoted(cap)}; give a number of seconds above zero.")


def _run(
    payload: Payload,
    requests: Iterable[Request],
    journal: Journal,
    *,
    count: int,
    workers: int | None,
    scheduler: str | None,
    qpu_total: float,
) -> Generator[list[Outcome], None, None]:
    left = {number: count - journal.count(number) for number in range(1, len(payload.settings) + 1)}
    metered = [
        number for number in left if left[number] and payload.settings[number - 1].solver_entry.is_metered
    ]
    free = [number for number in left if left[number] and number not in metered]
    if metered:
        seconds = sum(
            left[number] * estimate.trip_seconds(payload.settings[number - 1]) for number in metered
        )
        _log.info(
            f"Estimated QPU access time for the study: about {seconds:,.2f} s, "
            f"capped at {qpu_total:g} s, of which {journal.qpu_seconds:,.2f} s are used."
        )
    if backlog := Backlog(_undone(requests, free, journal), sum(left[number] for number in free)):
        if scheduler:
            from routing.study.running.cluster import run_on_cluster

            yield from run_on_cluster(payload, backlog, scheduler)
        else:
            load_plotting = partial(import_module, "routing.study.reporting.report")
            yield from run_locally(
                payload, backlog, workers=workers or usable_cores(), meanwhile=load_plotting
            )
    if metered:
        from routing.study.running.metered import run_metered

        yield from run_metered(payload.worker(), _undone(requests, metered, journal), journal, qpu_total)


def _undone(requests: Iterable[Request], settings: list[int], journal: Journal) -> Iterator[Job]:
    for request in requests:
        done = journal.settings_done(request.number)
        yield from (Job(request, setting) for setting in settings if setting not in done)


def _store(
    batches: Generator[list[Outcome], None, None],
    journal: Journal,
    total: int,
    progress: Callable[[int, int], object],
) -> str | None:
    """Adds each batch to the journal. Returns why the QPU stopped early, if it did."""
    done = journal.count()
    progress(done, total)
    try:
        with closing(batches):
            for outcomes in filter(None, batches):
                journal.add(outcomes)
                done += len(outcomes)
                progress(done, total)
    except SolverError as error:
        return str(error)
    return None


def _write_files(out: Path, town: Town, journal: Journal, record: Record, summary: dict[str, Any]) -> None:
    from routing.study.reporting.report import write_report

    write_table(out / folder.TABLE, journal, record["options"])
    write_routes(out / folder.ROUTES, journal, record["options"])
    write_report(out, town, journal, record, summary)
    whole = {"version": FORMAT_VERSION, **record, "summary": summary}
    write_text(out / folder.SUMMARY, json.dumps(whole, indent=2, allow_nan=False) + "\n")
