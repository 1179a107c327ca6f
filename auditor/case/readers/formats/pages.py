"""The text of a printed page, as lines of phrases with their places, whether it came from a PDF or from a scan."""

import threading
from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Generic, NamedTuple, TypeVar

Read = TypeVar("Read")

# The libraries that read pages may not be used by two threads at once.
_LOCK = threading.Lock()


class Memory(Generic[Read]):
    """A loose file is opened to sort it, to draft a contract and to audit it, but its pages are read once."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._held: dict[Hashable, Read] = {}

    def recall(self, key: Hashable, read: Callable[[], Read]) -> Read:
        with _LOCK:
            if key not in self._held:
                if len(self._held) >= self._size:
                    del self._held[next(iter(self._held))]
                self._held[key] = read()
            return self._held[key]


class Word(NamedTuple):
    text: str
    left: float
    right: float


class Box(NamedTuple):
    """A word and where it is printed, in points from the page's top left corner."""

    text: str
    left: float
    right: float
    top: float
    height: float
    bold: bool = False
    # Where the nearest upright rule to its left stands.
    rule: float = 0

    @property
    def middle(self) -> float:
        return self.top + self.height / 2


class Line(NamedTuple):
    """Words that stand as close as those of a sentence make one phrase."""

    page: int
    number: int
    top: float
    height: float
    phrases: list[list[Word]]
    bold: bool = False
    scanned: bool = False

    @property
    def text(self) -> str:
        return " ".join(word.text for phrase in self.phrases for word in phrase)

    @property
    def place(self) -> str:
        return f"page {self.page}, line {self.number}"


def joined(words: list[Word]) -> Word:
    return Word(" ".join(word.text for word in words), min(w.left for w in words), max(w.right for w in words))


def overlap(one: Word, other: Word) -> float:
    return min(one.right, other.right) - max(one.left, other.left)


def stacked(phrases: Iterable[Word]) -> list[Word]:
    """The cells of a header that runs over several lines, from left to right."""
    stacks: list[list[Word]] = []
    for phrase in phrases:
        if stack := next((stack for stack in stacks if overlap(joined(stack), phrase) > 0), None):
            stack.append(phrase)
        else:
            stacks.append([phrase])
    return sorted(map(joined, stacks), key=lambda cell: cell.left)


def lines_of(page: int, boxes: Iterable[Box], *, scanned: bool = False) -> Iterator[Line]:
    rows: list[list[Box]] = []
    # A scan's words stray further from their line.
    stray = 0.5 if scanned else 0.4
    for box in sorted(boxes, key=lambda box: box.middle):
        if rows and box.middle - rows[-1][0].middle < stray * min(box.height, rows[-1][0].height):
            rows[-1].append(box)
        else:
            rows.append([box])
    for number, row in enumerate(rows, 1):
        top = min(box.top for box in row)
        height = max(box.height for box in row)
        yield Line(page, number, top, height, _phrases(row), all(box.bold for box in row), scanned)


def _phrases(row: list[Box]) -> list[list[Word]]:
    phrases: list[list[Word]] = []
    # Wider than one space, also in a typewriter face.
    space = 1.3 * sum(box.right - box.left for box in row) / max(sum(len(box.text) for box in row), 1)
    for box in sorted(row, key=lambda box: box.left):
        last = phrases[-1][-1] if phrases else None
        apart = last and (box.left - last.right >= space or box.rule > last.right)
        if not last or (apart and last.text not in ("$", "($", "-$", "$(")):
            phrases.append([])
        phrases[-1].append(Word(box.text, box.left, box.right))
    return phrases
