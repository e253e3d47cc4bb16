"""Who may pass a node that is tagged `barrier`."""

from routing.network.rules import tags

# A barrier of an unknown kind stops a car, but lets a cyclist or a walker by.
_CARS_PASS = {
    *("no", "none", "entrance", "arch", "archway", "sally_port", "coupure"),
    *("gate", "lift_gate", "swing_gate", "sliding_gate", "sliding_beam", "bump_gate", "hampshire_gate"),
    *("toll_booth", "border_control", "checkpoint", "cattle_grid", "height_restrictor", "spikes", "kerb"),
}
_STOPS_WALKERS = {"wall", "city_wall", "retaining_wall", "fence", "wire_fence", "hedge", "ditch"}
_STOPS_CYCLISTS = _STOPS_WALKERS | {
    "stile",
    "horse_stile",
    "turnstile",
    "full-height_turnstile",
    "kissing_gate",
}


def passage(node_tags: tags.Tags, mode: str) -> str:
    """ "yes", "no", or "destination" for local traffic only. Its access tags come before its kind."""
    kinds = {kind.strip() for kind in node_tags.get("barrier", "").lower().split(";")} - {""}
    if not kinds:
        return "yes"
    has_own_tag = any(traveller in node_tags for traveller in tags.TRAVELLER_CLASSES[mode])
    if node_tags.get("locked") == "yes" and not has_own_tag:
        return "no"
    if stated := tags.access(node_tags, mode):
        return stated
    if mode == "drive":
        # A kerb on a road's own node is usually a crossing's, mapped in the wrong place.
        is_raised_kerb = node_tags.get("kerb") == "raised" and node_tags.get("highway") != "crossing"
        return "yes" if kinds <= _CARS_PASS and not is_raised_kerb else "no"
    return "no" if kinds & (_STOPS_CYCLISTS if mode == "bike" else _STOPS_WALKERS) else "yes"
