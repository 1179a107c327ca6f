"""The progress of a long run, on standard error."""

import sys
from contextlib import ExitStack
from typing import TYPE_CHECKING

from auditor.core.text import printable

if TYPE_CHECKING:
    from rich.progress import Progress


class ProgressBar(ExitStack):
    """A bar on a terminal; elsewhere, only the warnings."""

    def __init__(self, doing: str = "Auditing", things: str = "cases") -> None:
        super().__init__()
        self._doing = doing
        self._things = things
        self._bar: Progress | None = None

    def begin(self, cases: int) -> None:
        if not sys.stderr.isatty():
            return
        from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

        from auditor.reports.shared.console import PlainConsole

        columns = (self._doing, BarColumn(), MofNCompleteColumn(), self._things, TimeRemainingColumn())
        # It is redrawn by hand: a thread to do so would rule out forking the workers.
        bar = Progress(
            *columns,
            console=PlainConsole(stderr=True),
            auto_refresh=False,
            transient=True,
            redirect_stdout=False,
            redirect_stderr=False,
        )
        self._bar = self.enter_context(bar)
        bar.add_task("", total=cases)

    def advance(self) -> None:
        if self._bar:
            self._bar.update(self._bar.task_ids[0], advance=1, refresh=True)

    def warn(self, message: str) -> None:
        if self._bar:
            self._bar.console.print(message)
        else:
            print(printable(message), file=sys.stderr)
