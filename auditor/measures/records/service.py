"""When service began. No demand, energy or balance exists before that."""

from auditor.case.terms.contract import ContractHistory
from auditor.core.clock import Hour, Month, first_hour


class ServicePeriod:
    def __init__(self, contract: ContractHistory) -> None:
        start = contract.original.service_start
        self._start = first_hour(start) if start else 0
        self._point_starts: dict[str | None, Hour] = {}
        # A point that an amendment adds has no demand before that.
        for day, terms in [(start, contract.original), *contract.amended]:
            for point in terms.points:
                begins = point.service_start or day
                self._point_starts.setdefault(point.id, first_hour(begins) if begins else 0)

    def idle_hours(self, month: Month, point: str | None = None) -> int:
        """How many of the month's first hours come before service began."""
        start = max(self._start, self._point_starts.get(point, 0))
        return min(max(start - month.hours.start, 0), len(month.hours))

    def begins_after(self, month: Month, point: str | None = None) -> bool:
        return max(self._start, self._point_starts.get(point, 0)) >= month.hours.stop
