"""Audits Southwestern Power Administration invoices against their rate schedules.

The names in `__all__` are the public API. Every module below this one is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from auditor.core.errors import InputError, Problem, SetupError
from auditor.core.version import VERSION

__version__ = VERSION
__all__ = [
    "Audit",
    "ChargeResult",
    "Citation",
    "Finding",
    "InputError",
    "MonthResult",
    "Problem",
    "SetupError",
    "bill",
    "check",
    "write_reports",
]

if TYPE_CHECKING:
    from auditor.api import bill, check, write_reports
    from auditor.audit.result import Audit, ChargeResult, Finding, MonthResult
    from auditor.rulebook.book import Citation
else:
    # Loaded on first use, so that the command's --help does not wait for them.
    _HOMES = {
        **dict.fromkeys(("bill", "check", "write_reports"), "auditor.api"),
        **dict.fromkeys(("Audit", "ChargeResult", "Finding", "MonthResult"), "auditor.audit.result"),
        "Citation": "auditor.rulebook.book",
    }

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(_HOMES[name]), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
