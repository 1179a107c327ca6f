"""A case's records, as the rules ask for them. One of these serves a whole audit, and keeps what it has worked out."""

from auditor.case.model import Case
from auditor.measures.memo import Memo
from auditor.measures.records.billed import BilledLines
from auditor.measures.records.meters import Meters
from auditor.measures.records.schedules import Schedules
from auditor.measures.records.service import ServicePeriod


class Hourly:
    def __init__(self, case: Case) -> None:
        self.case = case
        self.service = ServicePeriod(case.contract)
        self.meters = Meters(case, self.service)
        self.schedules = Schedules(case, self.service)
        self.billed = BilledLines(case)
        self.memo: Memo = {}
