"""What the `schedules` commands print."""

from auditor.regression.lint import Lint
from auditor.reports.console import PlainConsole, styled
from auditor.text import counted

_NOTES = {
    "gap": "Known gaps",
    "correction": "Recorded corrections of the scanned texts",
    "irregular": "Figures that are printed against their own arithmetic",
    "unused": "Terms that no rule uses",
    "jump": "Rates far from those of the schedule before",
}


def print_lint(lint: Lint, *, quiet: bool) -> None:
    """A remark is never wrapped, so that it can be searched for. Those about the user's files hide our own notes."""
    console = PlainConsole()
    own = {schedule.file for schedule in lint.schedules if schedule.from_user}
    notes = [note for note in lint.notes if not own or note.problem.file in own]
    for check, heading in () if quiet else _NOTES.items():
        if chosen := [note for note in notes if note.check == check]:
            console.print(styled(heading, "bold"))
            for note in chosen:
                console.print(f"  {note.problem}", soft_wrap=True)
            console.print()
    for remark in lint.problems:
        console.print(styled(str(remark.problem), "red"), soft_wrap=True)
    checked = f"{counted(len(lint.schedules), 'schedule')} checked{' against the texts' if lint.with_texts else ''}"
    verdict = counted(len(lint.problems), "problem") if lint.problems else "no problem"
    console.print(styled(f"{checked}: {verdict}.", "bold red" if lint.problems else "bold green"))
