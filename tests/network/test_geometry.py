import numpy as np
import pytest

from routing.network.geometry import FlatMap, great_circle, part_of_line


@pytest.mark.parametrize("centre", [(45.0, 7.0), (-16.8, 179.99), (78.2, -179.99)])
def test_a_flat_map_is_undone(centre):
    points = centre + np.random.default_rng(1).uniform(-1, 1, (50, 2))
    points[:, 1] = (points[:, 1] + 180) % 360 - 180
    flat_map = FlatMap(*centre)
    assert flat_map.unproject(flat_map.project(points)) == pytest.approx(points, abs=1e-9)


def test_part_of_a_line_across_the_180th_meridian():
    part = part_of_line(np.array([[0, 179.998], [0, -179.998]]), 0.25, 0.75)
    assert part[:, 1] == pytest.approx([179.999, -179.999])
    assert great_circle(*part[0], *part[1]) == pytest.approx(222.4, abs=0.1)
