import networkx as nx
import pytest

from tests.network.online.osm_server import osm_server
from tests.page.browser import Visitor, chromium, find_chromium, served
from tests.page.streets import GRAPH, TRIP
from tests.samplers.chip.sapi_server import sapi_server


@pytest.fixture(scope="package")
def town_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("page") / "grid.graphml"
    nx.write_graphml(GRAPH, path)
    return path


@pytest.fixture(scope="package")
def qpu():
    with sapi_server() as service:
        yield service


@pytest.fixture(scope="package")
def osm():
    with osm_server() as server:
        yield server


@pytest.fixture(scope="package")
def data_folder(tmp_path_factory):
    return tmp_path_factory.mktemp("saved")


@pytest.fixture(scope="package")
def address(town_file, qpu, osm, data_folder):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("QROUTE_DATA_DIR", str(data_folder))
        with served("routing", "app", "--no-browser", "--network", town_file, "--port") as running:
            yield running


@pytest.fixture(scope="package")
def browser():
    if not find_chromium():
        pytest.skip("no Chromium is on the PATH")
    with chromium() as running:
        yield running


def check_unharmed(visitor):
    faults, visitor.faults = visitor.faults, []
    assert faults == []
    assert not any(frame.evaluate("window.pwned") for frame in visitor.page.frames)


@pytest.fixture(scope="package")
def _regular(browser, address):
    return Visitor(browser, address + TRIP)


@pytest.fixture
def visitor(_regular):
    """One open page that tests share, on a solved trip."""
    yield _regular.open(TRIP).settled()
    check_unharmed(_regular)


@pytest.fixture
def visit(browser):
    """Opens an address in a browser of its own."""
    visitors = []

    def arrive(address, **options):
        visitors.append(Visitor(browser, address, **options))
        return visitors[-1]

    yield arrive
    for visitor in visitors:
        check_unharmed(visitor)
        visitor.page.context.close()
