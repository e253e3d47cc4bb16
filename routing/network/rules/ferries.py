"""How long a ferry takes."""

import re

_NUMBER = r"(\d{1,6}(?:[.,]\d{1,6})?)"
_CLOCK = re.compile(r"(\d{1,3}):(\d{1,2})(?::(\d{1,2}))?(?:h|hrs?)?")
_ISO_8601 = re.compile(rf"p(?:{_NUMBER}d)?(?:t(?:{_NUMBER}h)?(?:{_NUMBER}m)?(?:{_NUMBER}s)?)?")
_IN_WORDS = re.compile(
    rf"(?:{_NUMBER}d(?:ays?)?)?(?:{_NUMBER}h(?:ours?|rs?)?)?"
    rf"(?:{_NUMBER}(?:m|min|mins|minutes?|(?=$)))?(?:{_NUMBER}s(?:ec|ecs|econds?)?)?"
)
_SECONDS_IN = (86_400, 3_600, 60, 1)


def duration_seconds(text: str) -> float | None:
    """A `duration` tag: minutes, HH:MM, HH:MM:SS, ISO 8601 or "1 h 30 min". None if it is none of these."""
    text = "".join(text[:60].lower().split())
    if match := _CLOCK.fullmatch(text):
        amounts = (None, *match.groups())
    elif match := _ISO_8601.fullmatch(text) or _IN_WORDS.fullmatch(text):
        amounts = match.groups()
    else:
        return None
    seconds = sum(
        float(amount.replace(",", ".")) * unit
        for amount, unit in zip(amounts, _SECONDS_IN, strict=True)
        if amount
    )
    return seconds or None
