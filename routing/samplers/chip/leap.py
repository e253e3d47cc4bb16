"""A real QPU, through Ocean's client and its usual configuration. Every wait is bounded."""

import os
import re
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import dimod

from routing.samplers.chip import cost
from routing.samplers.chip.chip import Answer, Chip
from routing.support.errors import SolverError, first_line

NO_TOKEN = (
    "No D-Wave API token is set; run `dwave config create` or set DWAVE_API_TOKEN, "
    "or use qpu-sim, which needs no account."
)
_JOB_SECONDS = 60.0
_REQUEST_SECONDS = 15.0


def require_token() -> str:
    from dwave.cloud.config import load_config

    try:
        token = load_config().get("token")
    except Exception:  # its message can quote the line that holds the token
        raise SolverError(
            "Ocean's configuration cannot be read; "
            "check DWAVE_CONFIG_FILE and DWAVE_PROFILE, or run `dwave config create`."
        ) from None
    if not token:
        raise SolverError(NO_TOKEN)
    return token


class LeapChip(Chip):
    simulated = False

    def __init__(self, topology: str | None) -> None:
        from dwave.system import DWaveSampler

        self._token = require_token()
        try:
            self._patience = float(os.environ.get("QROUTE_QPU_TIMEOUT") or _JOB_SECONDS)
        except ValueError:
            raise SolverError(
                "QROUTE_QPU_TIMEOUT is not a number; set it to the seconds to wait for a job."
            ) from None
        wanted = {"solver": {"topology__type": topology}} if topology else {}
        with self._explained():
            timeout = min(self._patience, _REQUEST_SECONDS)
            self._sampler = DWaveSampler(request_timeout=timeout, http_retry_total=1, **wanted)
            super().__init__(
                self._sampler.solver.name, self._sampler.to_networkx_graph(), self._sampler.properties
            )

    def job_seconds(self, qubits: int, reads: int, anneal_time: float) -> float:
        try:
            return float(self._sampler.solver.estimate_qpu_access_time(qubits, reads, anneal_time)) / 1e6
        except (KeyError, ValueError):  # it publishes no timing model that the client knows
            return cost.job_seconds(reads, anneal_time)

    def run(
        self,
        problem: dimod.BinaryQuadraticModel,
        reads: int,
        anneal_time: float,
        seed: int,
        must_stop: Callable[[], bool],
    ) -> Answer:
        offered: dict[str, Any] = {
            "num_reads": reads,
            "annealing_time": anneal_time,
            "auto_scale": False,
            "label": "qroute",
        }
        parameters = {name: value for name, value in offered.items() if name in self._sampler.parameters}
        deadline = time.monotonic() + self._patience
        with self._explained():
            job = self._sampler.solver.sample_bqm(problem, **parameters)
            while not job.wait(0.1):
                if must_stop() or time.monotonic() > deadline:
                    job.cancel()
                    raise SolverError(
                        f"A job on {self.name} did not finish in {self._patience:g} s and was cancelled; "
                        "try later, or raise QROUTE_QPU_TIMEOUT."
                    )
            job.result()
            used = (job.timing or {}).get("qpu_access_time")
            seconds = used / 1e6 if used else self.job_seconds(problem.num_variables, reads, anneal_time)
            return Answer(job.sampleset, seconds)

    def close(self) -> None:
        def close_quietly() -> None:
            with suppress(Exception):
                self._sampler.client.close()

        # The client waits for its open jobs, and one of them may never end.
        closing = threading.Thread(target=close_quietly, daemon=True)
        closing.start()
        closing.join(2)

    @contextmanager
    def _explained(self) -> Iterator[None]:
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
