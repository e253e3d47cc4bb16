"""The settings of the rounds, for each kind of solver. They are the same in every town."""

import math
from dataclasses import dataclass, replace

from routing.samplers.job import Anneal, Capacity


@dataclass(frozen=True, kw_only=True)
class PriceSchedule:
    """Temperatures, steps, gains and caps are in penalties. Penalties are in typical arc costs."""

    anneal: Anneal
    cap: float = 4.0  # an arc charged more than this sits the round out,
    gap_cap: float = 0.0  # or more than this, if it could close a gap in a read

    # The prices.
    step: float = 1.0  # along the surplus
    momentum: float = 0.7
    averaging: float  # the weight of each round in the prices that the bound uses
    top_gain: float  # the longest step along the spread surplus

    # The penalty, until a read holds a route.
    first_penalty: float
    growth: float = 1.05  # in each round in which the prices are still drifting
    wavering_rounds: int = 7  # after this many in which they only waver, it falls,
    reset_below: float = 0.03  # and once it is this low,
    reset_to: float = 0.4  # it goes back up to this
    tries: float  # scales the rounds allowed before the first route

    # The penalty, from then on.
    shrink: float
    hold: int  # rounds with a route before it may fall, if the bound is tight
    tight_slack: float = 2.0  # the most slack for each arc that is on at which the bound is tight
    patience: int  # rounds with a route after which it falls anyway
    stall: int  # rounds of any kind after which it falls anyway
    last_penalty: float
    repeats: bool = False  # whether a loose bound earns slower descents

    # Reads that are each broken somewhere may hold a route between them.
    union_every: int = 0  # rounds; with none, the prices work alone
    union_rounds: float = math.inf  # the most that a union gets

    # The model is built again, smaller, once the bound has ruled out enough arcs.
    narrow_from: float = 0  # arcs; a model no larger than this is left as it is
    narrow_below: float = 1.0  # the largest share of its arcs that may be left


# For samplers whose reads go on from their last states.
WARM = PriceSchedule(
    anneal=Anneal(reads=16, sweeps=6, temperatures=(0.27, 0.16), warm=True),
    cap=0.25,
    gap_cap=2.5,
    step=1.25,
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
# A chip's rounds are few, so it gets few arcs at a time, a penalty that falls fast, and help from unions.
CHIP = replace(
    FRESH,
    anneal=Anneal(reads=16, sweeps=50, most_copies=4),
    cap=1.0,
    gap_cap=2.5,
    top_gain=4.0,
    wavering_rounds=5,
    reset_to=1.0,
    shrink=0.4,
    hold=1,
    patience=3,
    stall=8,
    last_penalty=0.003,
    union_every=4,
    union_rounds=8,
)

# The undirected model charges nothing where two edges run downhill into one junction, so its reads answer a price
# that is too steep far more sharply. It needs a lower penalty and shorter steps, with more momentum to make up.
_TWO_WAY = {
    WARM: replace(
        WARM,
        anneal=Anneal(reads=16, sweeps=8, temperatures=(0.3, 0.25), warm=True),
        step=0.4,
        momentum=0.92,
        top_gain=6.0,
        first_penalty=0.1,
        growth=1.02,
        wavering_rounds=12,
        reset_to=0.15,
        shrink=0.25,
        patience=8,
        stall=10,
    ),
    FRESH: replace(FRESH, cap=0.5, gap_cap=0.5, step=0.12, momentum=0.9, top_gain=4.0, first_penalty=0.4),
    CHIP: replace(CHIP, cap=0.5, gap_cap=0.5, step=0.2, momentum=0.92, top_gain=6.0, first_penalty=0.4),
}


def schedule_for(capacity: Capacity, *, two_way: bool) -> PriceSchedule:
    schedule = CHIP if capacity.is_rationed else WARM if capacity.keeps_states else FRESH
    return _TWO_WAY[schedule] if two_way else schedule
