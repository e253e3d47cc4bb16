"""A town's rules, counted and put into words."""

from typing import Any

import numpy as np

from routing.network.rules.records import Restriction
from routing.network.town import Town

_KINDS = {
    "no_u_turn": "No U-turn",
    "only_u_turn": "U-turn only",
    "no_straight_on": "No going straight on",
    "only_straight_on": "Straight on only",
    "only_left_turn": "Left turn only",
    "only_right_turn": "Right turn only",
}


def counts(town: Town) -> dict[str, Any]:
    rules = town.rules
    local = list(rules.destination_only)
    return {
        "has_turn_data": rules.has_turn_data,
        "restrictions": rules.restriction_count,
        "part_time": len({each.relation for each in rules.part_time}),
        "clipped": rules.clipped,
        "malformed": rules.malformed,
        "barriers": len(rules.barriers),
        "destination_only_streets": len(np.unique(town.street[local])) if local else 0,
    }


def summary(town: Town, *, obeyed: bool, two_way: bool = False) -> str:
    """What a result says about the rules."""
    found = counts(town)
    nouns = {
        "restrictions": "turn restriction",
        "barriers": "barrier",
        "destination_only_streets": "destination-only street",
    }
    held = _listed([_counted(found[key], noun) for key, noun in nouns.items() if found[key]])
    sentences = []
    if held and obeyed:
        sentences.append(f"Routes obey the town's {held}.")
    elif held:
        cause = "The undirected model cannot hold rules" if two_way else "The rules are turned off"
        sentences.append(f"{cause}, so routes ignore the town's {held}.")
    if not found["has_turn_data"] and town.mode != "walk":
        sentences.append(
            "The town's data holds no turn rules, so a route may take a banned turn; to get them, download the "
            "town (`qroute fetch`, or `qroute towns refresh` if it is saved) or give an OpenStreetMap extract."
        )
    elif not held:
        sentences.append("No turn rule in the town's data applies to this mode.")
    reasons = {"clipped": "cut by the edge of the data", "malformed": "wrongly mapped"}
    if unused := [f"{found[key]:,} {reason}" for key, reason in reasons.items() if found[key]]:
        sentences.append(f"Restrictions that ban nothing: {_listed(unused)}.")
    return " ".join(sentences)


def describe_restriction(town: Town, restriction: Restriction) -> str:
    """Such as "No left turn from Mill Road into High Street"."""
    words = [_KINDS.get(restriction.kind) or restriction.kind.replace("_", " ").capitalize()]
    if came_from := name_at(town, restriction.edges[0], 1.0):
        words.append(f"from {came_from}")
    if (going_to := name_at(town, restriction.edges[-1], 0.0)) and going_to != came_from:
        words.append(f"into {going_to}")
    if restriction.hours:
        words.append(f"({restriction.hours})")
    return " ".join(words)


def describe_barrier(kind: str) -> str:
    return "Barrier" if kind == "yes" else f"Barrier: {kind.replace('_', ' ')}"


def name_at(town: Town, edge: int, fraction: float) -> str:
    parts = town.parts
    return parts.names[parts.names_index[parts.at(edge, fraction)]][0]


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _listed(phrases: list[str]) -> str:
    return " and ".join(filter(None, (", ".join(phrases[:-1]), *phrases[-1:])))
