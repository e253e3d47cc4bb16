"""A loopback server that speaks D-Wave's Solver API, and refuses what a chip would."""

import base64
import json
import os
import threading
import time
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
LIMITS = {
    "h_range": [-4.0, 4.0],
    "per_qubit_coupling_range": [-6.0, 5.0],
    "num_reads_range": [1, 500],
    "annealing_time_range": [0.5, 2000.0],
    "problem_run_duration_range": [0.0, 1_000_000.0],
    "parameters": dict.fromkeys(("num_reads", "annealing_time", "auto_scale", "label", "answer_mode"), ""),
    "problem_timing_data": mocks.qpu_problem_timing_data(),
}


class Service:
    """`fault` is "offline", "failed" or "endless". The last two start after `good_jobs` jobs."""

    def __init__(self, size):
        self.solver = mocks.qpu_pegasus_solver_data(size, name="Loopback_chip", **LIMITS)
        self.fault, self.good_jobs = None, 0
        self.jobs, self.refused, self.cancelled, self.statuses = [], [], [], {}
        self.microseconds = 0.0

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
        if fault == "endless":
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
        return status

    def _solve(self, problem):
        chip, given = self.solver["properties"], problem["params"]
        linear, quadratic = (
            np.frombuffer(base64.b64decode(problem["data"][key]), "<f8") for key in ("lin", "quad")
        )
        h = {qubit: bias for qubit, bias in zip(chip["qubits"], linear, strict=True) if not np.isnan(bias)}
        pairs = [tuple(pair) for pair in chip["couplers"] if pair[0] in h and pair[1] in h]
        bqm = dimod.BQM(h, dict(zip(pairs, quadratic, strict=True)), 0, "SPIN")
        reads, anneal = given["num_reads"], given["annealing_time"]
        used = 15_072.88 + reads * (anneal + 20.54 + 34)
        for name, values in {
            "h_range": list(h.values()),
            "extended_j_range": quadratic,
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
            return self.reply(
                "solver-definition-list",
                [{**service.solver, "status": "OFFLINE" if service.fault == "offline" else "ONLINE"}],
            )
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
        time.sleep(0.1)  # a long poll
        if jobs := parse_qs(url.query).get("id"):
            return self.reply("problems", [service.statuses[job] for job in jobs[0].split(",")])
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
def sapi_server(size=8):
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.service = Service(size)
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        address = f"http://127.0.0.1:{server.server_port}/sapi/"
        try:
            with mock.patch.dict(os.environ, DWAVE_API_ENDPOINT=address, DWAVE_API_TOKEN=TOKEN):
                yield server.service
        finally:
            server.shutdown()
