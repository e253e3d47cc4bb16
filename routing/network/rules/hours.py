"""Conditional tags, such as `no_left_turn @ (Mo-Fr 07:00-09:00); no_left_turn @ (Sa 10:00-12:00)`."""

import re
from collections.abc import Iterable

import numpy as np

_NEXT_VALUE = re.compile(r"(?:^|;)\s*(\w+)\s*@")
_ABOUT_LORRIES = re.compile(r"weight|length|width|height|axle|hazmat|trailer|hgv")
_DAYS = ("mo", "tu", "we", "th", "fr", "sa", "su")
_DAY = "|".join(_DAYS)
_DAY_RANGE = re.compile(rf"({_DAY})(?:-({_DAY}))?")
_TIME_RANGE = re.compile(r"(\d\d?):(\d\d)-(\d\d?):(\d\d)")
_RULE = re.compile(rf"24/7|(?:{_DAY_RANGE.pattern},?)*(?:{_TIME_RANGE.pattern},?)*")
_DAY_MINUTES = 24 * 60


def by_value(conditionals: Iterable[str]) -> dict[str, str]:
    """Each value of these tags with all of its hours, or with "" if those fill the week.

    A condition about a vehicle's weight or size is left out.
    """
    conditions: dict[str, list[str]] = {}
    for text in conditionals:
        _, *parts = _NEXT_VALUE.split(text)
        for value, written in zip(parts[::2], parts[1::2], strict=True):
            condition = " ".join(re.sub("[()]", "", written).split()).strip("; ")
            if not _ABOUT_LORRIES.search(condition):
                conditions.setdefault(value.lower(), []).append(condition)
    return {
        value: "" if _fill_the_week(each) else "; ".join(dict.fromkeys(each))
        for value, each in conditions.items()
    }


def _fill_the_week(conditions: Iterable[str]) -> bool:
    """Only plain days and times count. A condition with anything else, such as "PH off", adds nothing."""
    is_covered = np.zeros(len(_DAYS) * _DAY_MINUTES, bool)
    for condition in conditions:
        rules = "".join(condition.lower().split()).replace("23:59", "24:00").split(";")
        if all(map(_RULE.fullmatch, rules)):
            for rule in rules:
                for first, last in _minutes(rule):
                    is_covered.put(range(first, last), True, mode="wrap")
    return bool(is_covered.all())


def _minutes(rule: str) -> list[tuple[int, int]]:
    """Ranges of minutes from the start of Monday. They may run on past the end of the week."""
    days = [
        _DAYS.index(first) + step
        for first, last in _DAY_RANGE.findall(rule) or [("mo", "su")]
        for step in range((_DAYS.index(last or first) - _DAYS.index(first)) % len(_DAYS) + 1)
    ]
    times = [(60 * int(a) + int(b), 60 * int(c) + int(d)) for a, b, c, d in _TIME_RANGE.findall(rule)]
    return [
        (day * _DAY_MINUTES + start, (day + (end <= start)) * _DAY_MINUTES + end)
        for day in set(days)
        for start, end in times or [(0, _DAY_MINUTES)]
    ]
