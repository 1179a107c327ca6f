"""Hours of low lagging power factor."""

from decimal import Decimal
from math import isqrt, sqrt

from auditor.core.exhibits import LowHour
from auditor.core.money import EXACT
from auditor.measures.records.values import Values

# Far more places than a cent can feel; a power factor that is a short decimal comes out exactly.
_PLACES = 24
_ONE = 10**_PLACES


def low_hours(kwh: Values, kvarh: Values, required: Decimal) -> list[LowHour]:
    """Hours that lag below `required`. The test squares both sides, so a power factor on the line is never low."""
    top, bottom = required.as_integer_ratio()
    reactive = top * top
    real = bottom * bottom - reactive
    # A rough ratio of kVARh to kWh, a little short of the line, so that few hours reach the exact test.
    near = 0.999 * sqrt(real / reactive) if real > 0 and reactive else 0
    return [
        LowHour(hour, p, q)
        for hour, p, q in zip(kwh.month.hours, kwh.each, kvarh.each, strict=True)
        if p and q and q / p >= near and q > 0 and p > 0 and p * p * real < q * q * reactive
    ]


def _scaled_factor(low: LowHour) -> int:
    square = low.kwh * low.kwh
    return isqrt(square * _ONE * _ONE // (square + low.kvarh * low.kvarh))


def power_factor(low: LowHour) -> Decimal:
    return EXACT.divide(_scaled_factor(low), _ONE)
