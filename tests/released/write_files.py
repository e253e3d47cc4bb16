"""Writes the folder `files`. It is kept to show where they came from, and runs only on release 0.1.0:

git worktree add ../qroute-0.1.0 e12dc69
PYTHONPATH=../qroute-0.1.0 python tests/released/write_files.py
"""

import json
import os
import shutil
import tempfile
from contextlib import redirect_stdout
from dataclasses import replace
from pathlib import Path
from pkgutil import resolve_name
from unittest import mock

FILES = Path(__file__).resolve().parent / "files"
STUDY = "study --network helsinki --trips 12 --weight length,time --seed 3 --workers 1"
CHIP_STUDY = (
    "study --network helsinki --trips 2 --solver qpu-sim --budget 40 --anneal-time 5 --seed 3 --workers 1"
)
TRIP = "--network helsinki --from Unioninkatu --to Mannerheimintie"


def main():
    import routing
    from routing.network import saved

    assert routing.__version__ == "0.1.0"
    town = replace(routing.load_network("helsinki"), name="old-town")
    saved.save(
        town, {"place": "Helsinki, Finland", "point": None, "radius": None, "box": None, "mode": "drive"}
    )
    with Path("result.json").open("w", encoding="utf-8") as stream, redirect_stdout(stream):
        qroute(f"route {TRIP} --seed 1 --json")
    qroute(f"qubo {TRIP} --budget 10 --out model.json")
    qroute(f"{STUDY} --out finished-study")
    interrupt(f"{STUDY} --out half-finished-study", after_rows=8)
    interrupt(f"{CHIP_STUDY} --out half-finished-chip-study", after_rows=1)
    for unwanted in (*FILES.rglob(".lock"), FILES / "finished-study" / "report.html"):
        unwanted.unlink()
    Path("flags.json").write_text(json.dumps(flags(), indent=1) + "\n")


def flags():
    """Every command's flags, and whether each takes a value."""
    from typer.main import get_command

    from routing.cli.main import app

    def of_command(name, command):
        options = [each for each in command.params if each.param_type_name == "option"]
        yield name, {flag: not each.is_flag for each in options for flag in each.opts + each.secondary_opts}
        for word, subcommand in getattr(command, "commands", {}).items():
            yield from of_command(f"{name} {word}", subcommand)

    return dict(of_command("qroute", get_command(app)))


def qroute(command, status=0):
    from routing.cli.main import run

    assert run(command.split()) == status


def interrupt(command, after_rows):
    """As Ctrl-C does."""
    from routing import __version__

    Journal = resolve_name(f"routing.study.{'' if __version__ == '0.1.0' else 'storage.'}journal:Journal")
    add = Journal.add

    def add_one_by_one(journal, outcomes):
        for outcome in outcomes:
            add(journal, [outcome])
            if journal.count() == after_rows:
                raise KeyboardInterrupt

    with mock.patch.object(Journal, "add", add_one_by_one):
        qroute(command, status=130)


if __name__ == "__main__":
    shutil.rmtree(FILES, ignore_errors=True)
    FILES.mkdir()
    os.chdir(FILES)
    with tempfile.TemporaryDirectory() as cache:
        os.environ.update(QROUTE_DATA_DIR=str(FILES), QROUTE_CACHE_DIR=cache)
        main()
