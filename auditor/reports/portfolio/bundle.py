"""The files that a portfolio writes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

from auditor.audit.document import json_bytes
from auditor.audit.result import Audit
from auditor.portfolio.document import portfolio_document
from auditor.portfolio.summary import Portfolio
from auditor.reports.audit.bundle import audit_files
from auditor.reports.shared.results import write_results

_CASE_JSON = "audit.json"
_SUMMARY_JSON = "portfolio.json"


@dataclass(frozen=True)
class PortfolioReports:
    pdf: bool

    def case_names(self) -> tuple[str, ...]:
        """Naming the report loads WeasyPrint, which forked workers then inherit."""
        if not self.pdf:
            return (_CASE_JSON,)
        from auditor.reports.shared.pdf import printed_name

        return _CASE_JSON, printed_name("audit")

    def case_files(self, audit: Audit) -> dict[str, bytes]:
        return audit_files(audit, audit.to_dict(), pdf=self.pdf)

    def summary_files(self, portfolio: Portfolio) -> dict[str, bytes]:
        files = {_SUMMARY_JSON: json_bytes(portfolio_document(portfolio))}
        if self.pdf:
            from auditor.reports.portfolio.pdf import printed_portfolio

            files |= printed_portfolio(portfolio, files[_SUMMARY_JSON])
        return files

    def write(self, folder: Path, files: Mapping[str, bytes], warn: Callable[[str], None]) -> list[Path]:
        return write_results(folder, files, warn=warn)
