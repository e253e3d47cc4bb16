"""Writes the folder `files-0.2`. It is kept to show where they came from, and runs only on release 0.2.0:

git worktree add ../qroute-0.2.0 774c09d
PYTHONPATH=../qroute-0.2.0:. python -P -m tests.released.write_files_0_2
"""

import json
import os
import shutil
import tempfile
from contextlib import redirect_stdout
from dataclasses import replace
from pathlib import Path

from tests.released.write_files import STUDY, TRIP, flags, interrupt, qroute

FILES = Path(__file__).resolve().parent / "files-0.2"
NO_SERVER = "http://127.0.0.1:9"
BOX = (-30.3, -70.3, -29.7, -69.7)  # large enough to be asked for in parts


def main():
    import routing
    from routing.network.storage import saved

    assert routing.__version__ == "0.2.0"
    town = replace(routing.load_network("helsinki"), name="old-town")
    saved.save(
        town, {"place": "Helsinki, Finland", "point": None, "radius": None, "box": None, "mode": "drive"}
    )
    for name, solvers in (("result.json", "sa"), ("results.json", "sa,quench")):
        with Path(name).open("w", encoding="utf-8") as stream, redirect_stdout(stream):
            qroute(f"route {TRIP} --solver {solvers} --seed 1 --json")
    qroute(f"qubo {TRIP} --formulation blocks --budget 8 --out model.json")
    qroute(f"{STUDY} --out finished-study")
    interrupt(f"{STUDY} --out half-finished-study", after_rows=8)
    for unwanted in (*FILES.rglob(".lock"), FILES / "finished-study" / "report.html"):
        unwanted.unlink()
    Path("flags.json").write_text(json.dumps(flags(), indent=1) + "\n")
    keep_a_downloads_parts()


def keep_a_downloads_parts():
    """Each holds the same one street."""
    from routing.network.online import areas, overpass

    elements = [
        {"type": "node", "id": 1, "lat": -30.0, "lon": -70.0},
        {"type": "node", "id": 2, "lat": -30.0, "lon": -69.99},
        {"type": "way", "id": 3, "nodes": [1, 2], "tags": {"highway": "residential"}},
    ]
    os.environ.update(QROUTE_CACHE_DIR=str(FILES), QROUTE_OVERPASS_URL=NO_SERVER)
    for mode in ("drive", "walk"):
        for polygon in areas.parts_to_ask_for(areas.box(*BOX)):
            overpass._keep_part(overpass._query(polygon, mode), elements)


if __name__ == "__main__":
    shutil.rmtree(FILES, ignore_errors=True)
    FILES.mkdir()
    os.chdir(FILES)
    with tempfile.TemporaryDirectory() as cache:
        os.environ.update(QROUTE_DATA_DIR=str(FILES), QROUTE_CACHE_DIR=cache)
        main()
