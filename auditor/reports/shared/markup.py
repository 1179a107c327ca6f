"""Fills the templates. Every value is escaped and loses its control characters, so users' text stays text."""

from collections.abc import Mapping
from functools import cache
from importlib import import_module
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from auditor.core.charges import charge_name
from auditor.core.clock import hour_name, hours_in_words, month_runs
from auditor.core.text import counted, listed, printable
from auditor.core.version import REPORT_KEYWORD, VERSION
from auditor.reports.shared import captions, formats, wording
from auditor.reports.shared.evidence import exhibit_table
from auditor.summary import causes, ledgers

_FILTERS = (
    *(formats.dollars, formats.signed, formats.number, formats.price),
    *(hour_name, hours_in_words, month_runs, formats.month_span),
    *(formats.clipped, formats.sentence, formats.sources_in_words, formats.how_read, charge_name, counted, listed),
    *(captions.caption, captions.chart, exhibit_table),
    *(wording.worth, wording.size_in_words, wording.heading, wording.charge_at),
    *(wording.record_title, wording.record_in_brief, wording.why_wanted, wording.where_to_enter),
    *(causes.members, causes.billed_in, ledgers.past_the_limit),
)


def _shown(value: object) -> object:
    return value if isinstance(value, Markup) else "" if value is None else printable(str(value))


@cache
def environment() -> Environment:
    made = Environment(
        loader=FileSystemLoader(list(import_module("auditor.templates").__path__)),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_shown,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    made.filters.update({function.__name__: function for function in _FILTERS})
    made.globals["version"] = VERSION
    made.globals["report_keyword"] = REPORT_KEYWORD
    return made


def render_markup(template: str, context: Mapping[str, Any]) -> str:
    """`template` is a file in templates/.

    Filters: `dollars`, `signed`, `number` and `price` (each writes None as "unknown"), `hour_name`, `month_runs`,
    `clipped(n)`, `sentence`, `charge_name`, `counted(noun)` and `listed`. A bare None prints as nothing.
    """
    return environment().get_template(template).render(context)
