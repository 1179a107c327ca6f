"""Turns a case folder into a Case."""

from dataclasses import dataclass
from decimal import localcontext
from pathlib import Path

from auditor.case.common import Common, read_common, with_notices, with_prices
from auditor.case.inputs import InputFile
from auditor.case.model import Case
from auditor.case.opened import Folder
from auditor.case.readers.folder import CaseSource, case_folder, survey
from auditor.case.readers.tables import Tables
from auditor.core.errors import InputError, Problem
from auditor.core.money import EXACT

__all__ = ["CaseSource", "Inspection", "case_files", "case_folder", "inspect_case", "load_case"]


@dataclass(frozen=True)
class Inspection:
    """How far a folder could be read. `case` is None if there are problems."""

    case: Case | None
    inputs: list[InputFile]
    problems: list[Problem]
    passed_over: list[str]


def case_files(folder: Path, common: Path | None = None) -> list[Path]:
    """Every file on which the outcome of load_case depends. None is opened."""
    surveys = [survey(folder), *([survey(common, shared=True)] if common else [])]
    return [file for found in surveys for file in (*found.files, *found.misnamed)]


def load_case(source: CaseSource, *, common: Path | Common | None = None) -> Case:
    """The case, or one InputError that lists every problem. `common` is a portfolio's folder, or what it holds."""
    inspection = inspect_case(source, common=common)
    if inspection.case is None:
        raise InputError(inspection.problems)
    return inspection.case


def inspect_case(source: CaseSource, *, common: Path | Common | None = None) -> Inspection:
    with localcontext(EXACT):
        return _inspect(Folder(case_folder(source), survey(case_folder(source))), common)


def _inspect(folder: Folder, common: Path | Common | None) -> Inspection:
    contract = folder.contract()
    events, points = folder.events(contract), folder.points(contract)
    loads = [load.id for terms in contract.versions for load in terms.integrated_loads] if contract else []
    tables = Tables(folder.journal, folder.path, folder.found.tables)
    others = [*loads, *(group.id for group in events.power_factor_groups)]
    only_transmission = bool(contract and all(terms.transmission and not terms.peaking for terms in contract.versions))
    bills = tables.invoices(points, others, only_transmission=only_transmission)
    meters, scheduling = tables.energy(points)
    reservations = tables.reservations()
    markets = {terms.market for terms in contract.versions} if contract else {"SPP"}
    prices = tables.prices(markets.pop() if len(markets) == 1 else None)
    inputs, notes, problems = folder.journal.inputs(), folder.journal.all_notes(), folder.all_problems()
    doubts = folder.journal.doubts
    if common is not None:
        shared = common if isinstance(common, Common) else read_common(common)
        inputs, notes, problems = inputs + shared.inputs, notes + shared.notes, problems + shared.problems
        doubts = doubts + shared.doubts
        events, prices = with_notices(events, shared.events, problems), with_prices(prices, shared.prices, problems)
    case = None
    if contract and not problems:
        case = Case(
            contract,
            events,
            bills.lines,
            bills.totals,
            meters,
            scheduling,
            reservations,
            prices,
            inputs,
            notes,
            reservation_covers=folder.journal.covers("reservations"),
            doubts=doubts,
        )
    return Inspection(case, inputs, problems, folder.found.unrelated)
