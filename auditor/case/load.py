"""Turns a case's folder, or a list of its files, into a Case."""

import logging
from dataclasses import dataclass, field, replace
from decimal import localcontext
from pathlib import Path

from auditor.case.common import NOTHING_SHARED, Common, read_common, with_notices, with_prices
from auditor.case.drafting.terms import Evidence, drafted, wants_drafting
from auditor.case.inputs import DataNote, InputFile
from auditor.case.model import Case
from auditor.case.opened import Folder
from auditor.case.readers.folder import CaseSource, case_folder, survey
from auditor.case.readers.layout.names import Points
from auditor.case.readers.log import Journal
from auditor.case.readers.loose import cure_for, displaced
from auditor.case.readers.plausibility.weigh import weighed
from auditor.case.readers.sorting import Sorted
from auditor.case.readers.tables import Tables
from auditor.case.terms.contract import ContractHistory
from auditor.core.errors import InputError, Problem
from auditor.core.money import EXACT
from auditor.core.source import Source
from auditor.core.text import printable

__all__ = ["CaseSource", "Inspection", "case_files", "case_folder", "inspect_case", "load_case"]


@dataclass(frozen=True)
class Inspection:
    """How far a case could be read. `case` is None if there are problems, and `contract` if they are its own.

    `sorted` says what each loose file was taken for. `passed_over` names all that is not read.
    """

    case: Case | None
    inputs: list[InputFile]
    problems: list[Problem]
    passed_over: list[str]
    sorted: list[Sorted] = field(default_factory=list)
    contract: ContractHistory | None = None


def case_files(folder: Path, common: Path | None = None) -> list[Path]:
    """Every file on which the outcome of load_case depends. None is opened."""
    return [*survey(folder).files, *(survey(common, shared=True).files if common else ())]


def load_case(source: CaseSource, *, common: Path | Common | None = None) -> Case:
    """The case, or one InputError that lists every problem. `common` is a portfolio's folder, or what it holds."""
    inspection = inspect_case(source, common=common)
    if inspection.case is None:
        raise InputError(inspection.problems)
    unread = [taken for taken in inspection.sorted if taken.worth_a_warning]
    for taken in unread:
        warning = f"{case_folder(source) / taken.name} is not read: {taken.reason}. {cure_for(taken.name)}"
        logging.getLogger("auditor").warning("%s", printable(warning))
    return _noting(inspection.case, unread)


def _noting(case: Case, unread: list[Sorted]) -> Case:
    """Such a file may be a bill or a credit, and the reader of the report does not see the terminal."""
    if not unread or not case.invoices:
        return case
    notes = []
    for taken in unread:
        message = f"{taken.name} is not read: {taken.reason}. {cure_for(taken.name)}"
        month = case.invoiced_months[-1]
        notes.append(DataNote("file-not-read", month, message, (Source(taken.name),)))
    return replace(case, notes=[*case.notes, *notes])


def inspect_case(source: CaseSource, *, common: Path | Common | None = None) -> Inspection:
    with localcontext(EXACT):
        folder = Folder(survey(source))
        inspection = _inspect(folder, common)
        if dropped := displaced(folder.found, folder.sorting, folder.journal):
            inspection = _inspect(Folder(folder.found, sorting=folder.sorting | dropped), common)
        return inspection


def _inspect(folder: Folder, common: Path | Common | None) -> Inspection:
    contract = folder.contract()
    events = folder.events(contract)
    groups = [group.id for group in events.power_factor_groups]
    if contract and wants_drafting(contract):
        contract = drafted(contract, _evidence(folder, contract), groups)
    points = folder.points(contract)
    loads = [load.id for terms in contract.versions for load in terms.integrated_loads] if contract else []
    tables = Tables(folder.journal, folder.path, folder.tables)
    only_transmission = bool(contract and all(terms.transmission and not terms.peaking for terms in contract.versions))
    bills = tables.invoices(points, [*loads, *groups], only_transmission=only_transmission)
    meters, scheduling = tables.energy(points)
    reservations = tables.reservations()
    markets = {terms.market for terms in contract.versions} if contract else {"SPP"}
    prices = tables.prices(markets.pop() if len(markets) == 1 else None)
    problems = folder.all_problems()
    shared = NOTHING_SHARED
    if common is not None:
        shared = common if isinstance(common, Common) else read_common(common)
        problems += shared.problems
        events = with_notices(events, shared.events, problems)
        prices = with_prices(prices, shared.prices, problems)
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
            shared.inputs,
            shared.notes,
            reservation_covers=folder.journal.covers("reservations"),
            doubts=shared.doubts,
            set_aside=bills.set_aside.bills,
            account_lines=bills.account_lines,
        )
        case = weighed(case, folder.journal)
    inputs = list(case.inputs) if case else folder.journal.inputs() + shared.inputs
    return Inspection(case, inputs, problems, folder.passed_over, list(folder.sorting.values()), contract)


def _evidence(folder: Folder, contract: ContractHistory) -> Evidence:
    """A first reading, whose faults are left for the second to report."""
    journal = Journal(folder.journal.settings)
    journal.parts = folder.journal.parts
    tables = Tables(journal, folder.path, folder.tables)
    meter_ids = journal.settings.meter_ids
    points = Points(None if contract.original.is_unconfirmed("points") else contract.point_ids, meter_ids)
    lines = tables.invoices(points, (), only_transmission=False).lines
    meters, scheduling = tables.energy(points)
    return Evidence(lines, meters, scheduling, tables.reservations() or (), journal.logs, meter_ids.values())
