"""The settings of the rounds, for each kind of solver. They are the same in every town."""

import math
from dataclasses import dataclass, replace

from routing.samplers.session import Anneal
from routing.samplers.solver import Solver


@dataclass(frozen=True, kw_only=True)
class PriceSchedule:
    """Temperatures, steps, gains and caps are in penalties. Penalties are in typical arc costs."""

    anneal: Anneal
    cap: float = 4.0  # an arc charged more than this sits the round out,
    gap_cap: float = 0.0  # or more than this, if it could close a gap in a read

    # The prices.
    initial_price_scale: float = 1.0
    step: float = 1.0  # along the surplus
    momentum: float = 0.9
    averaging: float = 0.1  # the weight of each round in the prices that the bound uses
    top_gain: float = 0.0  # the longest step along the spread surplus; with none, it is not spread

    # The penalty, until a read holds a route.
    first_penalty: float
    trip_share: float = 0.0  # a long trip starts from this share of its straight-line cost instead
    top_penalty: float = math.inf
    growth: float = 1.05  # in each round in which the prices are still drifting
    acceleration: float = 0.005  # added to the growth in each such round, so that any cost is soon reached
    growth_after: int = 0  # rounds
    wavering_rounds: int = 7  # after this many in which they only waver, it falls,
    reset_below: float = 0.03  # and once it is this low,
    reset_to: float = 0.4  # it goes back up to this
    stretch: float = 0.0  # added to the whole trip's drop in price in each round after `stretch_after`
    stretch_after: int = 0
    tries: float  # scales the rounds allowed before the first route

    # The penalty, from then on.
    shrink: float
    hold: int  # rounds with a route before it may fall, if the bound is tight
    tight_slack: float = 2.0  # the most slack for each arc that is on at which the bound is tight
    patience: int  # rounds with a route after which it falls anyway
    stall: int  # rounds of any kind after which it falls anyway
    last_penalty: float
    repeats: bool = False  # whether a loose bound earns slower descents

    # The model is built again, smaller, once the bound has ruled out enough arcs.
    narrow_from: float = 0  # arcs; a model no larger than this is left as it is
    narrow_below: float = 1.0  # the largest share of its arcs that may be left


# For samplers whose reads go on from their last states.
WARM = PriceSchedule(
    anneal=Anneal(reads=16, sweeps=6, temperatures=(0.27, 0.16), warm=True),
    cap=0.25,
    gap_cap=2.5,
    step=1.25,
    momentum=0.7,
    averaging=1.0,
    top_gain=4.0,
    first_penalty=0.5,
    tries=4.0,
    shrink=0.35,
    hold=1,
    tight_slack=2.5,
    patience=5,
    stall=20,
    last_penalty=1e-8,  # routes on a grid can differ by a millimetre
    repeats=True,
    narrow_from=2000,
    narrow_below=0.3,
)
# For samplers that start each read afresh.
FRESH = PriceSchedule(
    anneal=Anneal(reads=16, sweeps=50, temperatures=(0.6, 0.05)),
    momentum=0.7,
    averaging=0.3,
    top_gain=2.0,
    first_penalty=1.0,
    reset_to=2.0,
    wavering_rounds=20,
    tries=1.0,
    shrink=0.6,
    hold=4,
    patience=10,
    stall=150,
    last_penalty=1e-4,
    narrow_below=0.8,
)
# Submissions are few and chains anneal badly, so a chip gets a low penalty, few arcs at a time and steep first prices.
CHIP = PriceSchedule(
    anneal=Anneal(reads=16, sweeps=1),
    cap=1.0,
    initial_price_scale=1.2,
    first_penalty=0.6,
    top_penalty=1.5,
    growth=1.08,
    acceleration=0.0,
    growth_after=10,
    stretch=1.2,
    stretch_after=3,
    tries=0.14,
    shrink=0.6,
    hold=3,
    patience=5,
    stall=75,
    last_penalty=0.05,
    narrow_from=math.inf,  # or it would have to be embedded again
)
# A chip whose first piece gave no route gets a small one, and a penalty large enough to close a route at once.
RESCUE = replace(
    CHIP,
    cap=4.0,
    first_penalty=20.0,
    trip_share=0.5,
    top_penalty=100.0,
    growth=1.5,
    hold=1,
    patience=1,
    stall=15,
    last_penalty=2.0,
)


def schedule_for(solver: Solver, *, needs_rescue: bool) -> PriceSchedule:
    if solver.is_chip:
        return RESCUE if needs_rescue else CHIP
    return WARM if solver.keeps_states else FRESH
