"""Which of a town's street names a text means."""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Iterable
from difflib import get_close_matches
from functools import cached_property, lru_cache

from routing.network.places.abbreviations import COMPASS, ENDINGS, LONG_FORMS, OPTIONAL
from routing.network.text import tidy, words

Spellings = dict[str, int]  # ways to write a name out, without spaces, and how many words each one changes

_MOST_SPELLINGS = 200
_INNER_STOP = re.compile(
    r"\b([a-z]{1,2})[.:-](za|zza|le|so|lo|go|ta|to|dul|t|º|ª)\b", re.I
)  # P.za, S:t, B-dul
_WITHOUT_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "å": "aa", "ø": "oe"})


class NameIndex:
    """The names are tried exactly, then ever more loosely; `matches` stops at the first way that fits."""

    def __init__(self, names: Iterable[str]) -> None:
        self._words = {name: found for name in names if (found := _words(name))}
        self._exact = defaultdict(list)
        for name in self._words:
            self._exact[name.casefold()].append(name)

    def matches(self, text: str) -> list[str]:
        if exact := self._exact.get(tidy(text).casefold()):
            return exact
        for index in self._by_spelling:
            if changes := _look_up(index, text):
                fewest = min(changes.values())
                return [name for name, count in changes.items() if count == fewest]
        return self._containing(_words(text))

    def loose_matches(self, text: str) -> list[str]:
        """Every name that the whole text can stand for, with or without a compass word."""
        return [name for index in self._by_spelling for name in _look_up(index, text)]

    def completions(self, text: str) -> list[str]:
        """Names with a word that begins with each word of the text; those that begin as it does come first."""
        typed = _words(text)
        if not typed:
            return []
        found = set.intersection(*map(self._with_word_starting, typed))
        return sorted(
            found, key=lambda name: (not self._words[name][0].startswith(typed[0]), len(name), name)
        )

    def similar(self, text: str, count: int) -> list[str]:
        """Names that are spelled much like the text, else those that hold its words once they are corrected."""
        typed = _words(text)
        plain = {" ".join(found): name for name, found in self._words.items()}
        if close := get_close_matches(" ".join(typed), plain, count, cutoff=0.7):
            return [plain[each] for each in close]
        corrected = [
            (get_close_matches(word, self._sorted_words, 1, cutoff=0.8) or [word])[0] for word in typed[:8]
        ]
        return self.completions(" ".join(corrected))[:count]

    def are_one_street(self, names: Collection[str]) -> bool:
        """Whether they differ only in spelling, or as North Main Street and South Main Street do."""
        spelled = (set(_spellings(self._words[name])[1]) for name in names)
        return len(names) == 1 or bool(set.intersection(*spelled))

    @cached_property
    def _by_spelling(self) -> tuple[dict[str, Spellings], ...]:
        """For each spelling, its names and their changes: first with compass words, then without."""
        indexes: tuple[dict[str, Spellings], ...] = (defaultdict(dict), defaultdict(dict))
        for name, found in self._words.items():
            plain = name.casefold().translate(_WITHOUT_UMLAUTS)
            for written in (found,) if plain == name.casefold() else (found, _words(plain)):
                whole, bare = _spellings(written, is_shortened=name.endswith("."))
                for spelling, changes in whole.items():
                    indexes[0][spelling].setdefault(name, changes)
                for spelling in bare.keys() - whole.keys():
                    indexes[1][spelling].setdefault(name, 0)
        return indexes

    @cached_property
    def _by_word(self) -> dict[str, set[str]]:
        index = defaultdict(set)
        for name, found in self._words.items():
            for word in found:
                for form in _forms(word, False):
                    index[form].add(name)
        return dict(sorted(index.items()))

    @cached_property
    def _sorted_words(self) -> list[str]:
        return list(self._by_word)

    def _with_word(self, word: str) -> set[str]:
        return set().union(*(self._by_word.get(form, ()) for form in _forms(word, True)))

    def _with_word_starting(self, start: str) -> set[str]:
        first, last = (bisect_left(self._sorted_words, each) for each in (start, start + "\U0010ffff"))
        return self._with_word(start).union(*(self._by_word[word] for word in self._sorted_words[first:last]))

    def _containing(self, typed: tuple[str, ...]) -> list[str]:
        """Names that hold these words one after another, or just these words in another order."""
        if all(word.isdecimal() for word in typed):
            return []
        run = _main_words(typed)
        if not run:
            run = [set(_forms(word, True)) for word in typed]
        needed = [word for word in typed if word not in OPTIONAL] or typed
        found = []
        for name in sorted(set.intersection(*map(self._with_word, needed))):
            own = _main_words(self._words[name])
            starts = range(len(own) - len(run) + 1)
            if len(own) <= len(run) or any(all(map(set.__and__, run, own[at:])) for at in starts):
                found.append(name)
        return found


def _words(name: str) -> tuple[str, ...]:
    return tuple(words(_INNER_STOP.sub(r"\1\2", name)))


def _main_words(found: tuple[str, ...]) -> list[set[str]]:
    forms = (set(_forms(word, True)) for word in found if word not in OPTIONAL)
    return [each for each in forms if not each & COMPASS]


def _look_up(index: dict[str, Spellings], text: str) -> Spellings:
    found: Spellings = {}
    for spelling, typed_changes in _spellings(_words(text), is_shortened=True)[0].items():
        for name, changes in index.get(spelling, {}).items():
            found[name] = min(found.get(name, typed_changes + changes), typed_changes + changes)
    return found


@lru_cache(maxsize=65_536)
def _forms(word: str, is_shortened: bool) -> tuple[str, ...]:
    """The word, then what it may stand for. One last letter is an ending only in a shortened name."""
    forms = [word, *LONG_FORMS.get(word, ())]
    if ordinal := re.fullmatch(r"(\d+)(?:st|nd|rd|th)", word):
        forms.append(ordinal[1])
    for short, endings in ENDINGS.items():
        if word.endswith(short) and len(word) > len(short) + 1 and (is_shortened or len(short) > 1):
            forms += [word.removesuffix(short) + ending for ending in endings]
    return tuple(forms)


def _spellings(found: tuple[str, ...], *, is_shortened: bool = False) -> tuple[Spellings, Spellings]:
    """With its compass words, which go first so that "Main St N" is North Main Street, and without them."""
    partial = {("", ""): 0}
    for place, word in enumerate(found, 1):
        forms = _forms(word, is_shortened and place == len(found)) + (("",) if word in OPTIONAL else ())
        longer: dict[tuple[str, str], int] = {}
        for (compass, rest), changes in partial.items():
            for form in forms:
                key = (compass + form, rest) if form in COMPASS else (compass, rest + form)
                longer.setdefault(key, changes + (form != word))
        partial = longer
        if len(longer) > _MOST_SPELLINGS:
            partial = dict(sorted(longer.items(), key=lambda item: item[1])[:_MOST_SPELLINGS])
    most_changed_first = sorted(partial.items(), key=lambda item: -item[1])
    whole = {compass + rest: changes for (compass, rest), changes in most_changed_first if compass or rest}
    return whole, {rest: changes for (_, rest), changes in most_changed_first if rest}
