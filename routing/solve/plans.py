"""The plan of each method. Sizes are in variables. benchmarks/ablations.py shows what each step is worth."""

import math
from functools import partial
from itertools import product

from routing.solve.neighbourhoods import (
    bands,
    corridors,
    last_resort,
    rival_bands,
    stretch_surveys,
    survey,
    whole_town,
)
from routing.solve.plan import Neighbourhood, Plan
from routing.solve.unions import unions, unions_of_winners

# A block model of a band this small is annealed without fail, even on a chip. So is a union of a few routes.
_BAND, _UNION = 110, 60


def _openings(size: float) -> tuple[Neighbourhood, ...]:
    """Ever smaller pieces, which hold ever more of the opening walk still."""
    return (
        survey,
        partial(corridors, size=size),
        partial(stretch_surveys, parts=1, size=size / 2),
        partial(corridors, size=size / 4),
        partial(corridors, size=size / 16),
    )


def coarse_to_fine(size: float, band: float, union: float) -> tuple[Neighbourhood, ...]:
    """For a trip that does not fit: first which way to go, and then which streets to take."""
    return (
        partial(corridors, size=size),
        partial(stretch_surveys, parts=1, size=size),
        partial(corridors, parts=1.5, size=size),
        partial(stretch_surveys, parts=2, size=0.8 * size),
        *(partial(corridors, bend=bend, size=0.7 * size) for bend in (0.4, -0.4)),
        partial(corridors, main_roads=2, size=0.6 * size),
        partial(unions_of_winners, size=union),
        partial(bands, size=band),
        partial(stretch_surveys, parts=4, size=0.6 * size),
        partial(corridors, main_roads=0.6, size=size),
        *(partial(corridors, bend=bend, size=0.7 * size) for bend in (0.8, -0.8)),
        partial(rival_bands, size=band),
        partial(unions_of_winners, size=union),
        *(partial(stretch_surveys, parts=parts, size=0.3 * size) for parts in (8, 16, 32)),
    )


def _borders(size: float) -> Plan:
    """One anneal seldom settles a whole trip's border, so the parts of a trip that fits are looked at again too."""
    return Plan(
        opening=_openings(size),
        whole=(
            partial(survey, again=True),
            partial(bands, size=_BAND),
            *(partial(corridors, bend=bend, share=0.3, least=150) for bend in (0.0, 0.4, -0.4)),
            partial(stretch_surveys, parts=2, size=200, least=150),
            partial(rival_bands, size=_BAND),
            partial(unions_of_winners, size=_UNION),
            partial(stretch_surveys, parts=4, size=150, least=300),
        ),
        parts=coarse_to_fine(size, _BAND, _UNION),
        every_round=(partial(unions, size=_UNION), partial(last_resort, rounds_left=16, size=20)),
    )


# A small piece holds so few streets that it matters which. These try many choices, as each costs little on a CPU.
_SMALL_PIECES: tuple[Neighbourhood, ...] = (
    *coarse_to_fine(math.inf, math.inf, math.inf),
    *(
        partial(corridors, parts=parts, main_roads=main_roads, bend=bend)
        for parts, main_roads, bend in product((1, 2, 4), (0, 3), (0, 0.5, -0.5))
    ),
)

BORDERS = _borders(1000)
BORDERS_ON_CHIP = _borders(500)
ONE_PIECE = Plan(opening=(whole_town, corridors), most_openings=1)
FIXED_PENALTY = Plan(
    opening=_openings(120),
    whole=(survey,),
    parts=_SMALL_PIECES,
    every_round=(unions,),
)
# Prices that find no route in a first piece would find none in the next.
PRICES = Plan(
    opening=(survey, corridors),
    most_openings=1,
    whole=(survey,),
    parts=_SMALL_PIECES,
    every_round=(unions,),
)
PRICES_ON_CHIP = Plan(
    opening=_openings(2000),
    whole=(survey,),
    parts=coarse_to_fine(1000, 300, 120),
    every_round=(partial(unions, size=120), partial(last_resort, rounds_left=16, size=50)),
)
