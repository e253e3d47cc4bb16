from functools import cache
from types import SimpleNamespace

import pytest
from pyproj.database import query_utm_crs_info

import routing
from tests.network import testville
from tests.network.online.osm_server import osm_server

_utm_zones = cache(query_utm_crs_info)  # this look-up is most of the time that a small download takes


@pytest.fixture
def folders(tmp_path, monkeypatch):
    """Empty data and cache folders."""
    monkeypatch.setenv("QROUTE_DATA_DIR", str(tmp_path / "data"))
    monkeypatch.setenv("QROUTE_CACHE_DIR", str(tmp_path / "cache"))
    return SimpleNamespace(data=tmp_path / "data", cache=tmp_path / "cache")


@pytest.fixture
def waits(monkeypatch):
    """Records the pauses before requests instead of taking them."""
    waits = SimpleNamespace(retries=[], nominatim=[])
    monkeypatch.setattr("routing.network.online.services.time", SimpleNamespace(sleep=waits.retries.append))
    monkeypatch.setattr("osmnx._nominatim.time", SimpleNamespace(sleep=waits.nominatim.append))
    return waits


@pytest.fixture
def server(folders, waits, monkeypatch):
    monkeypatch.setattr("pyproj.database.query_utm_crs_info", _utm_zones)
    with osm_server() as server:
        yield server


@pytest.fixture
def load(tmp_path):
    """Loads text or bytes from a file."""

    def load(content, name="town.osm", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return routing.load_network(tmp_path / name, **options)

    return load


@pytest.fixture
def town(load):
    return load(testville.osm_xml())
