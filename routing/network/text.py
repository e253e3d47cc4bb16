"""Tidying names, and comparing them as people type them."""

import re
import unicodedata

_CONTROL = re.compile(r"\x1b\[[\d;]*m|[\x00-\x1f\x7f-\x9f\ud800-\udfff]")
_PLAIN_LETTERS = str.maketrans(
    {"ø": "o", "ł": "l", "đ": "d", "æ": "ae", "œ": "oe", "\u0131": "i", "'": "", "’": ""}
)


def tidy(name: str) -> str:
    """A name on one line, with plain spaces and no control codes."""
    return " ".join(unicodedata.normalize("NFC", _CONTROL.sub(" ", name)).split())


def words(text: str) -> list[str]:
    """The words of a name, without case, accents or punctuation."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return re.findall(r"[^\W_]+", unicodedata.normalize("NFC", bare).translate(_PLAIN_LETTERS))
