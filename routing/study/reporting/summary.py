"""A study's figures for each setting. SQLite works them out, so the rows are never all in memory."""

import math
from typing import Any

from routing.study.storage.journal import Journal

_Z = 1.959963984540054  # the normal quantile of a 95% interval
_STATUSES = ("found", "not_found", "no_route", "invalid")
_COUNTS = {
    **{status: f"status = '{status}'" for status in _STATUSES},
    "shortest": "shortest",
    "proved": "proved_gap = 0",
    "had_choice": "had_choice",
    "at_qpu_cap": "stopped = 'qpu_time'",
    "at_time_limit": "stopped = 'time_limit'",
    "solver_failed": "stopped IN ('embedding', 'solver')",
}
_EARLY_ENDS = {
    "at_qpu_cap": "ran into the cap on QPU time (--qpu-time)",
    "at_time_limit": "ran into the time limit (--time-limit)",
    "solver_failed": "ended when the solver failed or a model did not fit the chip",
}
_MEANS = ("gap", "seconds", "pieces", "rounds", "submissions", "qpu_seconds")
_MEDIANS = ("seconds", "dijkstra_seconds", "variables", "proved_gap")


def summarise(journal: Journal, record: dict[str, Any], stopped: str | None = None) -> dict[str, Any]:
    count = record["trips"]["count"]
    options = record["options"]
    settings = [
        {"setting": number, "label": label, "options": setting, **_figures(journal, number, count)}
        for number, (label, setting) in enumerate(zip(_labels(options), options, strict=True), 1)
    ]
    return {
        "network": record["network"]["name"],
        "seed": record["seed"],
        "trips": count,
        "complete": not any(setting["undone"] for setting in settings),
        "stopped": stopped,
        "qpu_seconds": journal.qpu_seconds,
        "settings": settings,
    }


def describe_early_ends(summary: dict[str, Any]) -> list[str]:
    """A sentence for each setting and cause. Such trips count with the best route that they had by then."""
    return [
        f"{setting['label']}: {setting[key]:,} of {setting['trips']:,} trips {cause}."
        for setting in summary["settings"]
        for key, cause in _EARLY_ENDS.items()
        if setting[key]
    ]


def wilson_interval(successes: int, trials: int) -> list[float]:
    centre = (successes + _Z**2 / 2) / (trials + _Z**2)
    half_width = _Z * math.sqrt(successes * (trials - successes) / trials + _Z**2 / 4) / (trials + _Z**2)
    return [centre - half_width if successes else 0.0, centre + half_width if successes < trials else 1.0]


def time_to_solution(seconds: float, share: float) -> float | None:
    """The time of enough runs for a 99% chance of a shortest route; never less than one run."""
    if not share:
        return None
    return seconds if share >= 0.99 else seconds * math.log(0.01) / math.log(1 - share)


def _figures(journal: Journal, setting: int, count: int) -> dict[str, Any]:
    wanted = {
        **{name: f"coalesce(sum({test}), 0)" for name, test in _COUNTS.items()},
        **{f"mean_{column}": f"avg({column})" for column in _MEANS},
        "max_gap": "max(gap)",
    }
    values = journal.query(f"SELECT {', '.join(wanted.values())} FROM results WHERE setting = ?", setting)
    figures = dict(zip(wanted, values.fetchone(), strict=True))
    figures |= {f"median_{column}": _median(journal, setting, column) for column in _MEDIANS}
    trips = figures["found"] + figures["not_found"]
    dijkstra = figures["median_dijkstra_seconds"]
    share = figures["shortest"] / trips if trips else None
    return {
        "trips": trips,
        "undone": count - sum(figures[status] for status in _STATUSES),
        **figures,
        "share": share,
        "share_interval": wilson_interval(figures["shortest"], trips) if trips else None,
        "time_ratio": figures["median_seconds"] / dijkstra if dijkstra else None,
        "tts99": time_to_solution(figures["mean_seconds"], share or 0.0),
    }


def _median(journal: Journal, setting: int, column: str) -> float | None:
    source = f"FROM results WHERE setting = {setting} AND {column} IS NOT NULL"
    (count,) = journal.query(f"SELECT count(*) {source}").fetchone()
    middle = f"SELECT {column} {source} ORDER BY 1 LIMIT {2 - count % 2} OFFSET {(count - 1) // 2}"
    return journal.query(f"SELECT avg({column}) FROM ({middle})").fetchone()[0]


def _labels(options: list[dict[str, Any]]) -> list[str]:
    """The solver, and whatever else tells a setting from the others."""
    varied = [name for name in options[0] if name == "solver" or len({each[name] for each in options}) > 1]
    varied.sort(key=lambda name: name != "solver")

    def phrase(name: str, value: Any) -> str:
        if isinstance(value, str):
            return value
        return f"{name.replace('_', ' ')} {'none' if value is None else value}"

    return [", ".join(phrase(name, each[name]) for name in varied) for each in options]
