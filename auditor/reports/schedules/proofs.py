"""What `schedules lint` and `schedules test` print."""

from rich.padding import Padding

from auditor.authoring.examples.suite import Suite
from auditor.authoring.lint.run import Lint
from auditor.core.text import counted
from auditor.reports.shared.console import PlainConsole, styled

_NOTES = {
    "gap": "Known gaps",
    "correction": "Recorded corrections of the scanned texts",
    "source": "Figures from other documents",
    "irregular": "Figures that are printed against their own arithmetic",
    "unused": "Terms that no rule uses",
    "inherited": "Rates carried over",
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


def print_suite(suite: Suite) -> None:
    console = PlainConsole()
    for schedule, rules in suite.unfired.items():
        total = counted(len(schedule.rules), "rule")
        tally = f"no example fires {len(rules)} of its {total}" if rules else f"the examples fire all its {total}"
        console.print(styled(f"{schedule.id}: {tally}", "bold"))
        if rules:
            console.print(Padding(styled(", ".join(rules)), (0, 0, 0, 2), expand=False))
    for ran in suite.examples:
        if ran.failures or ran.problems:
            console.print()
            console.print(styled(f"{ran.name} {'fails' if ran.failures else 'cannot be run'}", "bold red"))
            for line in (*ran.failures, *ran.problems):
                console.print(f"  {line}", soft_wrap=True)
    counts = {"passed": suite.passed, "failed": len(suite.failed), "could not be run": len(suite.unusable)}
    told = ", ".join(f"{count:,} {word}" for word, count in counts.items() if count)
    style = "bold green" if suite.passed == len(suite.examples) else "bold red"
    console.print()
    console.print(styled(f"{counted(len(suite.examples), 'example')}: {told}.", style))
