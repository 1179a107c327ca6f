"""Points of delivery as the schedules count them: single points, or sets that form one load."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from auditor.case.model import Case
from auditor.case.terms.contract import Contract, Load, Point
from auditor.core.cached import cached_property


@dataclass(frozen=True)
class Place:
    """`history` holds the earlier peaks that the contract states for the place as a whole."""

    id: str
    members: tuple[Point, ...]
    history: Load | None = None

    def __hash__(self) -> int:
        return hash(self.id)

    @cached_property
    def points(self) -> tuple[str, ...]:
        return tuple(point.id for point in self.members)


def physical_points(case: Case, contract: Contract) -> list[Point]:
    """The contract's points or, where it lists none, those that the meter files name."""
    return sorted(contract.points or [Point(id=name) for name in case.meters], key=lambda point: point.id)


def places(points: Iterable[Point], contract: Contract) -> list[Place]:
    """The points, with the members of each integrated load taken together."""
    single = {point.id: point for point in points}
    joined = []
    for load in contract.integrated_loads:
        members = tuple(single[name] for name in sorted(load.points) if name in single)
        if len(members) > 1:
            joined.append(Place(load.id, members, load if len(members) == len(load.points) else None))
            single = {name: point for name, point in single.items() if name not in load.points}
    return sorted([*joined, *(Place(point.id, (point,), point) for point in single.values())], key=lambda p: p.id)


def combined(separate: Sequence[Place]) -> Place:
    """All the places as one load."""
    if len(separate) == 1:
        return separate[0]
    members = tuple(point for place in separate for point in place.members)
    return Place("+".join(place.id for place in separate) or "the point of delivery", members)
