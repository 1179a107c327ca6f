"""A series answers the same however it is held."""

import pytest

from auditor.case.series import Series
from auditor.core.clock import Month
from auditor.core.source import Source

JULY = Month(2025, 7)


@pytest.mark.parametrize("large", [127, 128, 2**31, -(2**63), 2**63])
@pytest.mark.parametrize("held", [lambda series: series, Series.compacted], ids=["lists", "compacted"])
def test_a_month_has_its_own_values_and_rows(held, large):
    first = JULY.hours.start
    hours = [first - 1, first + 1, first + 2, JULY.hours.stop]
    series = held(Series(hours, [5, large, -3, 9], ["a.csv"], [0] * 4, [2, 70_000, 4, 5]))
    assert series.month(JULY) == [None, large, -3, *[None] * 741]
    assert series.month_or_zero(JULY) == [0, large, -3, *[0] * 741]
    assert series.sources(JULY) == (Source("a.csv", "within rows 4-70000"),)
    assert series.sources(JULY.shift(2)) == ()
