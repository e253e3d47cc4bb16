"""Text from bytes, in whatever encoding a spreadsheet saved them."""

import codecs
import re
import unicodedata
from collections.abc import Iterable

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_RARE_PAGES = ("mac_roman", "cp850")
# The likeliest first, as a tie goes to the first.
_CODE_PAGES = [
    *(f"cp{page}" for page in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 932, 949, 950, 874)),
    "gb18030",
    *_RARE_PAGES,
]
_WORD = re.compile(r"[^\W\d_]+")
# Four accented Latin letters, half-width katakana, or Hangul beside a Chinese character.
_UNLIKELY_RUN = re.compile(
    r"[\u00c0-\u024f]{4}|[\uff61-\uff9f]|[\uac00-\ud7a3][\u4e00-\u9fff]|[\u4e00-\u9fff][\uac00-\ud7a3]"
)
_USUAL_SIGNS = "’\u2018“”„«»–—…°ºª·•€£\u00a0\u00b4"
_SIGNS_WITHIN_WORDS = "’·\u00a0\u00b4"


def decode(data: bytes, known_names: Iterable[str] = ()) -> tuple[str, str | None]:
    """The text, and the code page if one had to be guessed. Names that the text may hold guide the guess."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return data.decode(encoding, errors="replace"), None
    if data.count(0) > len(data) / 5:  # UTF-16 with no mark: one byte of each digit is zero
        encoding = "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
        return data.decode(encoding, errors="replace"), None
    text = data.decode(errors="replace")
    foreign = len(text) - len(data.decode("ascii", "ignore"))
    if text.count("\ufffd") <= foreign / 3:  # a few stray bytes do not make UTF-8 a code page
        return text, None
    encoding = _code_page(data, " ".join(known_names).lower())
    return data.decode(encoding, errors="replace"), encoding


def _code_page(data: bytes, known: str) -> str:
    from charset_normalizer import from_bytes

    # Columns of digits would drown the few words that tell.
    cells = re.finditer(rb"[^,;\t\r\n]+", data)
    sample = b"\n".join(dict.fromkeys(cell[0] for cell in cells if not cell[0].isascii()))[:20_000]
    matches = from_bytes(sample, cp_isolation=_CODE_PAGES)
    chaos = {name: match.chaos for match in matches for name in match.could_be_from_charset}
    known_words, known_letters = set(_WORD.findall(known)), set(known)

    def merit(encoding: str) -> tuple[int, int, bool, float]:
        text = sample.decode(encoding, errors="replace")
        foreign_words = [word for word in _WORD.findall(text.lower()) if not word.isascii()]
        letters = [letter for letter in "".join(foreign_words) if not letter.isascii()]
        is_local = sum(letter in known_letters for letter in letters) >= 0.8 * len(letters)
        # A few Latin letters give the statistics too little to overrule the usual code page with.
        is_latin = all(letter < "\u0250" for letter in letters)
        disorder = 0.0 if is_latin else round(chaos.get(encoding, 1.0), 1)
        return (
            sum(len(word) > 2 and word in known_words for word in foreign_words),
            -_oddities(text),
            is_local and encoding not in _RARE_PAGES,
            -disorder,
        )

    return max(_CODE_PAGES, key=merit)


def _oddities(text: str) -> int:
    """How often the text has what writing does not: a capital or a symbol inside a word, or a mix of scripts."""
    count = len(_UNLIKELY_RUN.findall(text))
    for before, sign, after in zip(f" {text}", text, f"{text[1:]} ", strict=False):
        if sign.isascii():
            continue
        if unicodedata.category(sign)[0] in "LM" and sign not in _USUAL_SIGNS:
            is_beside_latin = any(each.isascii() and each.isalpha() for each in (before, after))
            count += sign.isupper() and (before.islower() or (before.isupper() and after.islower()))
            count += sign.islower() and after.isupper()
            count += is_beside_latin and not unicodedata.name(sign, "").startswith("LATIN")
        elif sign in _USUAL_SIGNS:
            count += before.isalpha() and after.islower() and sign not in _SIGNS_WITHIN_WORDS
        else:
            count += 1
    return count
