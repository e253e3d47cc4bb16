"""A study's figures as people read them, on the terminal and in the report alike."""

from typing import Any

NOTHING = "–"


def percent(share: float | None) -> str:
    """Never rounded to none or to all."""
    if share is None:
        return NOTHING
    if 0 < share < 0.0001:
        return "<0.01%"
    if 0.9995 <= share < 1:
        return ">99.9%"
    return f"{share:.0%}" if share in (0, 1) else f"{share:.2%}" if abs(share) < 0.1 else f"{share:,.1%}"


def interval(ends: list[float] | None) -> str:
    return " to ".join(map(percent, ends)) if ends else NOTHING


def number(value: float | None, unit: str = "") -> str:
    if value is None:
        return NOTHING
    return (f"{value:,.0f}" if value >= 99.5 else f"{value:.3g}") + unit


def duration(seconds: float | None) -> str:
    if seconds is None:
        return NOTHING
    return number(seconds * 1000, " ms") if seconds < 1 else number(seconds, " s")


def left_out(summary: dict[str, Any]) -> str:
    """The rows that count towards no figure; empty if there are none."""
    kinds = {"no_route": "with no route on the roads", "invalid": "invalid", "undone": "not run yet"}
    counts = {phrase: sum(setting[kind] for setting in summary["settings"]) for kind, phrase in kinds.items()}
    parts = [f"{count:,} {phrase}" for phrase, count in counts.items() if count]
    return f"Rows left out of the figures: {', '.join(parts)}." if parts else ""
