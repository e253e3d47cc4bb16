import json
import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

from routing import RoutingError
from routing.network.rules.records import Rules
from routing.solve.options import Options
from routing.study.run import run_study
from routing.study.storage import record, resuming
from tests.study.conftest import TWO_SETTINGS, contents, table, untimed

pytestmark = pytest.mark.usefixtures("no_report")


def execute(folder, script):
    with closing(sqlite3.connect(folder / "journal.sqlite")) as database:
        database.executescript(script)


@pytest.fixture
def copy(mixed, tmp_path):
    return shutil.copytree(mixed[0], tmp_path / "copy")


def test_a_resume_reuses_the_seed_and_runs_only_what_is_missing(mixed, copy, helsinki):
    execute(copy, "DELETE FROM results WHERE trip % 9 = setting; DELETE FROM lines WHERE trip % 9 = setting")
    (copy / ".0123456789ab.part").touch()
    steps = []
    run_study(helsinki, 40, TWO_SETTINGS, copy, workers=1, progress=lambda *step: steps.append(step))
    assert (steps[0], steps[-1]) == ((70, 80), (80, 80))
    assert untimed(copy) == untimed(mixed[0])
    assert table(copy)[-1] == table(mixed[0])[-1]
    assert contents(copy)["routes.geojson"] == contents(mixed[0])["routes.geojson"]
    assert not list(copy.glob(".*.part"))


@pytest.mark.parametrize(
    ("change", "phrase"),
    [
        ({"seed": 6}, "another seed"),
        ({"trips": 41}, "other trips"),
        ({"settings": [replace(each, turn_rules=False) for each in TWO_SETTINGS]}, "turn rules on, not off"),
        ({"settings": [Options()]}, "other options"),
        ({"settings": [Options(weight="time"), TWO_SETTINGS[1]]}, "weight length, not time"),
    ],
)
def test_other_options_are_refused_and_nothing_is_touched(copy, helsinki, change, phrase):
    before = contents(copy)
    with pytest.raises(RoutingError, match=phrase):
        run_study(helsinki, out=copy, **{"trips": 40, "settings": TWO_SETTINGS, **change})
    assert contents(copy) == before


def test_a_changed_town_is_refused(copy, helsinki):
    with pytest.raises(RoutingError, match="another town"):
        run_study(replace(helsinki, length=helsinki.length + 1), 40, TWO_SETTINGS, copy)


def test_a_town_with_the_same_streets_and_other_rules_is_refused(copy, helsinki):
    with pytest.raises(RoutingError, match="another town"):
        run_study(replace(helsinki, rules=Rules()), 40, TWO_SETTINGS, copy)


def test_a_later_release_adds_rows_and_records_that_it_did(copy, helsinki, monkeypatch):
    for module in (record, resuming):
        monkeypatch.setattr(module, "__version__", "99")
    run_study(helsinki, 40, TWO_SETTINGS, copy)
    assert "continued" not in json.loads((copy / "study.json").read_text())
    for _ in range(2):
        execute(copy, "DELETE FROM results WHERE trip = 1; DELETE FROM lines WHERE trip = 1")
        assert run_study(helsinki, 40, TWO_SETTINGS, copy, workers=1)["complete"]
        [later] = json.loads((copy / "study.json").read_text())["continued"]
        assert (later["qroute"], later["rows_before"]) == ("99", 78)


def test_an_earlier_release_leaves_the_study_alone(copy, helsinki, monkeypatch):
    monkeypatch.setattr(resuming, "__version__", "0.0.9")
    with pytest.raises(RoutingError, match="upgrade"):
        run_study(helsinki, 40, TWO_SETTINGS, copy)


def test_a_second_study_in_a_busy_folder_is_refused(helsinki, tmp_path):
    def second(*_):
        with pytest.raises(RoutingError, match="Another study is running"):
            run_study(helsinki, 1, [Options()], tmp_path)

    assert run_study(helsinki, 1, [Options()], tmp_path, progress=second)["complete"]


@pytest.mark.parametrize(
    ("name", "phrase"), [("trips.csv", "would be overwritten"), ("journal.sqlite", "is damaged")]
)
def test_other_peoples_files_are_left_alone(helsinki, tmp_path, name, phrase):
    (tmp_path / name).write_text("my own file")
    with pytest.raises(RoutingError, match=phrase):
        run_study(helsinki, 1, [Options()], tmp_path)
    with pytest.raises(RoutingError, match="it is a file"):
        run_study(helsinki, 1, [Options()], tmp_path / name)
    assert contents(tmp_path) == {name: b"my own file"}


def test_a_study_never_overwrites_its_input(copy, helsinki):
    with pytest.raises(RoutingError, match="its own input"):
        run_study(helsinki, copy / "trips.csv", [Options()], copy)


def test_a_later_format_is_refused(copy, helsinki):
    execute(copy, "PRAGMA user_version = 1000")
    with pytest.raises(RoutingError, match="later qroute"):
        run_study(helsinki, 40, TWO_SETTINGS, copy)


def test_a_version_1_journal_opens_whole(helsinki, tmp_path):
    script = Path(__file__).with_name("journal-v1.sql").read_text(encoding="utf-8")
    execute(tmp_path, script.replace("FINGERPRINT", helsinki.fingerprint))
    summary = run_study(helsinki, 2, [Options()], tmp_path)
    assert (summary["seed"], summary["settings"][0]["shortest"]) == (79, 2)
    with closing(sqlite3.connect(":memory:")) as original:
        original.executescript(script)
        original.row_factory = sqlite3.Row
        for kept, row in zip(original.execute("SELECT * FROM results"), table(tmp_path), strict=True):
            assert {k: "" if v is None else str(v) for k, v in dict(kept).items()}.items() <= row.items()
        lines = [json.loads(line["coordinates"]) for line in original.execute("SELECT * FROM lines")]
    features = json.loads((tmp_path / "routes.geojson").read_text())["features"]
    assert [feature["geometry"]["coordinates"] for feature in features] == lines
    assert json.loads((tmp_path / "study.json").read_text())["qroute"] == "0.1.0"
