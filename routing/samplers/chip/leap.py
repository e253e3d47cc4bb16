"""A real QPU, through Ocean's client and its usual configuration. Every wait is bounded."""

import logging
import math
import os
import re
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, wait
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, TypeVar

import dimod

from routing.samplers.chip import cost
from routing.samplers.chip.chip import Answer, Chip
from routing.support.errors import SolverError, first_line, quoted

T = TypeVar("T")

NO_TOKEN = (
    "No D-Wave API token is set; run `dwave config create` or set DWAVE_API_TOKEN, "
    "or use qpu-sim, which needs no account."
)
_JOB_SECONDS = 600.0
_CONNECT_SECONDS = 30.0
_FAREWELL_SECONDS = 3.0  # for a cancellation, and for closing the client
_QUEUED_AFTER_SECONDS = 1.0  # every job is pending for a moment
_LONG_POLL_SECONDS = 30.0  # Ocean's default; the service holds a request for this long while a job is queued
_LARGEST_FIRST = "-num_active_qubits"


def require_token() -> str:
    if not (token := _configuration().token):
        raise SolverError(NO_TOKEN)
    return str(token)


class LeapChip(Chip):
    """`sampler` is a caller's own `DWaveSampler`, which stays open. Without one, the configured chip is used."""

    simulated = False

    def __init__(self, topology: str | None, sampler: Any = None) -> None:
        self._is_ours = sampler is None
        token = require_token() if self._is_ours else sampler.client.config.token or ""
        self._watch = Watch("the QPU", token)
        with self._watch.explained():
            self._sampler = self._connect(topology) if self._is_ours else sampler
            super().__init__(
                self._sampler.solver.name, self._sampler.to_networkx_graph(), self._sampler.properties
            )
        self._watch.name = self.name
        if topology not in (None, self.topology):
            raise SolverError(f"{self.name} is not a {topology} chip; leave the topology out.")

    @property
    def is_queued(self) -> bool:
        return self._watch.is_queued

    def job_seconds(self, qubits: int, reads: int, anneal_time: float) -> float:
        try:
            return float(self._sampler.solver.estimate_qpu_access_time(qubits, reads, anneal_time)) / 1e6
        except (KeyError, ValueError):  # it publishes no timing model that the client knows
            return cost.job_seconds(
                reads, anneal_time, self.topology, self.properties.get("problem_timing_data")
            )

    def run(
        self,
        problem: dimod.BinaryQuadraticModel,
        reads: int,
        anneal_time: float,
        seed: int,
        must_stop: Callable[[], bool],
        snapshots: int = 0,
    ) -> Answer:
        offered: dict[str, Any] = {
            "num_reads": reads,
            "annealing_time": anneal_time,
            "auto_scale": False,
            "label": "qroute",
        }
        parameters = {name: value for name, value in offered.items() if name in self._sampler.parameters}

        def sample() -> Answer:
            job = self._sampler.solver.sample_bqm(problem, **parameters)
            job.result()
            used = (job.timing or {}).get("qpu_access_time")
            seconds = used / 1e6 if used else self.job_seconds(problem.num_variables, reads, anneal_time)
            return Answer(job.sampleset, seconds)

        with self._watch.explained():
            return self._watch.call(sample, [self._sampler], must_stop)

    def close(self) -> None:
        if self._is_ours:  # the client waits for its open jobs, and one of them may never end
            with suppress(Exception):
                _in_background(self._sampler.client.close).result(_FAREWELL_SECONDS)

    def _connect(self, topology: str | None) -> Any:
        from dwave.cloud.exceptions import SolverNotFoundError
        from dwave.system import DWaveSampler

        configured = _configuration()
        # An argument replaces the configured solver, so it has to repeat it.
        wanted = {"order_by": _LARGEST_FIRST, **(configured.solver or {})}
        if topology:
            wanted["topology__type__eq"] = topology
        long_poll = max(getattr(configured.polling_schedule, "wait_time", 0), _LONG_POLL_SECONDS)
        try:
            return _in_background(
                lambda: DWaveSampler(solver=wanted, request_timeout=2 * long_poll, http_retry_total=1)
            ).result(min(self._watch.patience, _CONNECT_SECONDS))
        except SolverNotFoundError:
            if not (topology and configured.solver):
                raise
            raise SolverError(
                f"The solver in Ocean's configuration, {quoted(', '.join(map(str, configured.solver.values())))}, "
                f"is offline or is not a {topology} chip; leave the topology out, or configure another solver."
            ) from None


class Watch:
    """Waits for D-Wave's jobs, cancels those that must not go on, and explains the client's errors."""

    def __init__(self, name: str, token: str = "") -> None:
        self.name = name
        self.is_queued = False
        self.patience = _patience()
        self._token = token
        self._has_said_queued = False

    def call(self, sample: Callable[[], T], samplers: Sequence[Any], must_stop: Callable[[], bool]) -> T:
        """Runs `sample` on another thread, and watches each job that these samplers send meanwhile."""
        senders = [each.solver for each in samplers if hasattr(getattr(each, "solver", None), "sample_bqm")]
        if not senders:
            return self._wait_for(_in_background(sample), [], must_stop)
        self._token = self._token or senders[0].client.config.token or ""
        jobs: list[Any] = []
        abandoned = threading.Event()

        def send(own_send: Callable[..., Any], *problem: Any, **parameters: Any) -> Any:
            if abandoned.is_set():  # a composite may still be embedding when the solve is stopped
                raise SolverError("The solve was stopped.")
            jobs.append(own_send(*problem, **parameters))
            return jobs[-1]

        def sample_watched() -> T:
            # A composite does not hand out its job, so we note it on its way to the client.
            for sender in senders:
                sender.sample_bqm = partial(send, sender.sample_bqm)
            try:
                return sample()
            finally:
                for sender in senders:
                    vars(sender).pop("sample_bqm", None)

        try:
            return self._wait_for(_in_background(sample_watched), jobs, must_stop)
        except BaseException as error:
            abandoned.set()
            for job in jobs:
                _cancel(job, senders[0].client)
            if not jobs and isinstance(error, ValueError):  # as when it finds no embedding
                raise
            with self.explained():
                raise

    def _wait_for(self, outcome: Future[T], jobs: Sequence[Any], must_stop: Callable[[], bool]) -> T:
        started = time.monotonic()
        try:
            while not wait([outcome], 0.1).done:
                waited = time.monotonic() - started
                is_pending = any(job.remote_status == "PENDING" for job in jobs)
                self.is_queued = is_pending and waited > _QUEUED_AFTER_SECONDS
                if self.is_queued and not self._has_said_queued:
                    self._has_said_queued = True
                    logging.getLogger("routing").info(
                        f"The job is queued for {self.name}. It is cancelled if it waits more than {self.patience:g} s."
                    )
                if must_stop():
                    raise SolverError(f"A job on {self.name} was stopped and cancelled; allow more time.")
                if waited > self.patience:
                    raise SolverError(
                        f"A job on {self.name} did not finish in {self.patience:g} s and was cancelled; "
                        "try later, or raise QROUTE_QPU_TIMEOUT."
                    )
        finally:
            self.is_queued = False
        return outcome.result()

    @contextmanager
    def explained(self) -> Iterator[None]:
        """The client's errors as our sentences. They are not chained, since they can hold the token."""
        from dwave.cloud import exceptions
        from dwave.cloud.api.exceptions import ResourceAccessForbiddenError, ResourceAuthenticationError

        try:
            yield
        except SolverError:
            raise
        except (ResourceAuthenticationError, ResourceAccessForbiddenError):
            raise SolverError(
                "D-Wave refused the API token; "
                "copy it again from your Leap dashboard, and check that it has QPU access."
            ) from None
        except (exceptions.SolverNotFoundError, exceptions.SolverOfflineError):
            raise SolverError(
                "The QPU is offline, or none is open to this account; try later, or see `dwave solvers --list`."
            ) from None
        except Exception as error:
            reason = str(error)
            for part in self._token.split():
                reason = re.sub(re.escape(part), "…", reason, flags=re.IGNORECASE)
            if isinstance(error, exceptions.SolverError | exceptions.InvalidProblemError):
                raise SolverError(
                    f"The QPU job failed ({first_line(Exception(reason))}); try again later."
                ) from None
            raise SolverError(
                f"D-Wave's service cannot be reached or gave no usable answer ({type(error).__name__}); "
                "check your connection with `dwave ping`."
            ) from None


def _cancel(job: Any, client: Any) -> None:
    """The job's own `cancel` does nothing once a poll has failed, though the job is still in the queue."""
    from dwave.cloud.api import Problems

    def send() -> None:
        with Problems.from_config(client.config) as problems:
            problems.cancel_problems([job.id])

    if job.id is None:
        job.cancel()
    elif job.remote_status in ("PENDING", "IN_PROGRESS"):
        with suppress(Exception):
            _in_background(send).result(_FAREWELL_SECONDS)


def _configuration() -> Any:
    from dwave.cloud.config import load_config, validate_config_v1

    try:
        return validate_config_v1(load_config())
    except Exception:  # its message can quote the line that holds the token
        raise SolverError(
            "Ocean's configuration cannot be read; "
            "check DWAVE_CONFIG_FILE and DWAVE_PROFILE, or run `dwave config create`."
        ) from None


def _patience() -> float:
    try:
        seconds = float(os.environ.get("QROUTE_QPU_TIMEOUT") or _JOB_SECONDS)
    except ValueError:
        seconds = math.nan
    if not seconds > 0:
        raise SolverError(
            "QROUTE_QPU_TIMEOUT is not a number above zero; set it to the seconds to wait for a job."
        )
    return seconds


def _in_background(call: Callable[[], T]) -> Future[T]:
    """On a thread that cannot delay our exit."""
    outcome: Future[T] = Future()

    def run() -> None:
        try:
            outcome.set_result(call())
        except Exception as error:
            outcome.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return outcome
