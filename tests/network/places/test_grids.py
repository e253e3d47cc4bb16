"""Plus codes and UTM."""

import pytest

import routing
from routing.network.places.coordinates import parse_point


@pytest.mark.parametrize(
    ("text", "point"),
    [
        # From the test data of the Open Location Code specification.
        ("7FG49QCJ+2V", (20.3700625, 2.7821875)),
        ("7fg49qcj+2vx", (20.3701125, 2.782234375)),
        ("7FG49Q00+", (20.375, 2.775)),
        ("https://plus.codes/4VCPPQGP%2BQ9", (-41.2730625, 174.7859375)),
        ("8FVC2222+22 Zurich", (47.0000625, 8.0000625)),
    ],
)
def test_a_full_plus_code_is_the_middle_of_its_cell(text, point):
    assert parse_point(text) == pytest.approx(point, abs=1e-9)


# On a zone's middle meridian, 45° of latitude lie 4,984,944.4 m from the equator, times the grid's 0.9996.
@pytest.mark.parametrize(
    ("text", "lat"),
    [
        ("32T 500000 4982950", 45),
        ("32 N 500000.0, 4982950.4", 45),
        ("UTM zone 32 north 500000mE 4982950mN", 45),
        ("500000 E 4982950 N 32t", 45),
        ("32T N4982950 E500000", 45),
        ("32G 500000 5017050", -45),
        ("32S 500000 5017050", -45),
    ],
)
def test_utm_as_it_is_written(text, lat):
    assert parse_point(text) == pytest.approx((lat, 9), abs=1e-5)


@pytest.mark.parametrize(("near", "lat"), [((37, -69), 37.05), ((-53, -70), -53.25)])
def test_an_s_that_could_be_a_band_or_the_south_is_read_by_the_town(near, lat):
    assert parse_point("19S 500000 4100000", near=near) == pytest.approx((lat, -69), abs=0.01)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("2222+22 Zurich", "short plus code"),
        ("XFVC2222+22", "not on the globe"),
        ("61T 500000 4982950", "not on the UTM grid"),
        ("32C 500000 4982950", "outside band C"),
    ],
)
def test_what_is_wrong_is_said(text, cause):
    with pytest.raises(routing.RoutingError, match=cause):
        parse_point(text)
