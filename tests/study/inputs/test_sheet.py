import networkx as nx
import numpy as np
import pytest

from routing import RoutingError
from routing.network import trip_sheet
from routing.network.connectivity import core
from routing.solve.options import Options
from routing.study.inputs import trips
from routing.study.inputs.trips import Request
from routing.study.run import run_study
from tests.network.answers import as_graph
from tests.study.conftest import table

HEADER = "name,from_lat,from_lon,to_lat,to_lon\n"
PLAIN = HEADER + "Peñuelas,-29.9,-71.25,-29.91,-71.5\n"


@pytest.fixture
def read(tmp_path, la_serena):
    def read(content):
        (tmp_path / "in.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return trips.read_trips(tmp_path / "in.csv", la_serena)

    return read


@pytest.mark.parametrize(
    "content",
    [
        *(PLAIN.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        PLAIN.encode("mac_roman").replace(b"\n", b"\r"),
        PLAIN.replace(",", "\t").replace("\n", "\r\n"),
        "sep=;\n" + PLAIN.replace(",", ";").replace(".", ","),
        "Trips, from north to south\n,,,,\n\n" + PLAIN + ",,,,\n\n" + HEADER,
        "Name,From Lat,From Lon,To Lat,To Lon\n,deg,deg,deg,deg\nPeñuelas,(29.9),71.25-,−29.91,'-71.5",
        "destination_longitude,destLat,Origin Lng (°),origin_latitude,Trip name\n"
        '"-71,5","-29,91","-71,25","-29,9",Peñuelas',
        "label|lat1|lon1|lat2|lon2\nPeñuelas|29°54'S|71°15'W|29.91 S|71.5 W",
    ],
)
def test_forms_that_spreadsheets_save(read, content):
    assert read(content) == [Request(1, "-29.9,-71.25", "-29.91,-71.5", "Peñuelas")]


def test_a_stray_byte_does_not_change_the_encoding(read):
    assert read("from,to\nPerú,Ñuble Colón\n".encode() + b"a\xff,b")[0].origin == "Perú"


def test_a_code_page_foreign_to_the_town(read):
    assert read("from,to,name\n1,2,Поездка на работу\n".encode("cp1251"))[0].name == "Поездка на работу"


def test_node_ids_as_a_spreadsheet_shows_them(read):
    assert read('Source node,Target node\n"25,291,537",25291538.0') == [Request(1, "25291537", "25291538")]


def test_a_bad_row_spoils_no_other(read):
    rows = [
        '"open,1,2,3,4',
        "a,1,2,3,4",
        "b,1,,3,4",
        "c,1,2,n/a,4",
        "d,1,5,2,5,3,4",
        "e,91,2,3,4",
        '"f\ng",1,2,3,4',
    ]
    faults = [trip.fault for trip in read(HEADER + "\n".join(rows))]
    phrases = ["Line 2 has a stray", "", "origin longitude is empty", "'n/a'", "more cells", "globe", ""]
    assert all(
        phrase in fault and bool(phrase) == bool(fault) for phrase, fault in zip(phrases, faults, strict=True)
    )


@pytest.mark.parametrize(
    ("content", "phrase"),
    [
        ("", "is empty"),
        (HEADER, "no trips"),
        ("1,2,3,4\n", "no header"),
        ("from_lat,from_lon,to_lat\n1,2,3", "no column for the destination longitude"),
        ("from_lat,start_lat,from_lon,to\n1,2,3,4", "two columns for the origin latitude"),
        (b"PK\x03\x04", "save its sheet as CSV"),
        ("from,to\n" + "1,2\n" * 4, "limit of 3 trips"),
        ("from,to\n" + " " * 200, "over the limit"),
    ],
)
def test_files_that_cannot_be_read(read, monkeypatch, content, phrase):
    monkeypatch.setattr(trips, "MAX_FILE_TRIPS", 3)
    monkeypatch.setattr(trip_sheet, "MAX_BYTES", 200)
    with pytest.raises(RoutingError, match=phrase):
        read(content)


@pytest.mark.usefixtures("no_report")
def test_each_row_gets_its_own_status(helsinki, tmp_path, monkeypatch):
    monkeypatch.setattr("routing.network.online.nominatim.find_address", lambda *_: pytest.fail("geocoded"))
    # Without its first ten junctions, the town has parts that cannot reach the rest.
    helsinki = helsinki.with_junctions(np.arange(len(helsinki.ids)) >= 10)
    middle = core(helsinki)[0]
    node = helsinki.ids[middle]
    cut_off = min(set(helsinki.ids) - nx.ancestors(as_graph(helsinki), node) - {node})
    lat, lon = helsinki.points[middle]
    statuses = {
        "Unioninkatu;Unioninkatu": "found",
        f"{lat},{lon};node:{helsinki.ids[core(helsinki)[-1]]}": "found",
        f"{node};{node}": "found",
        f"{cut_off};{node}": "no_route",
        f"{node};24.945,60.17": "invalid",
        f"{node};10 Downing Street": "invalid",
        f"{node};node:1": "invalid",
        f"{node};": "invalid",
    }
    (tmp_path / "in.csv").write_text("\n".join(["From;To", *statuses]))
    summary = run_study(helsinki, tmp_path / "in.csv", [Options()], tmp_path, workers=1)
    assert [row["status"] for row in table(tmp_path)] == list(statuses.values())
    assert all(row["message"] for row in table(tmp_path)[3:])
    assert [summary["settings"][0][key] for key in ("trips", "no_route", "invalid", "share")] == [3, 1, 4, 1]
