"""The search with each of its parts switched off in turn. A part stays only while some row here misses it.

`python benchmarks/ablations.py prices`, `borders` or `edges-on-chip`. Names of rows may follow. These are the towns
and trips that the search was tuned on, so the figures flatter it; search.py reports on others.
"""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from itertools import count
from typing import Any
from unittest import mock

import numpy as np
from common import print_table, processor, trips_in

import routing
from routing.comparison.baseline import SAME_COST
from routing.samplers.chip import problem
from routing.solve import neighbourhoods, plans, unions
from routing.solve.methods import borders, priced

TUNING_SEED = 11
MOST_ROUNDS = 600
Change = Callable[[], AbstractContextManager[Any]]


def constant(module: object, **values: Any) -> Change:
    return lambda: mock.patch.multiple(module, **values)


def schedule(**fields: Any) -> Change:
    usual = priced.schedule_for
    return constant(priced, schedule_for=lambda *given, **named: replace(usual(*given, **named), **fields))


def without(neighbourhood: Callable[..., Any]) -> Change:
    def others(steps: Sequence[Any]) -> list[Any]:
        return [step for step in steps if getattr(step, "func", step) is not neighbourhood]

    plan = plans.BORDERS_ON_CHIP
    fewer = {name: others(getattr(plan, name)) for name in ("whole", "parts", "every_round")}
    return constant(plans, BORDERS_ON_CHIP=replace(plan, **fewer))


# For each table: the options, the trips in each town, how many pairs each trip is the longest of, and the changes.
TABLES: dict[str, tuple[dict[str, Any], dict[str, int], int, dict[str, Change]]] = {
    "prices": (
        {},
        {"la-serena": 60, "baltimore": 40, "campo_grande": 15, "porto": 12},
        1,
        {
            "Spreading": schedule(top_gain=1e-9),
            "Momentum": schedule(momentum=0.0),
            "Arcs sitting out": schedule(cap=np.inf),
            "Arcs that close a gap": schedule(gap_cap=0.0),
            "Narrowing": schedule(narrow_from=np.inf),
            "Growth of the penalty": schedule(growth=1.0),
            "Its fall while prices waver": schedule(wavering_rounds=10**9),
            "Its reset": schedule(reset_below=0.0),
            "Its early fall on a tight bound": schedule(tight_slack=0.0),
            "Slower descents": schedule(repeats=False),
            "Steeper first prices": constant(priced, _USUAL_RATE_SHARE=0.0),
        },
    ),
    "borders": (
        {"solver": "qpu-sim"},
        {"baltimore": 14, "porto": 3},
        2,
        {
            "Unions": without(unions.unions),
            "Groups before the union": constant(unions, _FEW_ROUTES=10**9),
            "Unions of winners": without(unions.unions_of_winners),
            "Bands": without(neighbourhoods.bands),
            "Bands along rivals": without(neighbourhoods.rival_bands),
            "Corridors": without(neighbourhoods.corridors),
            "Surveys of stretches": without(neighbourhoods.stretch_surveys),
            "Tolls": constant(borders, _TOLLS=(0.0,), _TOLLS_OF_WHOLE_TRIP=(0.0,)),
            "Raised penalties": constant(borders, _PENALTY_GROWTH=1.0),
            "Ways round a break": constant(borders, _STREETS_ROUND_A_BREAK=0),
            "Windows for loops": constant(borders.Borders, loop_tasks=lambda *_: []),
            "Several couplers for a long street": constant(problem, _MOST_LINKS=1),
        },
    ),
    "edges-on-chip": (
        {"solver": "qpu-sim", "formulation": "undirected"},
        {"la-serena": 12},
        1,
        {
            "Unions": schedule(union_every=0),
            "Its own steps and penalty": constant(
                priced, schedule_for=lambda capacity, two_way: plain(capacity)
            ),
        },
    ),
}


def plain(capacity: Any, usual: Callable[..., Any] = priced.schedule_for) -> Any:
    return usual(capacity, two_way=False)


def after_rounds() -> Callable[[], bool]:
    """Without some parts a priced trip would take minutes. It is asked whether to stop once in each round."""
    asked = count()
    return lambda: next(asked) > MOST_ROUNDS


def rows(table: str, chosen: Sequence[str]) -> Iterator[list[str]]:
    options, towns, longest_of, changes = TABLES[table]
    trips = [trip for name, many in towns.items() for trip in trips_in(name, many, TUNING_SEED, longest_of)]
    routing.compare(*trips[0], **options)
    for name, change in {"Nothing": nullcontext, **changes}.items():
        if name in chosen or not chosen:
            with change():
                results = [
                    routing.compare(*trip, seed=seed, stop=None if options else after_rounds(), **options)
                    for seed, trip in enumerate(trips)
                ]
            gaps = np.array([np.nan if each.gap is None else each.gap for each in results])
            yield [
                name,
                f"{(gaps < SAME_COST).sum()} of {len(gaps)}",
                f"{np.isfinite(gaps).sum()}",
                f"{sum(each.proved_gap == 0 for each in results)}",
                f"{np.nanmean(gaps):.2%}",
                f"{np.mean([len(each.trace.rounds) for each in results]):.1f}",
                f"{np.mean([sum(each.stage_seconds.values()) for each in results]):.3g} s",
            ]


if __name__ == "__main__":
    table, *chosen = sys.argv[1:] or [""]
    if table not in TABLES:
        sys.exit(__doc__)
    print(processor())
    headings = ["Without", "Shortest", "Any route", "Proved", "Mean gap", "Mean rounds", "Mean time"]
    print_table(headings, rows(table, chosen))
