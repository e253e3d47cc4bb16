"""What users stored with release 0.1.0 opens whole."""

import csv
import json
import shlex
from dataclasses import replace

import dimod
import numpy as np
import pytest

import routing
from tests.released.write_files import CHIP_STUDY, STUDY
from tests.study.conftest import contents, no_report  # noqa: F401


def table(folder):
    with (folder / "trips.csv").open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream))


def test_a_saved_town_opens_whole_and_unchanged(qroute, files):
    before = contents(files / "towns")
    town = routing.load_network("old-town")
    with np.load(files / "towns" / "old-town.npz") as stored:
        labels = json.loads(stored["labels"].tobytes())
        assert (list(town.ids), list(town.street_names)) == (labels["ids"], labels["street_names"])
        for name in set(stored) - {"header", "labels"}:
            assert np.array_equal(getattr(town, name), stored[name]), name
    listed = {each["name"]: each for each in json.loads(qroute("towns", "--json")[1])}
    assert (listed["old-town"]["kind"], listed["old-town"]["junctions"]) == ("saved", len(labels["ids"]))
    assert contents(files / "towns") == before


def test_a_stored_results_trip_gives_the_same_route_in_the_saved_town(files):
    old = json.loads((files / "result.json").read_text())
    new = routing.compare("old-town", old["origin"]["label"], old["destination"]["label"], **old["options"])
    assert new.annealed.nodes == old["annealed"]["nodes"]
    assert new.annealed.cost == pytest.approx(old["annealed"]["cost"])


def test_a_stored_model_gives_its_spectrum(qroute, files):
    status, output, _ = qroute("paper", "--model", "model.json", "--json")
    bqm = dimod.BQM.from_serializable(json.loads((files / "model.json").read_text()))
    lowest = np.sort(dimod.ExactSolver().sample(bqm).record.energy)[:2] - bqm.offset
    assert status == 0
    assert json.loads(output)["levels"][-1] == pytest.approx(lowest)


def test_a_finished_study_writes_the_same_files_again(qroute, files):
    folder = files / "finished-study"
    rows, routes = table(folder), (folder / "routes.geojson").read_bytes()
    old = json.loads((folder / "study.json").read_text())
    assert qroute(*STUDY.split(), "--out", folder)[0] == 0
    new = json.loads((folder / "study.json").read_text())
    assert all(was.items() <= now.items() for was, now in zip(rows, table(folder), strict=True))
    assert (folder / "routes.geojson").read_bytes() == routes
    for key in ("qroute", "versions", "started", "network", "seed"):
        assert new[key] == old[key]
    for was, now in zip(old["summary"]["settings"], new["summary"]["settings"], strict=True):
        assert was.pop("options").items() <= now.pop("options").items()
        assert was.items() <= now.items()
    assert "12 trips in helsinki" in (folder / "report.html").read_text(encoding="utf-8")


def test_a_half_finished_study_goes_on_as_it_began(qroute, files):
    folder = files / "half-finished-study"
    status, _, messages = qroute(*STUDY.split(), "--out", folder)
    assert status == 0
    assert "8 of 24 rows are done already" in messages
    for was, now in zip(table(files / "finished-study"), table(folder), strict=True):
        for column in ("trip", "setting", "formulation", "origin", "destination", "seed", "status"):
            assert now[column] == was[column]
        assert float(now["dijkstra_cost"]) == pytest.approx(float(was["dijkstra_cost"]))
    for text in (messages, (folder / "report.html").read_text(encoding="utf-8")):
        assert "begun by qroute 0.1.0" in text
    assert "The rules are turned off" in text
    assert "--no-turn-rules" in json.loads((folder / "study.json").read_text())["command"]


def test_turn_rules_would_have_changed_that_studys_later_rows(files, helsinki):
    def legal_cost(row):
        return routing.compare(
            helsinki, row["origin"], row["destination"], row["weight"], seed=1
        ).dijkstra.cost

    assert any(
        legal_cost(row) > float(row["dijkstra_cost"]) + 1 for row in table(files / "finished-study")[8:]
    )


@pytest.mark.usefixtures("no_report")
def test_a_half_finished_study_on_a_chip_keeps_its_formulation(qroute, files):
    folder = files / "half-finished-chip-study"
    before = contents(folder)
    status, _, messages = qroute(*CHIP_STUDY.split(), "--formulation", "hop", "--out", folder)
    assert (status, contents(folder)) == (2, before)
    assert "formulation directed, not hop" in messages
    assert qroute(*CHIP_STUDY.split(), "--out", folder)[0] == 0
    assert [row["formulation"] for row in table(folder)] == ["directed", "directed"]
    command = shlex.split(json.loads((folder / "study.json").read_text())["command"])
    assert qroute(*command[1:])[0] == 0


@pytest.mark.usefixtures("no_report")
@pytest.mark.parametrize(
    ("name", "status", "rows"), [("finished-study", 0, 24), ("half-finished-study", 2, 8)]
)
def test_a_study_whose_town_now_reads_differently_opens_but_gains_no_rows(
    qroute, files, helsinki, monkeypatch, name, status, rows
):
    read_anew = replace(helsinki, length=helsinki.length + 1)
    monkeypatch.setattr("routing.network.load.load_network", lambda *_, **__: read_anew)
    answer = qroute(*STUDY.split(), "--out", name)
    assert (answer[0], len(table(files / name))) == (status, rows)
    assert "no rows can be added" in answer[2]
