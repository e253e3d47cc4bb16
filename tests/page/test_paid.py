"""The real QPU's row, against a stand-in for D-Wave's service on loopback."""

import json
import re
from pathlib import Path
from xml.etree import ElementTree

import dimod
import pytest
from playwright.sync_api import expect

from tests.page.streets import ENDS, point, wait_for_route
from tests.samplers.chip.sapi_server import TOKEN

TITLE = "Quantum annealer"


@pytest.fixture(autouse=True)
def _mended(qpu):
    yield
    qpu.fault, qpu.queue_ends = None, 0.0


def test_the_qpu_runs_only_on_its_button(visitor, qpu):
    jobs = len(qpu.jobs)
    visitor.open(ENDS + "&solvers=qpu").settled()
    expect(visitor.row("qpu")).to_contain_text("Estimated QPU access time")
    visitor.press("Run again")
    visitor.press("Swap")
    expect(visitor.settled().row("qpu")).to_contain_text("Estimated QPU access time")
    assert len(qpu.jobs) == jobs

    visitor.app.get_by_role("button", name="Run on the QPU").dblclick()
    expect(visitor.row("qpu").locator(".figures")).to_be_visible()
    result = visitor.result()
    assert (result["qpu"]["simulated"], result["qpu"]["submissions"]) == (False, len(qpu.jobs) - jobs)
    assert TOKEN not in visitor.app.content() + visitor.page.url

    visitor.press("Run again")
    expect(visitor.row("qpu")).to_contain_text("Estimated QPU access time")
    visitor.page.evaluate("history.back()")
    expect(visitor.row("qpu").locator(".figures")).to_be_visible()
    assert result["qpu"]["submissions"] == len(qpu.jobs) - jobs


def test_a_qpu_row_fills_every_tab_and_every_download(visitor, visit, qpu, tmp_path):
    used = qpu.microseconds
    visitor.open(ENDS + "&solvers=qpu,sa&seed=6").settled().press("Run on the QPU")
    expect(visitor.row("qpu").locator(".figures")).to_be_visible()
    result = visitor.result()  # no solver is chosen, so it is the one that was paid for
    assert result["solver"] == "qpu"
    assert result["qpu"]["access_seconds"] == pytest.approx((qpu.microseconds - used) / 1e6)

    expect(visitor.view("Variables")).to_contain_text(f"became {result['qubo']['variables']} variables")
    expect(visitor.view("Spins")).to_contain_text("this read's route is")
    expect(visitor.view("Chip")).to_contain_text(re.compile("The model on the chip.*Loopback_chip.* used "))
    expect(visitor.view("Energies").locator("rect[data-reads]").first).to_be_visible()
    expect(visitor.view("Replay")).to_contain_text("is a finished read")
    expect(visitor.view("Streets")).to_contain_text(f"In all{result['annealed']['length']:.0f} m")
    expect(visitor.field("Solver shown")).to_have_value("qpu")

    files = {name: visitor.download(name) for name in ("GeoJSON", "GPX", "Model", "Offline map")}
    assert files["GPX"].suggested_filename == "grid-qpu-seed6-route.gpx"
    text = {name: Path(file.path()).read_text() for name, file in files.items()}
    annealed = json.loads(text["GeoJSON"])["features"][0]["properties"]
    assert (annealed["solver"], annealed["cost"]) == ("qpu", result["annealed"]["cost"])
    assert "qpu" in ElementTree.fromstring(text["GPX"]).findtext("{*}trk/{*}name")
    assert len(dimod.BQM.from_serializable(json.loads(text["Model"]))) == result["qubo"]["variables"]
    assert not any(TOKEN in each for each in text.values())
    files["Offline map"].save_as(tmp_path / "map.html")
    saved = visit((tmp_path / "map.html").as_uri())
    expect(saved.app.locator(".entry").nth(1)).to_contain_text(re.compile(f"^{TITLE}.*Loopback_chip"))


def test_a_click_during_a_paid_run_neither_stops_nor_loses_it(visitor, qpu):
    jobs, cancelled = len(qpu.jobs), len(qpu.cancelled)
    qpu.queue_ends = float("inf")
    visitor.open(ENDS + "&solvers=qpu&seed=7").settled().press("Run on the QPU")
    expect(visitor.row("qpu")).to_contain_text("Waiting in D-Wave's queue")
    visitor.click(point(8))
    expect(visitor.headline).to_have_text("Choose the destination")
    expect(visitor.app.locator("#alerts")).to_contain_text("QPU run is still going")
    qpu.queue_ends = 0.0
    expect(visitor.app.locator("#alerts")).to_contain_text("QPU run has ended, and is kept")
    visitor.press("Show it")
    wait_for_route(visitor, 0, 35, "qpu")
    result = visitor.result()
    assert (result["stopped"], result["qpu"]["submissions"]) == (None, len(qpu.jobs) - jobs)
    assert len(qpu.cancelled) == cancelled


def test_a_failed_qpu_row_can_be_tried_again(visitor, qpu):
    qpu.fault = "failed"
    visitor.open(ENDS + "&solvers=qpu&seed=8").settled().press("Run on the QPU")
    expect(visitor.row("qpu").locator(".notice")).to_contain_text("Estimated QPU access time")
    qpu.fault = None
    visitor.press("Try again on the QPU")
    expect(visitor.route("qpu")).to_be_attached()


@pytest.mark.parametrize("ends", ["from=node:7&to=node:7", "from=node:0&to=node:1"])
def test_the_qpu_gets_no_credit_for_a_trip_with_nothing_to_choose(visitor, ends):
    visitor.open(f"?{ends}&solvers=qpu").settled().press("Run on the QPU")
    expect(visitor.row("qpu").locator(".figures")).to_be_visible()
    assert visitor.figures("qpu")[1] in ("never ran", "no choice", "no credit")
    expect(visitor.row("qpu").locator(".best")).to_have_count(0)
    expect(visitor.headline).not_to_contain_text(re.compile("Same route|found the"))
