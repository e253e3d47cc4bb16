"""Atomic writes."""

import os
import subprocess
import sys

from routing.support.files import atomic_file, write_text

KILLED_WRITER = """
import os, pathlib, sys
from routing.support.files import atomic_file
with atomic_file(pathlib.Path(sys.argv[1])) as stream:
    stream.write(bytes(100_000))
    os._exit(9)
"""


def test_the_next_write_in_a_folder_removes_what_a_kill_left(tmp_path):
    subprocess.run([sys.executable, "-c", KILLED_WRITER, tmp_path / "first"], check=False)
    assert len(list(tmp_path.glob(".*.part"))) == 1
    (tmp_path / ".yours.part").touch()
    write_text(tmp_path / "second", "")
    assert sorted(path.name for path in tmp_path.iterdir()) == [".yours.part", "second"]


def test_a_write_that_is_still_going_on_is_left_alone(tmp_path):
    with atomic_file(tmp_path / "slow") as stream:
        stream.write(bytes(100_000))
        os.utime(stream.name, (0, 0))
        write_text(tmp_path / "quick", "")
    assert (tmp_path / "slow").stat().st_size == 100_000
