"""How an option is declared: once, as a field of a dataclass. The command, the page and studies read that."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, fields
from numbers import Integral, Real
from typing import Any

from routing.support.errors import RoutingError, check_choice, quoted


@dataclass(frozen=True, kw_only=True)
class Option:
    """What the fronts need to offer an option, and the values that it may take."""

    label: str
    summary: str
    default: Any = None
    when_unset: str = "Automatic"  # what leaving it out means, in a word or two
    metavar: str = "N"
    choices: Collection[str] | None = None
    whole_range: tuple[int, int | None] | None = None
    form_range: tuple[float, float] | None = (
        None  # what a form on the page offers; Python takes any above zero
    )
    only_on: str | None = None  # "chip" or "cpu", if the other kind of solver ignores it

    @property
    def value_type(self) -> type:
        if self.choices is not None:
            return str
        if isinstance(self.default, bool):
            return bool
        return int if self.whole_range else float

    def checked(self, name: str, value: Any) -> Any:
        if value is None and self.default is None:
            return None
        if self.choices is not None:
            check_choice(name, value, self.choices)
            return value
        if self.value_type is bool:
            if not isinstance(value, bool):
                raise RoutingError(f"The {name} setting is {quoted(value)}; give True or False.")
            return value
        if self.whole_range:
            return _whole_number(name, value, *self.whole_range)
        if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < math.inf:
            raise RoutingError(f"The {name.replace('_', ' ')} is {quoted(value)}; give a number above zero.")
        return float(value)


def declare(option: Option) -> Any:
    return field(default=option.default, metadata={"option": option})


def declarations(options_class: Any) -> Mapping[str, Option]:
    return {each.name: each.metadata["option"] for each in fields(options_class)}


@dataclass(frozen=True, kw_only=True)
class CheckedOptions:
    """A set of declared options, each checked on creation."""

    def __post_init__(self) -> None:
        for name, option in declarations(self).items():
            object.__setattr__(self, name, option.checked(name, getattr(self, name)))


def _whole_number(name: str, value: Any, least: int, most: int | None) -> int:
    if (
        isinstance(value, bool)
        or not isinstance(value, Integral)
        or not least <= int(value) <= (most or math.inf)
    ):
        wanted = f"from {least} to {most:,}" if most else "that is not negative"
        raise RoutingError(f"The {name} setting is {quoted(value)}; give a whole number {wanted}.")
    return int(value)
