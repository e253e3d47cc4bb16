"""`qroute app`."""

import os
import socket
import sys
from typing import Annotated

import typer

from routing.cli.options import Columns, Mode, Network
from routing.support.errors import RoutingError
from routing.support.files import shipped

_DEFAULT_TOWN = "la-serena"
_USUAL_PORTS = range(8501, 8521)


def app(
    network: Network = _DEFAULT_TOWN,
    mode: Mode = None,
    columns: Columns = None,
    port: Annotated[
        int | None, typer.Option(min=1, max=65535, help="8501, or the next free one, by default.")
    ] = None,
    host: Annotated[
        str, typer.Option(help="The address to listen on; 0.0.0.0 lets other machines in.")
    ] = "127.0.0.1",
    allow_host: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME", help="Another name that visitors reach this machine by. May be repeated."
        ),
    ] = None,
    browser: Annotated[bool, typer.Option(help="Open the page in your browser.")] = True,
) -> None:
    """Serve the page."""
    port = _free_port(host, [port] if port else list(_USUAL_PORTS))
    # The default town loads while the browser opens. Any other may be refused, which must be said here.
    if (network, mode, columns) != (_DEFAULT_TOWN, None, None):
        from routing.network.load import load_network
        from routing.page import compiling, towns

        with compiling.meanwhile():
            towns.set_home(load_network(network, mode=mode, columns=columns))

    from streamlit.web import cli

    has_screen = sys.platform != "linux" or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY")))
    flags = {
        "server.address": host,
        "server.port": port,
        "server.headless": not (browser and has_screen),
        "browser.serverAddress": "127.0.0.1" if host == "0.0.0.0" else host,  # or Streamlit asks the internet
        "browser.gatherUsageStats": False,
    }
    arguments = [f"--{name}={value}" for name, value in flags.items()]
    arguments += [f"--server.corsAllowedOrigins={name}" for name in allow_host or ()]
    cli.main(["run", str(shipped("app.py")), *arguments], standalone_mode=False)


def _free_port(host: str, ports: list[int]) -> int:
    for port in ports:
        try:
            with socket.create_server(
                (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
            ):
                return port
        except OSError as error:
            reason = os.strerror(error.errno) if error.errno and error.errno > 0 else "unknown address"
    raise RoutingError(
        f"Cannot listen on {host}, port {ports[0]} ({reason}); choose another with --port or --host."
    )
