from time import monotonic
from types import SimpleNamespace

import pytest

import routing
from tests.network import testville
from tests.network.online.osm_server import osm_server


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

    def sleep(seconds):
        (waits.retries if seconds > 1 else waits.nominatim).append(seconds)

    monkeypatch.setattr(
        "routing.network.online.client.time", SimpleNamespace(sleep=sleep, monotonic=monotonic)
    )
    monkeypatch.setattr("osmnx._nominatim.time", SimpleNamespace(sleep=sleep))
    return waits


@pytest.fixture
def server(folders, waits):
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
