"""The public functions. Everything else in the package is internal."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path

from auditor.audit.catalogue import load_book
from auditor.audit.result import Audit
from auditor.audit.run import audit_case
from auditor.case.load import load_case
from auditor.core.clock import Month
from auditor.core.errors import InputError, Problem

Folder = str | PathLike[str]
# The folder of a case, one bill, or a list of bills and other files.
CaseFiles = Folder | Iterable[Folder]


def check(
    case: CaseFiles, *, months: Iterable[str] | None = None, rules: Folder | None = None, texts: Folder | None = None
) -> Audit:
    """Audits a case's invoices: all of them, or those of `months` ("YYYY-MM"). Raises InputError."""
    return _run(case, months or (), rules, texts, check=True)


def bill(case: CaseFiles, months: Iterable[str], *, rules: Folder | None = None, texts: Folder | None = None) -> Audit:
    """Works out what the invoices of `months` should say. Raises InputError."""
    return _run(case, months, rules, texts, check=False)


def write_reports(audit: Audit, out: Folder, *, pdf: bool = True, html: bool = False, xlsx: bool = False) -> list[Path]:
    """Writes audit.json and the chosen reports to a folder, each whole or not at all. Raises SetupError."""
    from auditor.reports.audit.bundle import write_audit

    return write_audit(audit, Path(out), pdf=pdf, html=html, xlsx=xlsx)


def _run(case: CaseFiles, months: Iterable[str], rules: Folder | None, texts: Folder | None, *, check: bool) -> Audit:
    try:
        chosen = [Month.parse(str(month)) for month in ([months] if isinstance(months, str) else months)]
    except ValueError as error:
        raise InputError([Problem("", "months", str(error))]) from None
    if not chosen and not check:
        raise InputError([Problem("", "months", "no month is given", "Name at least one, as YYYY-MM.")])
    book = load_book(None if rules is None else Path(rules), None if texts is None else Path(texts))
    source = Path(case) if isinstance(case, str | PathLike) else [Path(file) for file in case]
    return audit_case(load_case(source), book, chosen, check=check)
