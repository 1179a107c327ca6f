"""Records that cannot both be right."""

from collections.abc import Iterator

from auditor.engine.declare import Stage, rule
from auditor.engine.expectations import ServiceMonth
from auditor.engine.given import Given
from auditor.engine.outcomes import Observation


@rule(Stage.ELIGIBILITY, common=True)
def records_disagree(given: Given, _: ServiceMonth) -> Iterator[Observation]:
    """Where a monthly total and the hours behind it differ, neither is relied on."""
    metered = [need for point in sorted(given.case.meters) for need in given.meters.disagreements(point, given.month)]
    for need in (*given.schedules.all_disagreements(given.month), *metered):
        yield Observation(
            "records-disagree",
            "note",
            "A monthly figure and the hourly records disagree",
            need.missing,
            effect="No bill is verified or accused on either.",
            point=need.point,
            subject=need.subject,
            needs=(need,),
        )
