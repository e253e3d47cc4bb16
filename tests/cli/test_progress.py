import pytest

from routing.cli import progress


def test_the_time_left_follows_this_runs_pace_alone():
    now = 0.0
    time_left = progress.TimeLeft(clock=lambda: now)
    assert time_left.seconds(900, 1000) is None  # resumed
    now = 30.0  # a slow start
    assert time_left.seconds(910, 1000) is None
    now = 34.0
    assert time_left.seconds(930, 1000) == pytest.approx(14)


def test_progress_lines_give_the_time_left(capsys, monkeypatch):
    monkeypatch.setattr(progress, "_LINE_SECONDS", 0)
    with progress.row_progress() as update:
        for done in range(4):
            update(done, 3)
    lines = capsys.readouterr().err.splitlines()
    assert [line.endswith(" left.") for line in lines] == [False, False, True, False]
    assert lines[-1] == "3 of 3 rows done."
