"""The plan of each method."""

import math
from functools import partial

from routing.solve.neighbourhoods import (
    bands,
    corridors,
    last_resort,
    stretch_surveys,
    survey,
    unions,
    unions_of_winners,
    whole_town,
)
from routing.solve.plan import Neighbourhood, Plan

_BENDS = (0.4, -0.4, 0.8, -0.8)


def _in_parts(size: float) -> tuple[Neighbourhood, ...]:
    return (
        partial(corridors, size=size),
        partial(stretch_surveys, parts=1, size=size),
        partial(corridors, parts=1.5, size=size),
        partial(stretch_surveys, parts=2, size=size),
        *(partial(corridors, bend=bend, size=size) for bend in _BENDS),
        partial(corridors, main_roads=2, size=size),
        partial(unions_of_winners, size=min(size, 80)),
        partial(bands, length=4, size=min(size, 110)),
        *(partial(stretch_surveys, parts=parts, size=size) for parts in (4, 8, 16, 32)),
    )


def _openings(size: float) -> tuple[Neighbourhood, ...]:
    return (
        partial(corridors, size=size),
        partial(stretch_surveys, parts=1, size=size / 2),
        partial(corridors, size=size / 4),
        partial(corridors, size=size / 16),
    )


ONE_PIECE = Plan(opening=(whole_town, corridors), most_openings=1)
SMALL_PIECES = Plan(opening=_openings(120), whole=(survey,), parts=_in_parts(1000), every_round=(unions,))
PRICES = Plan(
    opening=(survey, corridors),
    most_openings=1,
    whole=(survey,),
    parts=_in_parts(math.inf),
    every_round=(unions,),
)
PRICES_ON_CHIP = Plan(
    opening=(survey, *_openings(2000)),
    whole=(survey,),
    parts=_in_parts(1000),
    every_round=(partial(unions, size=120), partial(last_resort, rounds_left=16, size=50)),
)
BORDERS = Plan(
    opening=(survey, *_openings(1000)),
    whole=(
        partial(survey, again=True),
        partial(bands, length=4, size=200),
        *(partial(corridors, bend=bend, share=0.15, least=150) for bend in (0, *_BENDS)),
        unions_of_winners,
    ),
    parts=_in_parts(1000),
    every_round=(unions,),
)
BORDERS_ON_CHIP = Plan(
    opening=(survey, *_openings(500)),
    whole=(
        partial(survey, again=True),
        partial(bands, length=4, size=120),
        *(partial(corridors, bend=bend, share=0.3, least=150) for bend in (0, *_BENDS[:2])),
        unions_of_winners,
    ),
    parts=_in_parts(500),
    every_round=(partial(unions, size=60), partial(last_resort, rounds_left=16, size=20)),
)
