"""`qroute traffic`."""

import json
import signal
from xml.etree import ElementTree

import dimod
import geopandas
import pytest

from routing.traffic.annealed.rounds import Rounds
from tests.traffic.networks import BRAESS_TNTP

SMALL = ("traffic", "--network", "helsinki", "--trips", 20, "--seed", 1)


@pytest.fixture
def braess(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "braess_net.tntp").write_text(BRAESS_TNTP)
    (tmp_path / "braess_trips.tntp").write_text("Origin 1\n4 : 4000;\nOrigin 4\n1 : 10;\n")
    (tmp_path / "bad.csv").write_text("from,to,cars\n1,4,10\n1,7,10\n")
    return "traffic", "--network", "braess_net.tntp"


def test_a_scenario_prints_every_baseline_and_writes_every_file(qroute, tmp_path):
    names = {"--map": "map.svg", "--geojson": "loads.geojson", "--gpx": "routes.gpx", "--model": "model.json"}
    status, out, _ = qroute(
        *SMALL, *(each for flag, name in names.items() for each in (flag, tmp_path / name))
    )
    data = json.loads(qroute(*SMALL, "--json")[1])
    assert status == 0
    saved = (data["baselines"]["shortest"]["total_time"] - data["total_time"]) / 60
    assert f"{saved:,.0f} minutes saved" in out
    assert f"{saved:,.0f} minutes saved" in (tmp_path / "map.svg").read_text()
    for each in (data, *data["baselines"].values()):
        assert f"{each['total_time'] / 3600:,.1f}" in out
    kinds = geopandas.read_file(tmp_path / "loads.geojson")["kind"].value_counts()
    assert kinds.to_dict() == {"street": len(data["streets"]), "route": len(data["routes"])}
    assert len(ElementTree.parse(tmp_path / "routes.gpx").findall("{*}trk")) == len(data["routes"])
    model = dimod.BQM.from_serializable(json.loads((tmp_path / "model.json").read_text()))
    assert model.num_variables == data["solvers"]["choice"]["variables"]


def test_tntp_needs_no_node_file_and_its_times_are_minutes(qroute, braess):
    status, out, err = qroute(*braess, "--trips", "braess_trips.tntp", "--close", "2,3", "--json")
    data = json.loads(out)
    assert (status, data["closed"], data["trips"][0]["origin"]["lat"]) == (0, [{"from": 2, "to": 3}], None)
    assert data["total_time"] == pytest.approx(4000 * 65 * 60, rel=1e-4)
    assert "Line 4 of braess_trips.tntp is left out, with 10 cars an hour" in err


@pytest.mark.parametrize(
    ("flags", "phrase"),
    [
        (["--trips", "bad.csv"], "Line 3 of bad.csv: The destination, node '7'"),
        (["--trips", "missing.csv"], "Cannot read missing.csv"),
        (["--trips", "bad.csv", "--crowd", "5"], "make up trips"),
        (["--trips", "bad.csv", "--model", "bad.csv"], "would be overwritten"),
        (["--trips", "braess_trips.tntp", "--map", "map.png"], "has no map"),
        (["--trips", "braess_trips.tntp", "--close", "1,4"], "not a street"),
        (["--trips", "20001"], "give 1 to 20,000"),
        (["--scenario", "rash"], "did you mean 'rush'"),
        (["--crowd", "nan"], "The crowd is nan"),
    ],
)
def test_bad_input_gets_one_line(qroute, braess, flags, phrase):
    status, out, err = qroute(*braess, *flags)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert phrase in err


def test_ctrl_c_gives_the_best_so_far(qroute, monkeypatch):
    run = Rounds.run

    def interrupted(rounds):
        for _ in run(rounds):
            yield signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(Rounds, "run", interrupted)
    status, out, err = qroute(*SMALL, "--json")
    data = json.loads(out)
    assert (status, data["stopped"], data["rounds"]) == (0, "interrupted", 0.1)
    assert sum(route["cars"] for route in data["routes"]) == pytest.approx(data["cars"])
    assert "best assignment so far" in err
