"""Street names as people type them."""

import random

import pytest

import routing
from routing.network.places.names import NameIndex
from routing.network.places.snap import locate, name_of
from routing.network.places.streets import find_street, suggest
from tests.network.testville import NODES, at, osm_xml

TYPED = {
    "Goethestraße": ["Goethe Str.", "Goethestr", "goethe strasse", "Goethe-Straße"],
    "Johann-Sebastian-Bach-Straße": ["Johann Sebastian Bachstr."],
    "Münchner Straße": ["Muenchner Str.", "Munchnerstr."],
    "Marktplatz": ["Marktpl.", "Markt Pl."],
    "Sankt-Georg-Gasse": ["St. Georg G."],
    "Burgemeester de Withstraat": ["Burg. de Withstr."],
    "Boulevard Saint-Michel": ["Bd St-Michel", "boul. St Michel"],
    "Avenue du Général Leclerc": ["Av. du Gal Leclerc", "av general leclerc"],
    "Calle Mayor": ["C/ Mayor", "C. Mayor"],
    "Paseo de la Castellana": ["Pº de la Castellana", "P.º Castellana"],
    "Avenida Francisco de Aguirre": ["Avda. Fco. de Aguirre"],
    "Rua de Santa Catarina": ["R. Sta. Catarina"],
    "Praça Dom João I": ["Pç. D. João I"],
    "Piazza San Marco": ["P.za S. Marco", "P.zza San Marco"],
    "Corso Roma": ["C.so Roma"],
    "Viale Roma": ["V.le Roma"],
    "Storgatan": ["Storg."],
    "Karl Johans gate": ["Karl Johans gt."],
    "Mannerheimintie": ["Mannerheimint."],
    "Długa": ["ul. Dluga", "ulica Długa"],
    "улица Ленина": ["ул. Ленина", "Ленина ул."],
    "E Street": ["E Street", "E St", "e st."],
    "East Street": ["East Street", "East St"],
    "St John Street": ["Saint John St"],
    "N Main St": ["North Main Street", "Main St N"],
    "West 5th Avenue": ["W 5 Ave", "West Fifth Avenue"],
}


@pytest.mark.parametrize(("name", "text"), [(name, text) for name, texts in TYPED.items() for text in texts])
def test_a_shortened_name_finds_its_street_alone(name, text):
    assert NameIndex(TYPED).matches(text) == [name]


@pytest.mark.parametrize(
    "text", ["Goetheplatz", "South Main Street", "Via Roma", "West 6th Avenue", "5", "?"]
)
def test_another_street_is_not_taken_instead(text):
    assert NameIndex(TYPED).matches(text) == []


def test_accents_tell_two_streets_apart():
    assert NameIndex(["Rua da Sé", "Rua da Se"]).matches("rua da sé") == ["Rua da Sé"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("sao j", ["Rua São João"]),
        ("ma", ["East Main Street", "West Main Street"]),
        ("hil rd", ["Hill Road"]),
        ("Hlil Road", ["Hill Road"]),
        ("joaoo", ["Rua São João"]),
        ("Hill Rd & 2", ["Hill Road & 2nd Avenue"]),
        ("", []),
    ],
)
def test_suggestions(town, text, expected):
    assert suggest(town, text) == expected


def test_every_suggestion_can_be_located(la_serena):
    for name in random.Random(1).sample(sorted(filter(None, la_serena.street_names)), 25):
        suggestions = suggest(la_serena, name[:6]) + suggest(la_serena, f"{name.split(' / ')[0]} & ")
        assert suggestions
        assert all(find_street(la_serena, text) for text in suggestions)


def test_a_spot_is_named(town):
    assert name_of(town, locate(town, at(0, 0.5), "origin")) == "Rua São João"
    assert name_of(town, locate(town, NODES[5], "origin")) == "West Main Street & East Main Street"


def test_any_text_gives_a_spot_or_a_message(town, monkeypatch):
    monkeypatch.setattr("routing.network.online.nominatim.find_address", lambda *_: None)
    pieces = [
        *"&/@.,-°'%!=?#~( ",
        "st",
        "e",
        "de",
        "Main",
        "2nd",
        "45.1",
        "geo:",
        "http://",
        "!3d",
        "node:",
        "\ud800",
    ]
    choose = random.Random(1)
    found = 0
    for _ in range(1500):
        text = "".join(choose.choices(pieces, k=choose.randint(1, 8)))
        suggest(town, text)
        try:
            found += bool(locate(town, text, "origin"))
        except routing.RoutingError:
            continue
    assert 0 < found < 1500


def two_names(load, **more):
    """Mill Lane becomes Quay Road at node 2, where no other street meets it."""
    ways = {
        1: ([1, 2], {"highway": "residential", "name": "Mill Lane", **more}),
        2: ([2, 3], {"highway": "residential", "name": "Quay Road"}),
        3: ([7, 4, 1], {"highway": "residential", "name": "West Road"}),
        4: ([1, 5], {"highway": "residential"}),
    }
    return load(osm_xml(ways=ways))


@pytest.mark.parametrize("text", ["Mill Ln", "Lôn y Felin", "Old Mill Rd", "B4021"])
def test_a_street_is_found_by_its_other_names_on_its_own_part(load, text):
    town = two_names(
        load, **{"name:cy": "Lôn y Felin", "alt_name": "Old Mill Road;Quay Road", "ref": "B 4021"}
    )
    spot = locate(town, text, "origin")
    assert (spot.point, spot.label) == (pytest.approx(at(0, 0.5)), "Mill Lane")
    assert locate(town, "Quay Road", "origin").point == pytest.approx(at(0, 1.5))


def test_streets_cross_only_where_they_have_their_names(load):
    town = two_names(load)
    assert locate(town, "Quay Rd & Mill Ln", "origin").point == pytest.approx(NODES[2])
    assert locate(town, "West Rd & Mill Ln", "origin").point == NODES[1]
    with pytest.raises(routing.RoutingError, match="do not meet"):
        locate(town, "West Rd & Quay Rd", "origin")


def test_a_suggested_crossing_is_found_though_one_name_holds_the_other(la_serena):
    crossings = suggest(la_serena, "Alfalfares &")
    assert "Alfalfares & Colonia Alfalfares" in crossings
    for crossing in crossings:
        assert find_street(la_serena, crossing).junction is not None, crossing
