"""Maps as still pictures."""

from xml.etree import ElementTree

import pytest

import routing
from routing.report import pictures
from tests.network.formats.block import A, D, block


@pytest.mark.parametrize(("name", "start"), [("m.png", b"\x89PNG"), ("m.PDF", b"%PDF"), ("m.svg", b"<?xml")])
def test_the_map_is_what_its_name_asks_for(qroute, tmp_path, name, start):
    assert qroute("route", "--network", "helsinki", "--map", str(tmp_path / name))[0] == 0
    assert (tmp_path / name).read_bytes().startswith(start)


def test_another_kind_of_picture_is_refused_before_any_work(qroute, tmp_path):
    status, output, errors = qroute("route", "--map", str(tmp_path / "map.jpg"))
    assert (status, output, list(tmp_path.glob("map*"))) == (2, "", [])
    assert ".png, .svg or .pdf" in errors


def test_the_picture_draws_both_routes_and_keeps_names_as_text(tmp_path):
    path = tmp_path / "$x^$ <b> 東.geojson"
    path.write_text(block({}))
    result = routing.compare(path, A, D)
    figure = pictures.routes_figure([result])
    ends = result.trip.town.flat_map.project(result.dijkstra.line()[[0, -1]])
    routes = [line for line in figure.axes[0].lines if not line.get_label().startswith("_")]
    assert [line.get_xydata()[[0, -1]] for line in routes] == [pytest.approx(ends)] * 2
    pictures.save(figure, tmp_path / "map.svg")
    assert path.name in "".join(ElementTree.parse(tmp_path / "map.svg").getroot().itertext())
