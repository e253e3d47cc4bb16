"""Trips as lists, DataFrames and files; and the scenarios that make them up."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.spatial import KDTree

import routing
from routing.traffic import demand, scenarios
from tests.towns import digraph
from tests.traffic.networks import network


@pytest.fixture
def read(tmp_path, helsinki):
    def read(text, encoding="utf-8"):
        (tmp_path / "trips.txt").write_bytes(text.encode(encoding))
        return [trip[:3] for trip in demand.read_file(tmp_path / "trips.txt", helsinki)]

    return read


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("origin,destination,cars\n1.0,2.0,1200\n2,3,12.5\n", "utf-8"),
        ('Counts, May\r\n\r\nFrom,To,Cars per hour\r\n1,2,"1,200"\r\n,,\r\n2,3,12.5\r\n', "utf-8-sig"),
        ("Demand;Origin zone;Dest zone\n1.200;1;2\n12,5;2;3", "cp1252"),
        ("from\tto\tveh/h\n1\t2\t1 200\n2\t3\t12,50\n", "utf-16"),
    ],
)
def test_csv_as_people_save_it(read, text, encoding):
    assert read(text, encoding) == [("1", "2", 1200), ("2", "3", 12.5)]


def test_a_number_that_could_mean_two_things_is_pointed_out(read, caplog):
    assert [cars for *_, cars in read("from;to;cars\n1;2;1.200\n2;3;80\n")] == [1200, 80]
    assert "'1.200' cars is read as 1200" in caplog.text


def test_tntp_trips_leave_out_empty_pairs_and_notice_a_short_file(read, caplog):
    text = "<TOTAL OD FLOW> {}\n<END OF METADATA>\n\nOrigin \t1\n 1 : 0.0;  2 :  5.5;\nOrigin 2\n1:3;"
    assert read(text.format(8.5)) == [("node:1", "node:2", 5.5), ("node:2", "node:1", 3)]
    assert not caplog.text
    read(text.format(20))
    assert "announces 20" in caplog.text


@pytest.mark.parametrize(
    ("text", "phrase"),
    [
        ("from,to,cars\n1,2,5\n\n2,3,many\n", "Line 4 of trips.txt has 'many' cars"),
        ("from,to,cars\n1,2,-5\n", "Line 2 of trips.txt has '-5' cars"),
        ("from,to,cars\n1,2,\n", "Line 2 of trips.txt has '' cars"),
        ("from,to,cars\n1,,5\n,2,5\n", "Line 2: The destination is empty.* 1 more"),
        ("from,to\n1,2\n", "no column for the cars"),
        ("from,to,cars\n" + "1,2,5\n" * 4, "limit of 3 trips"),
        ("Origin 1\n2 : 5; 3 : x;\n", "Line 2 of trips.txt has 'x' cars"),
        ("Origin 1\n2 : 5; 3 :\n", "Line 2 of trips.txt is '2 : 5; 3 :'"),
        ("<NUMBER OF LINKS> 1\n1 2 900 1 1 ;\n", "Line 2 .* a TNTP file of trips"),
        ("Origin 1\n2 : 5; 3 : 5; 4 : 5; 5 : 5;", "limit of 3 trips"),
    ],
)
def test_a_bad_row_is_named(read, monkeypatch, text, phrase):
    monkeypatch.setattr(demand, "MAX_TRIPS", 3)
    with pytest.raises(routing.RoutingError, match=phrase):
        read(text)


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"cars_per_hour": [2.5], "destination": [8], "origin": [7], "note": [""]}, (7, 8, 2.5)),
        ({0: [7], 1: [8], 2: [2.5]}, (7, 8, 2.5)),
        (
            {"from_lat": [1.0], "from_lon": [2.0], "to": ["High Street"], "cars": [3]},
            ((1.0, 2.0), "High Street", 3.0),
        ),
    ],
)
def test_a_dataframe_is_read_by_its_headings_and_keeps_whole_ids(columns, expected):
    assert repr(demand.checked(pd.DataFrame(columns))[0][:3]) == repr(expected)


@pytest.mark.parametrize(
    ("asked", "options", "phrase"),
    [
        ([], {}, "no trips"),
        ("trips.csv", {}, "give a list"),
        ([(0, 1, 5), (0, 1)], {}, "Trip 1 is"),
        ([(0, 1, float("nan"))], {}, "Trip 0 has nan cars"),
        ([(0, 1, 0)], {}, "No trip has any cars"),
        ([(0, 1, 5), (0, 9, 5)], {}, "Trip 1: The destination, node 9"),
        (iter(lambda: (0, 1, 5), None), {}, "limit of 20,000"),
        (pd.DataFrame({"origin": [0], "destination": [1]}), {}, "no column for the cars"),
        ([(0, 1, 5)], {"closed": [(0, 0)]}, "not a street"),
        ([(0, 1, 5)], {"solver": "as"}, "Unknown solver"),
        ([(0, 1, 5)], {"budget": 0}, "budget"),
    ],
)
def test_bad_arguments_are_refused(asked, options, phrase):
    with pytest.raises(routing.RoutingError, match=phrase):
        routing.assign_traffic(network([(0, 1, {"length": 100})]), asked, **options)


@pytest.mark.parametrize("name", scenarios.SCENARIOS)
def test_a_scenario_has_its_crowd_around_its_centre(la_serena, name):
    centre = (-29.91, -71.25)
    made = scenarios.scenario_trips(la_serena, name, at=centre, crowd=900, trips=60, seed=3)
    assert [trip.cars for trip in made] == [15] * 60
    ends = la_serena.xy[[[la_serena.index[end] for end in trip[:2]] for trip in made]]
    metres = np.linalg.norm(ends - la_serena.flat_map.project(np.array(centre)), axis=2)
    near, far = np.median(metres, axis=0)[:: -1 if name == "rush" else 1]
    assert near < 700 < far


def test_the_bundled_city_holds_la_serena_and_its_people_drive_the_rush(la_serena):
    city = routing.load_network("coquimbo-la-serena")
    assert len(city.ids) > 8000
    assert set(la_serena.ids) < set(city.ids)
    assert nx.is_strongly_connected(digraph(city))
    zones = pd.read_json(scenarios.shipped("data") / f"{city.name}.zones.json")["zones"].apply(pd.Series)
    homes = [city.index[trip.origin] for trip in scenarios.scenario_trips(city, "rush", trips=10_000)]
    zone_of = KDTree(city.flat_map.project(zones[["lat", "lon"]].to_numpy())).query(city.xy)[1]
    drawn, junctions = (np.bincount(each, minlength=len(zones)) for each in (zone_of[homes], zone_of))
    with_people, with_streets = np.corrcoef([drawn, zones["population"], junctions])[0, 1:]
    assert with_people > max(with_streets, 0.7)
