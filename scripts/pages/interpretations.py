"""The places where a schedule can be read more than one way."""

from collections.abc import Iterator

from auditor.core.interpretations import INTERPRETATIONS
from auditor.rulebook.book import RuleBook
from pages.markdown import code, table


def interpretations(_: RuleBook) -> Iterator[str]:
    yield "# Interpretations"
    yield (
        "Where a schedule's text allows more than one interpretation, the first option below is used, and the report "
        "says so. Bills that [follow another option](invoice-checks.md) are undetermined, not wrong. An option that "
        "you pin in `contract.toml` binds, and a difference from it is then an error:"
    )
    yield '```toml\n[readings]\nrounding = "each_hour"\n```'
    for each in INTERPRETATIONS.values():
        yield f"## {code([each.name])}"
        yield each.question
        yield table(("Option", "Meaning"), ((code([option]), meaning) for option, meaning in each.options.items()))
