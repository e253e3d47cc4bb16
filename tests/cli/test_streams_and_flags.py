"""What holds for every command: repeated flags, and readers that leave early."""

import json
import subprocess
import sys

import pytest

TRIP = ["route", "--network", "helsinki", "--from", "Unioninkatu"]


def test_a_repeated_flag_keeps_its_last_value_and_is_named(qroute):
    status, output, errors = qroute(*TRIP, "--to", "Nowhere", "--to=Mannerheimintie", "--json", "--json")
    assert (status, json.loads(output)["destination"]["label"]) == (0, "Mannerheimintie")
    [warning] = [line for line in errors.splitlines() if "times" in line]
    assert "--to" in warning


def test_a_flag_that_takes_a_list_may_be_repeated(qroute):
    assert (
        "--solver" not in qroute(*TRIP, "--to", "Mannerheimintie", "--solver", "sa", "--solver", "quench")[2]
    )


@pytest.mark.parametrize("flags", [[], ["--json"]])
def test_a_reader_that_leaves_early_costs_neither_the_files_nor_the_status(tmp_path, flags):
    command = [sys.executable, "-m", "routing", *TRIP, "--to", "Mannerheimintie", "--gpx", tmp_path / "a.gpx"]
    with subprocess.Popen([*command, *flags], stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as process:
        process.stdout.close()
    assert (process.returncode, (tmp_path / "a.gpx").exists()) == (0, True)
