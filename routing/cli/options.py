"""The flags that commands share, and those made from the declared options."""

import functools
import inspect
from collections import Counter
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from routing.cli.console import say
from routing.network.formats.columns import HELP as COLUMNS_HELP
from routing.solve.options import OPTIONS
from routing.support.errors import RoutingError, quoted
from routing.support.files import check_writable
from routing.support.options import Option

Command = Callable[..., Any]
Network = Annotated[
    str, typer.Option(metavar="NAME", help="A bundled or saved town, a file, or a place to download.")
]
Mode = Annotated[str | None, typer.Option(metavar="drive|walk|bike", help="Whose streets and speeds to use.")]
Columns = Annotated[str | None, typer.Option(metavar="KEY=VALUE,...", help=COLUMNS_HELP)]


class WarnsOfRepeats(TyperCommand):
    """A command that says so when a flag that takes one value is repeated. The last value counts."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        values, _, given = self.make_parser(ctx).parse_args(list(args))
        for flag, count in Counter(given).items():
            is_switch = getattr(flag, "is_flag", False)
            if count > 1 and not flag.multiple and (flag.secondary_opts or not is_switch):
                last = "" if is_switch else f", {quoted(values[flag.name or ''])},"
                names = "/".join((*flag.opts, *flag.secondary_opts))
                say(f"Warning: {names} is given {count} times, and only the last{last} counts.")
        return super().parse_args(ctx, args)


def list_flag(choices: str) -> Any:
    return typer.Option(metavar="LIST", help=f"One or more of: {choices}.")


def list_items(given: list[str] | None) -> list[str]:
    """The distinct values of a flag that is repeated, or whose values are separated by commas."""
    return list(dict.fromkeys(item.strip() for text in given or () for item in text.split(",")))


def check_outputs(inputs: list[str], paths: list[Path | None]) -> None:
    taken = {Path(each).resolve() for each in inputs}
    for path in filter(None, paths):
        check_writable(path)
        if path.resolve() in taken:
            raise RoutingError(
                f"{path} is named twice, so it would be overwritten; give each file its own name."
            )
        taken.add(path.resolve())


def with_options(
    names: Collection[str], declared: Mapping[str, Option] = OPTIONS, **changes: dict[str, Any]
) -> Callable[[Command], Command]:
    """Puts a flag for each name in place of the command's parameter `given`, which then gets their values.

    `changes` override a declaration's fields, such as its `summary`, for this command alone.
    """

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def run(**arguments: Any) -> Any:
            given = {name: arguments.pop(name) for name in names}
            return command(given=given, **arguments)

        parameters = []
        for parameter in inspect.signature(command).parameters.values():
            if parameter.name == "given":
                parameters += [
                    _parameter(name, replace(declared[name], **changes.get(name, {}))) for name in names
                ]
            else:
                parameters.append(parameter.replace(kind=parameter.KEYWORD_ONLY))
        run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return run

    return decorate


def _parameter(name: str, option: Option) -> inspect.Parameter:
    value_type: Any = option.value_type | None if option.default is None else option.value_type
    flag = typer.Option(metavar=None if value_type is bool else option.metavar, help=option.summary)
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=option.default, annotation=Annotated[value_type, flag]
    )
