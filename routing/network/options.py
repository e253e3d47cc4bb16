"""The options that decide a trip's graph."""

from dataclasses import dataclass

from routing.support.options import CheckedOptions, Option, declare

WEIGHTS = {"length": "Shortest", "time": "Fastest"}


@dataclass(frozen=True, kw_only=True)
class TripOptions(CheckedOptions):
    weight: str = declare(
        Option(
            label="Route",
            summary="The cost: distance, or time at the speed limits.",
            default="length",
            choices=WEIGHTS,
            metavar="|".join(WEIGHTS),
        )
    )
    turn_rules: bool = declare(
        Option(
            label="Obey turn rules",
            summary="Obey turn restrictions, barriers and destination-only streets, where the data holds them.",
            default=True,
        )
    )
