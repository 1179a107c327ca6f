"""A stretch of official text, as it is printed and as it is searched."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from functools import cache

# By the letter that a scan prints, those that it may stand for; and the thin letters that it adds.
_LOOK_ALIKES = {
    "i": "ltf",
    "l": "i",
    "f": "t",
    "j": "i",
    "q": "g",
    "g": "q",
    "a": "g",
    "c": "oe",
    "e": "o",
    "y": "v",
    "b": "r",
}
_STRAYS = "tl"
_SHORTEST_MENDED = 5
_JOINING_HYPHEN = re.compile(r"(?<=[A-Za-z])- ?(?!or-)(?=[A-Za-z])(?<!-or-)(?<!-or- )")
_SENTENCE_END = re.compile(r"(?<![ap]\.m)(?<!\bno)\.(?= |$)")
_BEFORE = 90
_AFTER = 70


class Speller:
    """Mends a word that is one look-alike letter away from a word that matters."""

    def __init__(self, words: Iterable[str]) -> None:
        self._words = frozenset(word for word in words if len(word) >= _SHORTEST_MENDED)
        self.mended = cache(self._mended)

    def _mended(self, word: str) -> str:
        if word in self._words:
            return word
        for at, letter in enumerate(word):
            is_stray = letter in _STRAYS and 1 < at < len(word) - 1
            for other in (*_LOOK_ALIKES.get(letter, ""), *([""] if is_stray else [])):
                if (candidate := word[:at] + other + word[at + 1 :]) in self._words:
                    return candidate
        return word


class Passage:
    """`plain` is `printed` in small letters, with hyphenated words closed up and a scan's slips mended."""

    def __init__(self, text: str, speller: Speller) -> None:
        self.printed = " ".join(text.split())
        dropped = {at for hyphen in _JOINING_HYPHEN.finditer(self.printed) for at in range(*hyphen.span())}
        self._places = [at for at in range(len(self.printed)) if at not in dropped]
        letters = [_plain_letter(self.printed[at]) for at in self._places]
        # The words that were mended.
        self.slips: set[str] = set()
        for word in reversed(list(re.finditer(r"\b[a-z]{5,24}\b", "".join(letters)))):
            if (mended := speller.mended(word[0])) != word[0]:
                self.slips.add(word[0])
                letters[word.start() : word.end()] = mended
                del self._places[word.start() + 1 : word.end() + 1 - len(mended)]
        self.plain = "".join(letters)

    def sentences(self) -> Iterator[tuple[int, int]]:
        """Where each begins and ends in `plain`."""
        start = 0
        for stop in _SENTENCE_END.finditer(self.plain):
            yield start, stop.end()
            start = stop.end()
        if self.plain[start:].strip():
            yield start, len(self.plain)

    def between(self, start: int, end: int) -> str:
        """The printed words for a stretch of `plain`."""
        return self.printed[self._places[start] : self._places[end - 1] + 1].strip() if start < end else ""

    def around(self, start: int, end: int) -> str:
        """A stretch of `plain` as printed, with enough of its sentence to be understood."""
        spans = list(self.sentences())
        first = max((begin for begin, _ in spans if begin <= start), default=0)
        last = min((stop for _, stop in spans if stop >= end), default=len(self.plain))
        left = first if start - first <= _BEFORE else self.plain.find(" ", start - _BEFORE, start) + 1 or start
        right = last if last - end <= _AFTER else max(self.plain.rfind(" ", end, end + _AFTER), end)
        return f"{'… ' if left > first else ''}{self.between(left, right)}{' …' if right < last else ''}"


@cache
def _plain_letter(letter: str) -> str:
    """Without an accent or a curl, which a scan may have added."""
    return unicodedata.normalize("NFD", letter)[0].lower()[0].replace("{", "(").replace("}", ")")
