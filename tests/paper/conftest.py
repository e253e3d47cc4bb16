import io
import json
from contextlib import redirect_stdout

import pytest

from routing.cli.main import run


@pytest.fixture(scope="session")
def report():
    """What `qroute paper --json` prints."""
    with redirect_stdout(io.StringIO()) as output:
        assert run(["paper", "--json", "--seed", "1", "--network", "helsinki"]) == 0
    return json.loads(output.getvalue())


@pytest.fixture
def _known_models(report, monkeypatch):
    """Spares a test of the presentation the slow parts."""
    monkeypatch.setattr("routing.paper.example.reproduce", lambda name, *_: report[name])
    monkeypatch.setattr("routing.paper.penalties.sweep", lambda *_: report["penalties"])
    monkeypatch.setattr("routing.paper.growth.measure_growth", lambda *_: report["growth"])
