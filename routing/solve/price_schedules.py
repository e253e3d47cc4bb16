"""The settings of the rounds, for each kind of solver. They are the same in every town."""

from dataclasses import dataclass, replace

from routing.samplers.session import Anneal
from routing.samplers.solver import Solver


@dataclass(frozen=True)
class PriceSchedule:
    """Temperatures, the step and the cap are in penalties. Penalties are in median arc costs."""

    anneal: Anneal
    first_penalty: float
    top_penalty: float
    last_penalty: float
    hold: int  # rounds with a route before the penalty may fall
    patience: int  # rounds with a route after which it falls, settled or not
    tries: float  # scales the rounds allowed before the first route
    trip_share: float = 1 / 30  # a long trip starts from this share of its straight-line cost instead
    step: float = 1.0
    momentum: float = 0.9
    cap: float = 4.0  # an arc charged more than this sits the round out
    initial_price_scale: float = 1.0  # scales the first prices
    growth: float = 1.02  # of the penalty, in each round before the first route
    stretch: float = 0.04  # added to the whole trip's drop in price in each late round without a route
    stretch_after: int = 100
    narrows: bool = True  # makes the model smaller as the bound rules arcs out
    reheats: bool = False


# Any hotter, or with more momentum, and a long route is always broken somewhere.
WARM = PriceSchedule(
    Anneal(reads=16, sweeps=3, temperatures=(0.22, 0.12), warm=True),
    first_penalty=0.5,
    top_penalty=3.0,
    last_penalty=1e-5,
    hold=5,
    patience=20,
    tries=8.0,
    step=1.2,
    momentum=0.85,
    reheats=True,
)
FRESH = PriceSchedule(
    Anneal(reads=16, sweeps=50, temperatures=(0.6, 0.05)),
    first_penalty=1.0,
    top_penalty=4.0,
    last_penalty=1e-4,
    hold=4,
    patience=10,
    tries=1.0,
)
# Submissions are few and chains anneal badly, so a chip gets a low penalty, few arcs at a time and steep first prices.
CHIP = PriceSchedule(
    Anneal(reads=16, sweeps=1),
    first_penalty=0.6,
    top_penalty=1.5,
    last_penalty=0.05,
    hold=3,
    patience=5,
    tries=0.14,
    trip_share=0.0,
    cap=1.0,
    initial_price_scale=1.2,
    growth=1.08,
    stretch=1.2,
    stretch_after=3,
    narrows=False,
)


# A chip whose first piece gave no route gets a small one, and a penalty large enough to close a route at once.
RESCUE = replace(
    CHIP,
    first_penalty=20.0,
    top_penalty=100.0,
    trip_share=0.5,
    cap=4.0,
    growth=1.5,
    hold=1,
    patience=1,
    last_penalty=2.0,
)


def schedule_for(solver: Solver, *, needs_rescue: bool) -> PriceSchedule:
    if solver.is_chip:
        return RESCUE if needs_rescue else CHIP
    return WARM if solver.keeps_states else FRESH
