"""The `qroute` command, and its exit statuses."""

import gc
import logging
import sys
import warnings
from typing import Annotated

import typer

from routing import __version__
from routing.cli import paper, serve, spectrum, study, towns, traffic, trips
from routing.cli.console import prepare_streams, say
from routing.cli.options import WarnsOfRepeats
from routing.support.errors import RoutingError

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
for command in (
    serve.app,
    trips.route,
    trips.qubo,
    traffic.traffic,
    towns.fetch,
    study.study,
    spectrum.spectrum,
    paper.paper,
):
    app.command(cls=WarnsOfRepeats)(command)
app.add_typer(towns.app, name="towns")


@app.callback(invoke_without_command=True, context_settings={"help_option_names": ["-h", "--help"]})
def overview(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Show the version.")] = False,
) -> None:
    """Road routes by annealing, compared with Dijkstra's."""
    if version or not context.invoked_subcommand:
        print(f"qroute {__version__}" if version else context.get_help())
        raise typer.Exit


class _Messages(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage())


def run(arguments: list[str]) -> int:
    """0 when done, 1 if the annealer found no route, 2 for anything that the user must fix."""
    log = logging.getLogger("routing")
    handler = _Messages()
    log.setLevel(logging.INFO)
    log.addHandler(handler)
    try:
        return app(arguments, prog_name="qroute", standalone_mode=False) or 0
    except RoutingError as error:
        say(str(error))
    except typer.TyperException as error:
        command = getattr(getattr(error, "ctx", None), "command_path", "qroute")
        say(f"{error.format_message().rstrip('.')}; see `{command} --help`.")
    except (KeyboardInterrupt, typer.Abort):
        return 130
    finally:
        log.removeHandler(handler)
    return 2


def main() -> None:
    warnings.filterwarnings("ignore", category=SyntaxWarning)  # stray escapes in Ocean's docstrings
    prepare_streams()
    status = run(sys.argv[1:])
    gc.freeze()  # or Python spends most of a second collecting Numba's objects on the way out
    sys.exit(status)
