"""A study on a raw map is finished on the streets that its own release read."""

import csv
import json

import pytest

import routing
from tests.released.write_map_studies import MODES, STUDY
from tests.study.conftest import no_report  # noqa: F401

pytestmark = pytest.mark.usefixtures("no_report")


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream))


@pytest.mark.parametrize("release", ["0.1.0", "0.2.0"])
@pytest.mark.parametrize("mode", MODES)
def test_it_ends_as_that_release_would_have_ended_it(qroute, copy_of, release, mode):
    folder = copy_of("map-studies") / release / mode
    assert qroute(*STUDY.split(), "--mode", mode, "--out", folder)[0] == 0
    recorded = json.loads((folder / "study.json").read_text())["network"]
    assert recorded["fingerprint"] != routing.load_network("town.osm", mode=mode).fingerprint
    for was, now in zip(
        rows(folder.with_name(f"{mode}-finished.csv")), rows(folder / "trips.csv"), strict=True
    ):
        for column in ("trip", "setting", "origin", "destination", "seed", "status"):
            assert now[column] == was[column]
        assert float(now["dijkstra_cost"]) == pytest.approx(float(was["dijkstra_cost"]))


@pytest.mark.parametrize("release", ["0.1.0", "0.2.0"])
def test_it_gains_no_rows_on_a_map_that_has_changed(qroute, copy_of, release):
    raw_map = copy_of("map-studies") / "town.osm"
    raw_map.write_text(raw_map.read_text().replace("residential", "primary", 1))
    assert qroute(*STUDY.split(), "--mode", "drive", "--out", f"{release}/drive")[0] == 2
