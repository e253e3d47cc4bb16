"""Writes a release's part of `map-studies`: studies on a raw map that each later release reads as other streets.

PYTHONPATH=../qroute-0.1.0:. python -P -m tests.released.write_map_studies, and the same for 0.2.0
"""

import os
import shutil
import tempfile
from pathlib import Path

from tests.released.write_files import interrupt, qroute

FOLDER = Path(__file__).resolve().parent / "map-studies"
MODES = ("drive", "walk", "bike")
STUDY = "study --network town.osm --trips 6 --weight length,time --seed 3 --workers 1"
# Each is the tags of one street of a grid.
STREETS = """highway=residential access=restricted
highway=residential access=permit
highway=residential access=destination
highway=residential smoothness=impassable
highway=residential oneway=reversible
highway=residential motor_vehicle=no motorcar:forward=yes
highway=residential vehicle:backward=no
highway=residential oneway=yes bicycle:backward=yes
highway=motorway bicycle=yes foot=yes
highway=cycleway motor_vehicle=yes
highway=pedestrian
highway=platform
railway=platform
route=shuttle_train
route=ferry motorcar=yes"""
_SIZE = 6


def raw_map():
    nodes = [10 * north + east for north in range(1, _SIZE + 1) for east in range(1, _SIZE + 1)]
    pairs = [(node, other) for node in nodes for other in (node + 1, node + 10) if other in nodes]
    special = dict(zip(pairs[3::4], STREETS.splitlines(), strict=True))
    lines = ['<osm version="0.6">']
    for node in nodes:
        barrier = '<tag k="barrier" v="bollard"/>' * (node == 16)
        lines.append(
            f'<node id="{node}" lat="45.00{node // 10}" lon="7.00{node % 10}{node % 7}">{barrier}</node>'
        )
    for first, last in pairs:
        tags = (each.split("=") for each in special.get((first, last), "highway=residential").split())
        written = "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags)
        lines.append(f'<way id="{first}{last}"><nd ref="{first}"/><nd ref="{last}"/>{written}</way>')
    return "\n".join([*lines, "</osm>\n"])


def main():
    from routing import __version__

    assert __version__ in ("0.1.0", "0.2.0")
    Path("town.osm").write_text(raw_map())
    shutil.rmtree(__version__, ignore_errors=True)
    for mode in MODES:
        with tempfile.TemporaryDirectory() as whole:
            interrupt(f"{STUDY} --mode {mode} --out {__version__}/{mode}", after_rows=3)
            Path(__version__, mode, ".lock").unlink(missing_ok=True)
            qroute(f"{STUDY} --mode {mode} --out {whole}")
            shutil.copy(Path(whole, "trips.csv"), f"{__version__}/{mode}-finished.csv")


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    os.chdir(FOLDER)
    with tempfile.TemporaryDirectory() as cache:
        os.environ.update(QROUTE_DATA_DIR=cache, QROUTE_CACHE_DIR=cache)
        main()
