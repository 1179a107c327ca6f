"""Exact amounts, and how they are written."""

from decimal import ROUND_HALF_UP, Context, Decimal

# Hourly values (kWh, kVARh, $/MWh) are whole millionths: exact, and far faster than Decimal.
PLACES = 6
SCALE = 10**PLACES
_SCALE = Decimal(SCALE)
KW_PER_MW = 1000

ZERO = Decimal("0.00")
CENT = Decimal("0.01")
# Wide enough that no product of accepted inputs is ever rounded, whatever context the caller has set.
EXACT = Context(prec=80, rounding=ROUND_HALF_UP)
_SETTLED = Context(prec=70, rounding=ROUND_HALF_UP)


def settled(value: Decimal) -> Decimal:
    """Drops the last digits, in which a division that never ends leaves an error that could tip an exact half."""
    return _SETTLED.plus(value)


def cents(amount: Decimal, rounding: str = ROUND_HALF_UP) -> Decimal:
    return _SETTLED.plus(amount).quantize(CENT, rounding, EXACT) or ZERO


def unscaled(millionths: int) -> Decimal:
    return EXACT.divide(millionths, _SCALE)


def scaled(value: Decimal) -> int:
    return int(EXACT.multiply(value, SCALE).to_integral_value(ROUND_HALF_UP))


def dollars(amount: Decimal) -> str:
    """An amount for people: $1,234.56 or -$89.60."""
    rounded = cents(amount)
    return f"{'-' if rounded < 0 else ''}${rounded.copy_abs():,f}"


def number(value: Decimal | int) -> str:
    """A quantity for people, with separators and no trailing zeros."""
    text = f"{Decimal(value):,f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def price(rate: Decimal) -> str:
    """A rate for people: at least cents, and cut short only where a division never ends."""
    whole, _, fraction = f"{rate.copy_abs():,f}".partition(".")
    fraction = fraction.rstrip("0").ljust(2, "0")
    return f"{'-' if rate < 0 else ''}${whole}.{fraction if len(fraction) <= 10 else fraction[:10] + '…'}"
