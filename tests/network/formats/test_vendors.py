"""The coded columns of agencies, vendors and converters, and the files of GMNS."""

import pytest

import routing
from tests.network.answers import trip_cost
from tests.network.formats.block import DIRECT, ENDS, LINES, ROUND, A, B, C, D, block, open_ways, wkt

MODES = ("drive", "bike", "walk")
HERE = {"AR_AUTO": "Y", "AR_TRAFF": "Y", "FERRY_TYPE": "H"}


@pytest.mark.parametrize(
    ("heading", "code", "usual", "open_to"),
    [
        ("LINKKITYYP", 8, 3, "bike walk"),
        ("LINKKITYYP", 1, 3, "drive"),
        ("LINKKITYYP", 13, 3, ""),
        ("LINKKITYYP", 21, 3, "drive bike walk"),
        ("TOIMINN_LK", 8, 5, "bike walk"),
        ("BST_CODE", "FP", "RB", "bike walk"),
        ("BST_CODE", "VP", "RB", "walk"),
        ("BST_CODE", "OVB", "RB", ""),
        ("AR_TRAFF", "N", "Y", "bike walk"),
        ("FERRY_TYPE", "B", "H", "drive bike walk"),
        ("PRIVATERD", 2, 0, ""),
        ("NTHRUTRAF", 1, 0, "bike walk"),
        ("allowed_uses", "WALK, BIKE", "ALL", "bike walk"),
        ("allowed_uses", "bus;hov2", "auto;bike;walk", ""),
        ("allowed_uses", "auto", "", "drive"),
    ],
)
@pytest.mark.parametrize("has_lengths", [False, True])
def test_who_may_pass(load, heading, code, usual, open_to, has_lengths):
    """With lengths and node ids, the rows are read as a graph's edges."""
    lengths = ({"meters": 385.2}, {"meters": 424.93}) if has_lengths else ({}, {})
    ends = ("F_JNCTID", "T_JNCTID") if has_lengths else None
    content = block({heading: code, **lengths[0]}, {heading: usual, **lengths[1]}, ends=ends)
    for mode in (None, *MODES):
        town = load(content, mode=mode)
        assert trip_cost(town, A, B) == (DIRECT if (mode or "drive") in open_to else ROUND), mode
        assert not [note for note in town.notes if "not used" in note]


def test_a_ferry_of_heres_is_named_and_takes_cars_only_if_it_says_so(load):
    ferry = HERE | {"FERRY_TYPE": "B"}
    assert routing.compare(load(block(ferry, HERE)), A, B).dijkstra.ferries == ["Ferry"]
    assert trip_cost(load(block(ferry | {"AR_AUTO": "N"}, HERE)), A, B) == ROUND


@pytest.mark.parametrize(
    ("first", "others"),
    [
        ({"BST_CODE": "ZZZ"}, {"BST_CODE": "RB"}),
        (HERE | {"PRIVATE": "Y"}, HERE),
        ({"allowed_uses": "x9"}, {}),
    ],
)
def test_a_code_that_is_not_understood_is_said_to_be_unused(load, first, others):
    [note] = [note for note in load(block(first, others)).notes if "was not used" in note]
    assert list(first)[-1] in note


@pytest.mark.parametrize(
    ("first", "others", "is_street", "is_a_guess"),
    [
        ((112, 2.5), (110, 1.75), True, False),
        ((113, 3), (112, 2.5), True, False),
        ((117, 3), (112, 2.5), True, False),
        ((117, None), (112, None), True, True),
        ((117, 0), (110, 0), False, False),
        ((117, None), (110, None), False, True),
        ((113, None), (123, None), False, False),
        ((501, 1), (509, 2.2), False, False),
    ],
)
def test_osm2pgroutings_configurations_are_told_apart(load, first, others, is_street, is_a_guess):
    rows = (dict(zip(("tag_id", "priority"), each, strict=True)) for each in (first, others))
    town = load(block(*rows, ends=("source", "target")), mode="drive")
    assert trip_cost(town, A, B) == (DIRECT if is_street else ROUND)
    assert any("a guess" in note for note in town.notes) == is_a_guess


@pytest.mark.parametrize(("shut", "open_"), [("Forbidden", "Residential"), (0, 1)])
def test_osm4routings_columns_for_each_direction(load, shut, open_):
    headings = ("car_forward", "car_backward", "bike_forward", "bike_backward", "foot")
    first = dict(zip(headings, (shut, open_, open_, shut, shut), strict=True))
    content = block(first, dict.fromkeys(headings, open_), ends=("source", "target"))
    assert [open_ways(load(content, mode=mode)) for mode in MODES] == ["backward", "forward", "closed"]


@pytest.fixture
def gmns(tmp_path):
    """The block, with the given cells in its first link. The other links run both ways."""

    def gmns(first, others, mode=None, **files):
        nodes = [f"{node},{lon},{lat}" for node, (lat, lon) in enumerate((A, B, C, D), 1)]
        links = [",".join(["link_id,from_node_id,to_node_id", *first])]
        for number, (tail, head) in enumerate(ENDS):
            cells = first if number == 0 else others(number)
            links.append(",".join([f"{number},{tail},{head}", *(f'"{cells[key]}"' for key in first)]))
        for name, lines in {"node": ["node_id,x_coord,y_coord", *nodes], "link": links, **files}.items():
            if lines:
                (tmp_path / f"{name}.csv").write_text("\n".join(lines))
        return routing.load_network(tmp_path / "link.csv", mode=mode)

    return gmns


@pytest.mark.parametrize("node_file", [{}, {"node": None}])
@pytest.mark.parametrize(("flag", "line"), [(1, [A, B]), (-1, [B, A])])
@pytest.mark.parametrize("directed", [{}, {"directed": "true"}])
def test_gmns_traffic_goes_from_the_first_node_whatever_the_shapes_order(
    gmns, node_file, flag, line, directed
):
    first = {"dir_flag": flag, "geometry": wkt(line), **directed}
    town = gmns(
        first, lambda at: {"dir_flag": 0, "geometry": wkt(LINES[at]), "directed": "false"}, **node_file
    )
    assert (open_ways(town), trip_cost(town, B, A)) == ("forward", ROUND)


def test_gmns_units_capacities_and_groups_come_from_its_other_files(gmns):
    first = {
        "directed": 0,
        "length": 0.3,
        "free_speed": 30,
        "lanes": 2,
        "capacity": 900,
        "allowed_uses": "light",
    }
    files = {"config": ["dataset_name,long_length,speed", "block,mile,mph"], "movement": ["mvmt_id"]}
    town = gmns(first, lambda _: first, use_group=["use_group,uses", 'light,"sov, bike"'], **files)
    assert (trip_cost(town, 1, 2), trip_cost(town, 1, 2, "time")) == pytest.approx((0.3 * 1609.344, 36))
    assert set(town.traffic_values["capacity"]) == {1800}
    assert town.notes == ["movement.csv was not used, so a route may take a turn that it does not list."]
    town = gmns(first, lambda _: first | {"allowed_uses": "all"}, use_group=["use_group,uses", "light,bike"])
    assert trip_cost(town, 1, 2) == pytest.approx(0.9 * 1609.344)


def test_gmns_shapes_may_lie_in_a_file_of_their_own(gmns):
    shapes = ["geometry_id,geometry", f'7,"{wkt([A, C, D, B])}"']
    town = gmns({"geometry_id": 7}, lambda _: {"geometry_id": ""}, geometry=shapes)
    assert town.length.max() == ROUND
