"""Fills the page's templates, which have the reports' filters and their care for users' text."""

from decimal import ROUND_DOWN, Decimal
from functools import cache
from typing import Any

from jinja2 import Environment
from markupsafe import Markup

from auditor.core.text import printable
from auditor.reports.shared import markup


def lines(text: str) -> Markup:
    """Text that keeps its line ends, which a value otherwise loses."""
    return Markup("\n").join("\t".join(map(printable, line.split("\t"))) for line in text.split("\n"))


def percent(share: Decimal) -> str:
    """Rounded down, so that 100% means all of it."""
    whole = (share * 100).quantize(Decimal(1), ROUND_DOWN)
    return "under 1%" if share and not whole else f"{whole}%"


@cache
def _environment() -> Environment:
    environment = markup.environment().overlay()
    environment.filters = {**environment.filters, "lines": lines, "percent": percent}
    return environment


def render(template: str, **context: Any) -> Markup:
    return Markup(_environment().get_template(f"web/{template}.html.j2").render(context))
