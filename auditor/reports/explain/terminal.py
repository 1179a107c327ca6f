"""The tree that `explain` prints."""

from collections.abc import Iterator, Sequence

from rich.console import Group as Lines
from rich.padding import Padding
from rich.text import Text
from rich.tree import Tree

from auditor.core.clock import Month
from auditor.core.exhibits import Deviations, Exhibit
from auditor.core.text import listed
from auditor.explain.trace import Explanation, Step
from auditor.reports.audit.words import CHECK_NAMES, RESULTS
from auditor.reports.shared.captions import caption
from auditor.reports.shared.console import STYLES, PlainConsole, styled, table
from auditor.reports.shared.evidence import exhibit_table
from auditor.reports.shared.formats import number

_MOST_SOURCES = 6


def print_explanation(explanation: Explanation, *, hours: bool = False) -> None:
    """With `hours`, the rows of each exhibit follow the tree."""
    console = PlainConsole()
    console.print(styled(explanation.audit.customer, "bold"))
    console.print(styled(explanation.answer, f"bold {STYLES.get(explanation.status, '')}"))
    if explanation.remark:
        console.print(explanation.remark)
    for row in explanation.rows:
        if row.lines:
            checks = "; ".join(f"{name.lower()} {RESULTS[row.checks[check]]}" for check, name in CHECK_NAMES.items())
            place = f" at {row.point}" if row.point else ""
            schedule = f" under {row.schedule}" if row.schedule else ""
            console.print(f"Checks{place}{schedule}: {checks}.")
    partly = "Where it is not owed" if explanation.expected != 0 else "Why it is not owed"
    found = [
        (f"Finding {f.id} ({f.kind})", [tree]) for f, tree in zip(explanation.findings, explanation.found, strict=True)
    ]
    for heading, trees in (("The amount", explanation.amounts), (partly, explanation.reasons), *found):
        if trees:
            _heading(console, heading)
        for root in trees:
            console.print(_tree(root))
    _list(
        console, "To obtain", list(dict.fromkeys(f"{need.missing} Obtain: {need.obtain}" for need in explanation.needs))
    )
    _list(console, "Presumed", list(dict.fromkeys(need.missing for need in explanation.presumes)))
    chosen = [(each.interpretation, each.option) for each in explanation.interpretations]
    _list(console, "Interpretations", [f"{about.name} = {option}: {about.options[option]}" for about, option in chosen])
    if explanation.citations:
        _heading(console, "Provisions, in paraphrase")
    for cited in explanation.citations:
        console.print(styled(f"{cited}: ", "bold") + styled(cited.provision))
        for line in filter(str.strip, f"Official text:\n{cited.quote}".splitlines()) if cited.quote else ():
            console.print(Padding(styled(line, "italic"), (0, 0, 0, 4), expand=False))
    for cited in {each.schedule: each for each in explanation.citations}.values():
        for line in filter(None, (cited.published and f"Text of {cited.schedule}: {cited.published}.", cited.derived)):
            console.print(styled(line, "dim"))
    exhibits = list({id(exhibit): exhibit for step in explanation.steps for exhibit in step.exhibits}.values())
    for exhibit in exhibits if hours else ():
        _print_rows(console, exhibit, explanation.month)
    if exhibits and not hours:
        console.print()
        console.print(styled("Add --hours for the hours and peaks behind it.", "dim"))


def _heading(console: PlainConsole, text: str) -> None:
    console.print()
    console.print(styled(text, "bold underline"))


def _list(console: PlainConsole, heading: str, lines: Sequence[str]) -> None:
    if lines:
        _heading(console, heading)
    for line in lines:
        console.print(line)


def _tree(step: Step) -> Tree:
    tree = Tree(Lines(*_lines(step)), guide_style="dim")
    tree.children = [_tree(premise) for premise in step.premises]
    return tree


def _lines(step: Step) -> Iterator[Text]:
    yield styled(f"[{step.number}] ", "dim") + styled(step.statement)
    how = [f"rule {', '.join(step.rules)}"] * bool(step.rules) + list(map(str, step.citations))
    how += [f"interpretation {', '.join(step.interpretations)}"] * bool(step.interpretations)
    how += [f"also from {listed(f'[{other.number}]' for other in step.also)}"] * bool(step.also)
    if how:
        yield styled("; ".join(how), "dim")
    for source in step.sources[:_MOST_SOURCES]:
        yield styled(str(source), "cyan")
    if more := step.sources[_MOST_SOURCES:]:
        yield styled(f"and {len(more):,} more places, which --json lists", "cyan")


def _print_rows(console: PlainConsole, exhibit: Exhibit, month: Month) -> None:
    title, text = caption(exhibit, month)
    rows = exhibit_table(exhibit, beyond_band_only=True)
    _heading(console, f"{title}{' (hours beyond the band)' if isinstance(exhibit, Deviations) else ''}")
    console.print(text)
    if rows.rows:
        figures = [name for at, name in enumerate(rows.columns) if not all(isinstance(r[at], str) for r in rows.rows)]
        cells = ([cell if isinstance(cell, str) else number(cell) for cell in row] for row in rows.rows)
        made = table(rows.columns, cells, figures=figures)
        for column in made.columns:
            column.no_wrap = False
        console.print(made)
