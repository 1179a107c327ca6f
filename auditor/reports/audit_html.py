"""audit.html: the whole audit in one file that needs no network or server."""

import hashlib
from base64 import b64encode
from typing import TYPE_CHECKING, NamedTuple

from markupsafe import Markup

from auditor.engine.fact import Fact
from auditor.exhibits import Deviations, Exhibit
from auditor.reports import digest
from auditor.reports.evidence import Table, exhibit_table
from auditor.reports.markup import render_markup
from auditor.reports.overview import overview
from auditor.result import Audit

if TYPE_CHECKING:
    from auditor.reports.drift import DriftTold


class Step(NamedTuple):
    """A fact with those that it rests on."""

    fact: Fact
    premises: list["Step"]


def audit_html(audit: Audit, drift: "DriftTold | None" = None) -> bytes:
    script = render_markup("browser.js", {})
    exhibits = {month.month: month.exhibits for month in audit.months}
    anchors = {id(each): f"exhibit-{month}-{n}" for month, all_of in exhibits.items() for n, each in enumerate(all_of)}
    context = {
        **overview(audit, len(anchors) + 1),
        "findings": sorted(audit.findings, key=lambda f: (digest.RANK[f.kind], digest.size(f).copy_negate())),
        "drift": drift,
        "rank": digest.RANK,
        "size": digest.size,
        "exhibits": exhibits,
        "anchor": lambda exhibit: anchors.get(id(exhibit)),
        "table_of": _table,
        "tree": _tree,
        "script": Markup(script),
        # The page's policy lets this script run, and no other.
        "script_hash": b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    }
    return render_markup("browser.html.j2", context).encode()


def _tree(root: Fact) -> Step:
    """Each fact stands once, as near to the root as it can."""
    steps = {root: Step(root, [])}
    for fact in root.chain():
        for premise in fact.premises:
            if premise not in steps:
                steps[premise] = Step(premise, [])
                steps[fact].premises.append(steps[premise])
    return steps[root]


def _table(exhibit: Exhibit) -> tuple[str, Table]:
    """What the rows are, and the rows. Years of hours inside the band would make the page too heavy to open."""
    if isinstance(exhibit, Deviations):
        return "Hours beyond the band", exhibit_table(exhibit, beyond_band_only=True)
    return "Rows", exhibit_table(exhibit)
