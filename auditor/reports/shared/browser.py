"""What the HTML reports share: their one script, and the tree of rules behind a finding."""

import hashlib
from base64 import b64encode
from collections.abc import Mapping
from typing import Any

from markupsafe import Markup

from auditor.explain.trace import steps_from
from auditor.reports.shared.markup import render_markup


def render_page(template: str, context: Mapping[str, Any]) -> bytes:
    script = render_markup("shared/browser.js", {})
    shared = {
        "tree": lambda fact: steps_from([fact])[0],
        "script": Markup(script),
        # The page's policy lets this script run, and no other.
        "script_hash": b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    }
    return render_markup(template, {**context, **shared}).encode()
