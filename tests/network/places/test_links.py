"""Map links. In each, the pin is at 45.5, -7.25 and the middle of the screen elsewhere."""

import pytest

import routing
from routing.network.places.coordinates import parse_point
from routing.network.places.snap import locate
from tests.network.testville import NODES

GOOGLE = "https://www.google.com/maps"
OSM = "https://www.openstreetmap.org"


@pytest.mark.parametrize(
    "link",
    [
        f"{GOOGLE}/place/Depot/@45.1,-7.1,16z/data=!4m5!3m4!1s0x0:0x0!8m2!3d45.5!4d-7.25",
        f"{GOOGLE}/place/B/@45.1,-7.1,16z/data=!1m6!8m2!3d45.2!4d-7.2!3m5!8m2!3d45.5!4d-7.25!16s%2Fg%2F1",
        f"{GOOGLE}/place/45%C2%B030'00.0%22N+7%C2%B015'00.0%22W/@45.1,-7.1,17z",
        f"{GOOGLE}/place/45.5,-7.25/@45.1,-7.1,17z",
        f"{GOOGLE}/search/45.5,+-7.25/@45.1,-7.1,17z",
        f"{GOOGLE}/search/?api=1&query=45.5%2c-7.25",
        f"{GOOGLE}/@?api=1&map_action=map&center=45.5,-7.25",
        "https://maps.google.com/?ll=45.1,-7.1&q=loc:45.5,-7.25",
        "maps.google.com/maps?ll=45.1,-7.1&amp;q=Depot@45.5,-7.25",
        f"{OSM}/?mlat=45.5&mlon=-7.25#map=15/45.1/-7.1",
        f"{OSM}/?mlon=-7.25&mlat=45.5&zoom=12",
        f"{OSM}/search?query=45.5%2C%20-7.25#map=15/45.1/-7.1",
        f"{OSM}/query?lat=45.5&lon=-7.25#map=15/45.1/-7.1",
        f"{OSM}/export/embed.html?bbox=-7.3,45.0,-7.0,45.6&marker=45.5,-7.25",
        "https://maps.apple.com/?sll=45.1,-7.1&ll=45.5,-7.25&q=Dropped%20Pin",
        "https://maps.apple.com/place?center=45.1,-7.1&coordinate=45.5%2C-7.25&name=Depot",
        "https://www.bing.com/maps?cp=45.1~-7.1&lvl=16&sp=point.45.5_-7.25_Depot",
        "https://www.bing.com/maps?cp=45.5%7E-7.25&lvl=16",
        "https://waze.com/ul?ll=45.5%2C-7.25&navigate=yes",
        "https://www.waze.com/live-map/directions?latlng=45.1%2C-7.1&to=ll.45.5%2C-7.25",
        "https://share.here.com/l/45.5,-7.25,Depot?z=16",
        "https://yandex.com/maps/?ll=-7.1%2C45.1&pt=-7.25,45.5&z=16",
        "geo:45.5,-7.25,120;u=35",
        "geo:0,0?q=45.5,-7.25(Depot)",
        "geo:45.1,-7.1?q=45.5,-7.25",
        f"Depot <{OSM}/?mlat=45.5&mlon=-7.25>",
    ],
)
@pytest.mark.parametrize("role", ["origin", "destination"])
def test_a_link_means_its_pin(link, role):
    assert parse_point(link, role) == pytest.approx((45.5, -7.25))


@pytest.mark.parametrize(
    "link",
    [
        f"{GOOGLE}/dir/45.5,-7.25/46,-8/@45.1,-7.1,12z",
        f"{GOOGLE}/dir/A/B/@45.1,-7.1,12z/data=!1m5!2m2!1d-7.25!2d45.5!1m5!2m2!1d-8!2d46",
        f"{GOOGLE}/dir/?api=1&origin=45.5,-7.25&destination=46,-8",
        f"{OSM}/directions?engine=car&route=45.5%2C-7.25%3B46%2C-8#map=12/45.1/-7.1",
        "https://maps.apple.com/?saddr=45.5,-7.25&daddr=46,-8",
        "https://www.bing.com/maps?rtp=pos.45.5_-7.25_A~pos.46_-8_B&cp=45.1~-7.1",
    ],
)
def test_a_link_to_a_route_gives_the_end_that_is_asked_for(link):
    assert [parse_point(link, role) for role in ("origin", "destination")] == [(45.5, -7.25), (46, -8)]


def test_openstreetmaps_short_link():
    assert parse_point("https://osm.org/go/0EEQjE--?m=") == pytest.approx((51.511, 0.055), abs=0.002)


@pytest.mark.parametrize(
    "link", ["https://maps.app.goo.gl/AbC123", "geo:0,0?q=1+Main+Street", f"{OSM}/node/12"]
)
def test_a_link_without_coordinates_goes_to_no_server(town, server, link):
    with pytest.raises(routing.RoutingError, match="holds no coordinates"):
        locate(town, link, "origin")
    assert server.seen == []


def test_a_long_link(town):
    lat, lon = NODES[5]
    link = f"{GOOGLE}/place/{'%C3%A9' * 100}/@-30,-70,16z/data=!8m2!3d{lat}!4d{lon}"
    assert town.ids[locate(town, link, "origin").junction] == 5
