"""Keeps every test off the network and out of the user's folders, and finds the real road networks."""

import os
import socket
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import routing

NOWHERE = "http://127.0.0.1:9"

settings.register_profile(
    "quick",
    max_examples=60,
    deadline=None,
    derandomize=True,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


@pytest.fixture(scope="session", autouse=True)
def _sealed(tmp_path_factory):
    """Set in the environment, so that it holds for subprocesses too."""
    home = tmp_path_factory.mktemp("home")
    (home / "dwave.conf").touch()
    look_up = socket.getaddrinfo

    def loopback_only(host, *args, **kwargs):
        assert host in (None, "127.0.0.1", "localhost", "::1"), f"a test tried to reach {host}"
        return look_up(host, *args, **kwargs)

    with pytest.MonkeyPatch.context() as patch:
        for name in list(os.environ):
            if name.startswith("DWAVE_") or name.lower().endswith("_proxy"):
                patch.delenv(name)
        for name in ("QROUTE_NOMINATIM_URL", "QROUTE_OVERPASS_URL"):
            patch.setenv(name, NOWHERE)
        for name in ("DWAVE_API_ENDPOINT", "DWAVE_METADATA_API_ENDPOINT", "DWAVE_LEAP_API_ENDPOINT"):
            patch.setenv(name, NOWHERE)
        patch.setenv("DWAVE_CONFIG_FILE", str(home / "dwave.conf"))
        patch.setenv("QROUTE_CACHE_DIR", str(home / "cache"))
        patch.setenv("QROUTE_DATA_DIR", str(home / "data"))
        patch.setenv("PYTHONPATH", str(Path(__file__).parent.parent))
        patch.setattr(socket, "getaddrinfo", loopback_only)
        yield


@pytest.fixture(scope="session")
def roads():
    if not os.environ.get("QROUTE_TEST_DATA"):
        pytest.skip("QROUTE_TEST_DATA does not name a folder of real road networks")
    return Path(os.environ["QROUTE_TEST_DATA"])


@pytest.fixture(scope="session")
def blacksburg(roads):
    return routing.load_network(roads / "graphml" / "blacksburg.graphml")


@pytest.fixture(scope="session")
def helsinki():
    return routing.load_network("helsinki")


@pytest.fixture(scope="session")
def la_serena():
    return routing.load_network("la-serena")


@pytest.fixture
def qroute(capsys):
    """Runs the command in this process, and gives its exit status, standard output and standard error."""
    from routing.cli.main import run

    def command(*arguments):
        capsys.readouterr()
        status = run([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return command
