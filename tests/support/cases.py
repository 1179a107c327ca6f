"""Builds small invented cases for tests, from the keys of an example (docs/examples.md)."""

import tomllib
from decimal import Decimal
from pathlib import Path
from tempfile import TemporaryDirectory

from auditor.api import bill, check
from auditor.authoring.examples.case import SmallCase, write_case
from auditor.core.tomlfile import validate


def case_folder(folder, text="", **tables):
    """Writes a case from TOML text; keyword tables replace the text's. Returns the folder."""
    data = {**tomllib.loads(text, parse_float=Decimal), **tables}
    return write_case(validate(SmallCase, data, "test case"), Path(folder))


def billed(months, text="", *, rules=None, **tables):
    """What `bill` gives for one month or a list of them."""
    with TemporaryDirectory() as folder:
        return bill(case_folder(folder, text, **tables), months, rules=rules)


def checked(text="", *, rules=None, **tables):
    """What `check` gives."""
    with TemporaryDirectory() as folder:
        return check(case_folder(folder, text, **tables), rules=rules)


def expected(audit, charge, month=None):
    """A charge's expected amount over schedules, points and (unless one is given) months; None if undetermined."""
    months = [result for result in audit.months if month in (None, str(result.month))]
    assert months, f"{month} was not audited"
    amounts = [row.expected for result in months for row in result.charges if row.charge == charge]
    return None if None in amounts else sum(amounts, Decimal(0))


def found(audit, rule):
    """The findings of one name."""
    return [finding for finding in audit.findings if finding.rule == rule]
