"""The user's own cost of each row, as it is drawn and the other way."""

from dataclasses import dataclass

import numpy as np

from routing.network.formats.tables.table import Table
from routing.network.formats.values import as_number
from routing.support.arrays import Array
from routing.support.errors import RoutingError, quoted

_PAIRS = (
    ("cost", "reversecost|reverseco|revcost|rcost|costreverse|costrev"),  # pgRouting
    ("costs", "reversecosts"),
    ("length", "reversecost|reverseco"),  # its older tables
    ("weight", "reverseweight|revweight"),
    ("ftcost", "tfcost"),  # Esri
    ("costforward|forwardcost", "costbackward|backwardcost|costreverse"),
)
_SINGLE = ("cost", "weight", "impedance|w")
_PROHIBITIVE = 999_999  # osm2po and older recipes for pgRouting close a direction with a huge cost


@dataclass(frozen=True, kw_only=True)
class Costs:
    """NaN marks a direction that is closed, which only a pair of columns can say."""

    keys: tuple[str, ...]  # of the one or two columns
    forward: Array
    backward: Array | None


def read_costs(table: Table, *, is_edge_list: bool) -> Costs | None:
    """Among plain lines, a lone column called "cost" or "weight" is more likely the price of paving or a limit."""
    keys: tuple[str | None, str | None] = (table.named("cost"), table.named("reverse_cost"))
    pair = table.find_pair(*_PAIRS)
    if pair and (keys[0] is None or keys == (pair[0], None)):
        keys = pair
    elif keys[0] is None and is_edge_list:
        keys = (table.find(*_SINGLE), None)
    key, reverse_key = keys
    if key is None:
        if table.reading.columns.cost_unit:
            raise RoutingError(f"No column of {table.reading.name} is known to hold costs; add cost=COLUMN.")
        return None
    if reverse_key is None:
        return Costs(keys=(key,), forward=_numbers(table, key, may_be_empty=False), backward=None)
    both = np.array([_numbers(table, each, may_be_empty=True) for each in (key, reverse_key)])
    both[(both < 0) | np.isinf(both)] = np.nan
    cheaper = np.fmin(*both)
    if (cheaper >= 0).any():
        both[(both >= _PROHIBITIVE) & (both > 100 * np.nanmedian(cheaper))] = np.nan
    return Costs(keys=(key, reverse_key), forward=both[0], backward=both[1])


def describe_closures(table: Table, costs: Costs) -> list[str]:
    """A note, if a pair of cost columns closes any direction."""
    closed = sum(int(np.isnan(each).sum()) for each in (costs.forward, costs.backward) if each is not None)
    return [_closure_note(table, costs.keys, closed, "negative, empty or prohibitive")] if closed else []


def read_time_closures(table: Table) -> list[tuple[bool, bool]] | None:
    """Esri's tables give minutes each way, and a negative number for a way that is closed."""
    if not (pair := table.find_pair(("ftminutes", "tfminutes"))):
        return None
    is_open = [
        (not as_number(one) < 0, not as_number(other) < 0)
        for one, other in zip(*map(table.column, pair), strict=True)
    ]
    if closed := sum(sides.count(False) for sides in is_open):
        table.notes.append(_closure_note(table, pair, closed, "negative"))
    return is_open


def _closure_note(table: Table, keys: tuple[str, ...], closed: int, kinds: str) -> str:
    return (
        f"Left out {closed:,} of {2 * len(table.rows):,} directions, as a {kinds} value in "
        f"{' or '.join(map(table.title, keys))} closes one."
    )


def _numbers(table: Table, key: str, *, may_be_empty: bool) -> Array:
    """Negative and infinite ones too: `town_from_records` judges those."""
    texts = table.column(key)
    numbers = np.array([as_number(text) for text in texts])
    is_unreadable = np.isnan(numbers) & np.array([bool(text) or not may_be_empty for text in texts], bool)
    if (bad := np.flatnonzero(is_unreadable)).size:
        raise RoutingError(
            f"Row {bad[0] + 1:,} of {table.reading.name} has {quoted(texts[bad[0]]) if texts[bad[0]] else 'nothing'} "
            f"in {table.title(key)}; give every row a cost, written like 1234.5."
        )
    return numbers
