"""A terminal on which users' text stays text."""

from collections.abc import Iterable, Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from auditor.core.text import printable
from auditor.system.terminal import as_shown

# By a finding's kind or a charge's status.
STYLES = {
    "verified": "green",
    "overcharge": "bold red",
    "undercharge": "bold yellow",
    "violation": "bold magenta",
    "undetermined": "cyan",
    "note": "dim",
}


class PlainConsole(Console):
    """Reads no markup or emoji code in a string, and replaces its control characters, line breaks too, by spaces.

    So print one line at a time, and use `styled` for colour.
    """

    def __init__(self, *, stderr: bool = False) -> None:
        super().__init__(markup=False, emoji=False, highlight=False, stderr=stderr)

    def render_str(self, text: str, **options: Any) -> Text:
        plain = {**options, "markup": False, "emoji": False, "highlight": False}
        return super().render_str(as_shown(printable(text)), **plain)

    def on_broken_pipe(self) -> None:
        # rich would exit with 1, which here means that a bill is wrong.
        self.quiet = True
        raise BrokenPipeError


def styled(text: str, style: str = "") -> Text:
    """Text in a rich style. Build every `Text` through this, since the console cleans only plain strings."""
    return Text(as_shown(printable(text)), style)


def table(headings: Sequence[str], rows: Iterable[Sequence[str | Text]], *, figures: Sequence[str] = ()) -> Table:
    """A plain table. The columns named in `figures` stand to the right and never wrap; no cell is ever cut short."""
    made = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for heading in headings:
        figure = heading in figures
        made.add_column(heading, justify="right" if figure else "left", no_wrap=figure, overflow="fold")
    for row in rows:
        made.add_row(*row)
    return made
