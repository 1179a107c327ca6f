"""Drawing in SVG. Floats here are positions on the page, never amounts.

Colours are attributes, since WeasyPrint does not apply a page's CSS to an inline picture.
"""

from collections.abc import Iterable, Sequence
from math import ceil, floor, log10

from markupsafe import Markup, escape

from auditor.core.text import printable

WIDTH = 700
INK = "#1c2530"
MUTED = "#55616f"
RULE = "#d5dbe2"
BLUE = "#1f4e79"
PALE = "#9db7d1"
BAND = "#e1eaf3"
RED = "#b3261e"
AMBER = "#b26a00"
GREEN = "#1b6e3c"
PALE_GREEN = "#8fc4a4"
GREY = "#c3ccd6"
STRIPE = "#f3f6f9"
_FONTS = "Helvetica, Arial, 'Liberation Sans', 'DejaVu Sans Condensed', sans-serif"
# Of the widest of those fonts, at the size used.
LETTER = 5.8

Box = tuple[float, float, float, float]


class Picture:
    """`title` is what a screen reader says in its place."""

    def __init__(self, title: str, height: float) -> None:
        self.title = title
        self.height = height
        self._parts: list[str] = []

    def text(
        self, x: float, y: float, words: str, anchor: str = "start", colour: str = MUTED, *, small: bool = False
    ) -> None:
        place = f'x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}"' + ' font-size="8.5"' * small
        self._parts.append(f'<text {place} fill="{colour}">{escape(printable(words))}</text>')

    def boxes(self, boxes: Iterable[Box], colour: str) -> None:
        """Each is left, right, top and bottom. One path holds them all, which keeps a month of hours quick."""
        if path := "".join(f"M{x0:.1f} {y0:.1f}H{x1:.1f}V{y1:.1f}H{x0:.1f}Z" for x0, x1, y0, y1 in boxes):
            self._parts.append(f'<path d="{path}" fill="{colour}"/>')

    def line(self, box: Box, colour: str = RULE, *, dashed: bool = False) -> None:
        x0, x1, y0, y1 = box
        dash = ' stroke-dasharray="4 3"' if dashed else ""
        self._parts.append(f'<path d="M{x0:.1f} {y0:.1f}L{x1:.1f} {y1:.1f}" stroke="{colour}" fill="none"{dash}/>')

    def legend(self, x: float, entries: Iterable[tuple[str, str]]) -> None:
        """Names and their colours, along the top."""
        for name, colour in entries:
            self.boxes([(x, x + 9, 3, 12)], colour)
            self.text(x + 13, 11, name)
            x += 28 + LETTER * len(name)

    def markup(self) -> Markup:
        return Markup(
            f'<svg class="chart" xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {self.height:.0f}" role="img"'
            f' aria-label="{escape(printable(self.title))}" font-size="10" font-family="{_FONTS}">'
            f"{''.join(self._parts)}</svg>"
        )


def ticks(low: float, high: float, most: int = 5) -> list[float]:
    """Round values that take in `low` and `high`."""
    rough = ((high - low) or abs(high) or most) / most
    power = 10.0 ** floor(log10(rough))
    step = next(power * size for size in (1, 2, 2.5, 5, 10) if power * size >= rough * (1 - 1e-9))
    first = floor(low / step + 1e-9)
    return [step * index for index in range(first, max(ceil(high / step - 1e-9), first + 1) + 1)]


class Plot(Picture):
    """A row of `slots` side by side, against an axis that takes in `values`."""

    LEFT = 62
    RIGHT = WIDTH - 4
    TOP = 24

    def __init__(self, title: str, slots: int, values: Sequence[float], unit: str, height: float = 140) -> None:
        super().__init__(title, height)
        self.bottom = height - 17
        self.slot = (self.RIGHT - self.LEFT) / slots
        marks = ticks(min(values), max(values))
        self.low = marks[0]
        self.high = marks[-1]
        self.text(self.LEFT - 5, 11, unit, "end")
        for mark in marks:
            self.level(mark, RULE)
            self.text(self.LEFT - 5, self.y(mark) + 3, f"{mark:,.6f}".rstrip("0").rstrip("."), "end")

    def x(self, slot: float) -> float:
        return self.LEFT + slot * self.slot

    def y(self, value: float) -> float:
        return self.bottom - (value - self.low) / (self.high - self.low) * (self.bottom - self.TOP)

    def level(self, value: float, colour: str = INK, *, dashed: bool = False) -> None:
        self.line((self.LEFT, self.RIGHT, self.y(value), self.y(value)), colour, dashed=dashed)

    def columns(self, spans: Iterable[tuple[int, float, float]], colour: str, fill: float = 1) -> None:
        """Each is a slot and two values. `fill` is the share of the slot's width that a column takes."""
        edge = (1 - fill) / 2
        sides = ((slot, self.y(a), self.y(b)) for slot, a, b in spans if a != b)
        # Even the smallest is drawn large enough to see.
        self.boxes(
            ((self.x(s + edge), self.x(s + 1 - edge), min(a, b, max(a, b) - 0.6), max(a, b)) for s, a, b in sides),
            colour,
        )

    def label(self, slot: float, words: str, anchor: str = "middle") -> None:
        self.text(self.x(slot), self.bottom + 13, words, anchor)
