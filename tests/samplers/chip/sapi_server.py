"""A loopback server that speaks D-Wave's Solver API, and refuses what a chip would."""

import base64
import json
import os
import random
import threading
import time
import uuid
import zlib
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from unittest import mock
from urllib.parse import parse_qs, urlsplit

import dimod
import neal
import numpy as np
from dwave.cloud.testing import mocks

TOKEN = "DEV-0123456789abcdefSECRET"
_LONG_POLL = 30
LIMITS = {
    "h_range": [-4.0, 4.0],
    "per_qubit_coupling_range": [-6.0, 5.0],
    "num_reads_range": [1, 500],
    "annealing_time_range": [0.5, 2000.0],
    "problem_run_duration_range": [0.0, 1_000_000.0],
    "parameters": dict.fromkeys(("num_reads", "annealing_time", "auto_scale", "label", "answer_mode"), ""),
}


def chip(name, topology="pegasus", size=8, missing=0.0, load=0.0, programming=15_072.88):
    """A share of its qubits and couplers is `missing`, and as many qubits again have lost every coupler."""
    describe = mocks.qpu_pegasus_solver_data if topology == "pegasus" else mocks.qpu_zephyr_solver_data
    timing = {**mocks.qpu_problem_timing_data(), "typical_programming_time": programming}
    solver = describe(size, name=name, problem_timing_data=timing, **LIMITS)
    rng, properties = random.Random(0), solver["properties"]
    properties["qubits"] = [qubit for qubit in properties["qubits"] if rng.random() >= missing]
    coupled = {qubit for qubit in properties["qubits"] if rng.random() >= missing}
    properties["couplers"] = [
        pair for pair in properties["couplers"] if coupled.issuperset(pair) and rng.random() >= missing
    ]
    return {**solver, "avg_load": load}


class Service:
    """`fault` is "offline", "failed", "endless" or "lost". All but the first start after `good_jobs` jobs.

    The first job waits `queue_seconds`. As at D-Wave, a question about a waiting job is held until it ends.
    """

    def __init__(self):
        self.solvers = [chip("Loopback_chip")]
        self.fault, self.good_jobs, self.queue_seconds = None, 0, 0.0
        self.jobs, self.problems, self.refused, self.cancelled, self.statuses = [], [], [], [], {}
        self.microseconds = 0.0
        self.queue_ends = 0.0
        self.closing = threading.Event()

    def status(self, job, wait=0.0):
        deadline = time.monotonic() + wait
        while self._is_waiting(job) and time.monotonic() < deadline and not self.closing.wait(0.02):
            pass
        if self._is_waiting(job):
            known = {key: value for key, value in self.statuses[job].items() if key != "answer"}
            return {**known, "status": "PENDING", "solved_on": None}
        return self.statuses[job]

    def _is_waiting(self, job):
        status = self.statuses[job]["status"]
        return status == "PENDING" or (status == "COMPLETED" and time.monotonic() < self.queue_ends)

    def submit(self, problem):
        self.jobs.append(problem["params"])
        status = {
            "id": f"job-{len(self.jobs)}",
            "type": problem["type"],
            "solver": problem["solver"],
            "label": None,
        }
        status |= {"submitted_on": "2026-01-01T00:00:00Z", "solved_on": "2026-01-01T00:00:01Z"}
        fault = self.fault if len(self.jobs) > self.good_jobs else None
        if fault in ("endless", "lost"):
            status |= {"status": "PENDING", "solved_on": None}
        elif fault == "failed":
            status |= {"status": "FAILED", "error_message": f"Internal error for {TOKEN}"}
        else:
            try:
                status |= {"status": "COMPLETED", "answer": self._solve(problem)}
            except ValueError as broken:
                self.refused.append(str(broken))
                status |= {"status": "FAILED", "error_message": str(broken)}
        self.statuses[status["id"]] = status
        if len(self.jobs) == 1:
            self.queue_ends = time.monotonic() + self.queue_seconds
        return self.status(status["id"])

    def _solve(self, problem):
        [solver] = [each for each in self.solvers if each["identity"]["name"] == problem["solver"]["name"]]
        chip, given = solver["properties"], problem["params"]
        linear, quadratic = (
            np.frombuffer(base64.b64decode(problem["data"][key]), "<f8") for key in ("lin", "quad")
        )
        h = {qubit: bias for qubit, bias in zip(chip["qubits"], linear, strict=True) if not np.isnan(bias)}
        pairs = [tuple(pair) for pair in chip["couplers"] if pair[0] in h and pair[1] in h]
        bqm = dimod.BQM(h, dict(zip(pairs, quadratic, strict=True)), 0, "SPIN")
        self.problems.append(bqm)
        reads, anneal = given["num_reads"], given.get("annealing_time", 20)
        used = chip["problem_timing_data"]["typical_programming_time"] + reads * (anneal + 20.54 + 34)
        if given.get("auto_scale", True):
            bqm.normalize(0.99, 0.4)
        for name, values in {
            "h_range": list(bqm.linear.values()),
            "extended_j_range": list(bqm.quadratic.values()),
            "per_qubit_coupling_range": [sum(bqm.adj[qubit].values()) for qubit in h],
            "num_reads_range": [reads],
            "annealing_time_range": [anneal],
            "problem_run_duration_range": [used],
        }.items():
            if not all(chip[name][0] <= value <= chip[name][1] for value in values):
                raise ValueError(f"outside {name}")
        self.microseconds += used
        answer = (
            neal.SimulatedAnnealingSampler()
            .sample(bqm, num_reads=reads, num_sweeps=300, beta_range=(0.4, 8), seed=len(self.jobs))
            .aggregate()
        )
        bits = answer.record.sample[:, [answer.variables.index(qubit) for qubit in h]] > 0
        arrays = {
            "active_variables": np.array(list(h), "<i4"),
            "energies": answer.record.energy.astype("<f8"),
            "num_occurrences": answer.record.num_occurrences.astype("<i4"),
            "solutions": np.packbits(bits, axis=1),
        }
        encoded = {name: base64.b64encode(array.tobytes()).decode() for name, array in arrays.items()}
        return {
            "format": "qp",
            "num_variables": max(chip["qubits"]) + 1,
            "timing": {"qpu_access_time": used},
            **encoded,
        }


class _Handler(BaseHTTPRequestHandler):
    def answer(self):
        service, url = self.server.service, urlsplit(self.path)
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        if self.headers.get("X-Auth-Token") != TOKEN:
            return self.reply("problem", {"error_msg": f"Bad token {self.headers.get('X-Auth-Token')}"}, 401)
        if "solvers" in url.path:
            status = "OFFLINE" if service.fault == "offline" else "ONLINE"
            solvers = {each["identity"]["name"]: {**each, "status": status} for each in service.solvers}
            if (name := url.path.rstrip("/").rpartition("/")[2]) in solvers:
                return self.reply("solver-definition", solvers[name])
            return self.reply("solver-definition-list", list(solvers.values()))
        if self.command == "POST":
            problems = json.loads(
                zlib.decompress(body) if self.headers.get("Content-Encoding") == "deflate" else body
            )
            return self.reply("problems", [service.submit(problem) for problem in problems])
        if self.command == "DELETE":
            service.cancelled += json.loads(body)
            for job in json.loads(body):
                service.statuses[job]["status"] = "CANCELLED"
            return self.reply("problems", [service.statuses[job] for job in json.loads(body)])
        if service.fault == "lost":
            return self.reply("problems", {"error_msg": "No such problem"}, 404)
        if jobs := parse_qs(url.query).get("id"):
            return self.reply("problems", [service.status(job, _LONG_POLL) for job in jobs[0].split(",")])
        return self.reply("problem", service.statuses[url.path.rstrip("/").rpartition("/")[2]])

    do_GET = do_POST = do_DELETE = answer

    def reply(self, kind, content, status=200):
        body = json.dumps(content).encode()
        self.send_response(status)
        self.send_header("Content-Type", f"application/vnd.dwave.sapi.{kind}+json; version=3.0.0")
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@contextmanager
def sapi_server():
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.service = Service()
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        # Ocean keeps an address's solvers on disk for an hour, and ports are reused.
        address = f"http://127.0.0.1:{server.server_port}/{uuid.uuid4().hex}/sapi/"
        try:
            with mock.patch.dict(os.environ, DWAVE_API_ENDPOINT=address, DWAVE_API_TOKEN=TOKEN):
                yield server.service
        finally:
            server.service.closing.set()
            server.shutdown()
