"""A study's figures for each setting. SQLite works them out, so the rows are never all in memory."""

import math
from typing import Any

from routing.report import words
from routing.study.inputs.settings import Recorded, label, varied
from routing.study.reporting.measures import MEASURES, Runs
from routing.study.storage.journal import Journal

_USUAL_BASELINE = "Dijkstra"
_STATUSES = ("found", "not_found", "no_route", "invalid")
_COUNTS = {
    **{status: f"status = '{status}'" for status in _STATUSES},
    "shortest": "shortest",
    "proved": "proved_gap = 0",
    "had_choice": "had_choice",
    "plain_dijkstra_wrong": "plain_dijkstra_cost NOT NULL",
    "at_qpu_cap": "stopped = 'qpu_time'",
    "at_time_limit": "stopped = 'time_limit'",
    "solver_failed": "stopped IN ('embedding', 'solver')",
}
_EARLY_ENDS = {
    "at_qpu_cap": "ran into the cap on QPU time (--qpu-time)",
    "at_time_limit": "ran into the time limit (--time-limit)",
    "solver_failed": "ended when the solver failed or a model did not fit the chip",
}
_MEANS = (
    "gap",
    "seconds",
    "pieces",
    "rounds",
    "submissions",
    "qpu_seconds",
    "embedding_seconds",
    "chain_break_fraction",
)
_MEDIANS = ("seconds", "dijkstra_seconds", "variables", "proved_gap")


def summarise(journal: Journal, record: dict[str, Any], stopped: str | None = None) -> dict[str, Any]:
    count = record["trips"]["count"]
    options = record["options"]
    names = varied(options)
    settings = [
        {
            "setting": number,
            "label": label(setting, names),
            "options": setting,
            **_figures(journal, number, count),
            **_measures(journal, number, setting),
        }
        for number, setting in enumerate(options, 1)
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


def baseline_of(summary: dict[str, Any]) -> str:
    """A study by time and by a town's own negative costs has two."""
    names = {setting["baseline"] for setting in summary["settings"] if setting["trips"]}
    return " or ".join(sorted(names)) or _USUAL_BASELINE


def describe_baseline(summary: dict[str, Any]) -> list[str]:
    """A sentence if some costs are negative, and otherwise none."""
    settings = [setting for setting in summary["settings"] if setting["baseline"] != _USUAL_BASELINE]
    if not settings:
        return []
    fullest = max(settings, key=lambda setting: setting["trips"])
    return [
        f"Some costs are negative, so the baseline for them is {fullest['baseline']}. Plain Dijkstra is wrong "
        f"on {fullest['plain_dijkstra_wrong']:,} of {fullest['trips']:,} trips."
    ]


def time_with_interval(setting: dict[str, Any], measure: str) -> str:
    """Such as "12 ms (9 ms to 20 ms)". Where too few attempts succeeded, it says what is known."""
    if not (interval := setting[f"{measure}_interval"]):
        return words.NOTHING
    value, (low, high) = setting[measure], interval
    if value is None:
        return f"over {words.elapsed(low)}" if low else "too few successes"
    if high is None:
        return f"{words.elapsed(value)} ({f'{words.elapsed(low)} or more' if low else 'too few trips'})"
    return f"{words.elapsed(value)} ({words.elapsed(low)} to {words.elapsed(high)})"


def share_with_interval(setting: dict[str, Any], measure: str) -> str:
    interval = setting[f"{measure}_interval"]
    return f"{words.share(setting[measure])} ({words.interval(interval)})" if interval else words.NOTHING


def _figures(journal: Journal, setting: int, count: int) -> dict[str, Any]:
    wanted = {
        **{name: f"coalesce(sum({test}), 0)" for name, test in _COUNTS.items()},
        **{f"mean_{column}": f"avg({column})" for column in _MEANS},
        "max_gap": "max(gap)",
        "baseline": f"coalesce(min(baseline), '{_USUAL_BASELINE}')",
    }
    values = journal.query(f"SELECT {', '.join(wanted.values())} FROM results WHERE setting = ?", setting)
    figures = dict(zip(wanted, values.fetchone(), strict=True))
    figures |= {f"median_{column}": _median(journal, setting, column) for column in _MEDIANS}
    trips = figures["found"] + figures["not_found"]
    dijkstra = figures["median_dijkstra_seconds"]
    return {
        "trips": trips,
        "undone": count - sum(figures[status] for status in _STATUSES),
        **figures,
        "time_ratio": figures["median_seconds"] / dijkstra if dijkstra else None,
    }


def _measures(journal: Journal, setting: int, options: Recorded) -> dict[str, Any]:
    runs = Runs.load(journal, setting, options)
    found = runs.measures()
    figures: dict[str, Any] = {
        "clock": "access" if runs.is_on_chip else "wall",
        "independent_reads": runs.has_independent_reads,
        "read_trips": found["read_share"].trips if "read_share" in found else 0,
    }
    for name in MEASURES:
        value, *interval = map(_finite, found[name][:3]) if name in found else (None,)
        figures |= {name: value, f"{name}_interval": interval or None}
    return figures


def _finite(number: float) -> float | None:
    return number if math.isfinite(number) else None


def _median(journal: Journal, setting: int, column: str) -> float | None:
    source = f"FROM results WHERE setting = {setting} AND {column} IS NOT NULL"
    (count,) = journal.query(f"SELECT count(*) {source}").fetchone()
    middle = f"SELECT {column} {source} ORDER BY 1 LIMIT {2 - count % 2} OFFSET {(count - 1) // 2}"
    return journal.query(f"SELECT avg({column}) FROM ({middle})").fetchone()[0]
