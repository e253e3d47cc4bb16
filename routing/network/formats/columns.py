"""The `columns` option: which columns of a table hold what, and what their values mean."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum

from routing.support.errors import RoutingError, check_choice, quoted


class Direction(Enum):
    """Whether a line may be travelled as it is drawn, and the other way."""

    FORWARD = (True, False)
    BACKWARD = (False, True)
    BOTH = (True, True)
    CLOSED = (False, False)


DIRECTIONS = {direction.name.lower(): direction for direction in Direction}
METRES = {"m": 1.0, "km": 1000.0, "ft": 0.3048, "mi": 1609.344}
SECONDS = {"s": 1.0, "min": 60.0, "h": 3600.0}
KILOMETRES_AN_HOUR = {"km/h": 1.0, "mph": 1.609344, "m/s": 3.6}
ROLES = ("direction", "cost", "reverse_cost", "speed", "name", "from", "to")
EXAMPLE = "direction=FLOW,forward=W,backward=A,both=T"
HELP = f"Which columns of a file hold direction, cost, speed and name, such as {EXAMPLE}. See docs/files.md."

_UNITS = {"cost_unit": (*METRES, *SECONDS), "speed_unit": tuple(KILOMETRES_AN_HOUR)}
_KEYS = (*ROLES, *DIRECTIONS, *_UNITS, "layer", "nodes", "crs")


@dataclass(frozen=True, kw_only=True)
class Columns:
    named: Mapping[str, str] = field(default_factory=dict)  # the column for each of ROLES that was given
    meanings: Mapping[str, Direction] = field(default_factory=dict)  # by value, in lower case
    cost_unit: str | None = None
    speed_unit: str | None = None
    layer: str | None = None
    nodes: str | None = None  # the name of the file of nodes, beside an edge list
    crs: str | None = None

    def __bool__(self) -> bool:
        return self != Columns()


@dataclass(frozen=True, kw_only=True)
class Reading:
    """What the user asked of a source."""

    name: str
    asked_mode: str | None = None
    columns: Columns = Columns()
    release: str | None = None  # read map data as this earlier release did, such as "0.1"

    @property
    def mode(self) -> str:
        return self.asked_mode or "drive"

    def refuse_columns(self, kind: str) -> None:
        if self.columns:
            raise RoutingError(f"{self.name} is {kind}, which has no columns to name; leave that option out.")


def parse_columns(given: object) -> Columns:
    """From text such as EXAMPLE, or a mapping with the same keys."""
    if given is None or isinstance(given, Columns):
        return given or Columns()
    named, meanings, settings = {}, dict[str, Direction](), {}
    for key, value in _pairs(given):
        check_choice("columns key", key, _KEYS)
        if key in DIRECTIONS:
            for code in _codes(value):
                if meanings.setdefault(code, DIRECTIONS[key]) is not DIRECTIONS[key]:
                    raise RoutingError(f"The columns give {quoted(code)} two directions; give it one.")
        elif value is None or not str(value).strip():
            raise RoutingError(f"The columns give nothing for {key!r}; write {key}=NAME, or leave it out.")
        elif key in ROLES:
            named[key] = str(value).strip()
        else:
            settings[key] = str(value).strip()
            if key in _UNITS:
                check_choice(key, settings[key], _UNITS[key])
    for key, needed in (("from", "to"), ("to", "from"), ("reverse_cost", "cost")):
        if key in named and needed not in named:
            raise RoutingError(f"The columns name {key!r} but not {needed!r}; name both.")
    return Columns(named=named, meanings=meanings, **settings)


def _pairs(given: object) -> list[tuple[str, object]]:
    if isinstance(given, Mapping):
        return list(given.items())
    if isinstance(given, str):
        items = [item.partition("=") for item in given.split(",") if item.strip()]
        if all(sign for _, sign, _ in items):
            return [(key.strip().lower().replace("-", "_"), value) for key, _, value in items]
    raise RoutingError(f"Cannot read {quoted(given)} as columns; write KEY=VALUE pairs, such as {EXAMPLE}.")


def _codes(value: object) -> list[str]:
    """An empty code stands for an empty cell."""
    several = value if isinstance(value, list | tuple | set) else [value]
    texts = ("" if each is None else str(each) for each in several)
    return [code.strip().lower() for text in texts for code in text.split("|")]
