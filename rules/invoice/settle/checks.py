"""What was checked about a charge: that it is owed, its rate, its arithmetic and its quantity. It holds no rule."""

from collections.abc import Sequence

from auditor.core.checks import CHECKS, Check, CheckResult
from auditor.engine.expectations import Expected

from ...common.facts import UnpricedCharge
from ..accuse.faults import Fault
from ..group.comparison import Comparison
from ..group.entries import Entry
from ..kinds import AFTER_THE_FACT

Checks = dict[Check, CheckResult]

_WEAKEST_FIRST: tuple[CheckResult, ...] = ("failed", "not_checked", "passed", "not_applicable")


def least_of(each: Sequence[Checks]) -> Checks:
    if len(each) == 1:
        return each[0]
    return {check: min((checks[check] for checks in each), key=_WEAKEST_FIRST.index) for check in CHECKS}


def checks_of_right_line(entry: Entry) -> Checks:
    item = entry.items[0]
    return {
        "owed": "passed",
        "rate": "not_applicable" if item.rate is None else "passed",
        "arithmetic": "not_applicable" if entry.billed[0].product is None else "passed",
        "quantity": "not_applicable" if item.quantity is None else "passed",
    }


def checks_of(compared: Comparison, items: Sequence[Expected], faults: Sequence[Fault]) -> Checks:
    """An amount that is right to the cent bears out the rate and the quantity that its line does not print."""
    entry = compared.entry
    if not compared.statement.checked:
        return dict.fromkeys(CHECKS, "not_checked" if compared.statement.lacking else "not_applicable")
    proven = {fault.proven for fault in faults if fault.proven}
    right = entry.owed.value is not None and not faults
    if not entry.billed or (proven and not items and entry.owed.value is not None):
        owed = _result(bool(proven), right)
        return {check: owed if check == "owed" else "not_applicable" for check in CHECKS}
    # A figure that differs has failed only if nothing about the line is left open.
    settled = entry.owed.value is not None and all(fault.proven for fault in faults)
    nothing_owed = bool(proven) and entry.owed.value == 0
    checks: Checks = {
        "owed": _result(nothing_owed, right or (bool(items) and all(map(_is_owed, items)))),
        "rate": _rate(compared, failed="rate" in proven, right=right, settled=settled),
        "arithmetic": _result("arithmetic" in proven or bool(compared.slips and right), not compared.slips),
        "quantity": _quantity(compared, failed=bool(proven & {"quantity", "bills"}), right=right, settled=settled),
    }
    if not compared.products and "arithmetic" not in proven:
        checks["arithmetic"] = "not_applicable"
    if proven and "failed" not in checks.values():
        # A bare amount that is wrong does not show in which figure, and the quantity is the likeliest.
        checks["quantity" if checks["quantity"] != "not_applicable" else "arithmetic"] = "failed"
    return checks


def _result(failed: bool, passed: bool) -> CheckResult:
    return "failed" if failed else "passed" if passed else "not_checked"


def _is_owed(item: Expected) -> bool:
    """A penalty is known to be owed only once the records show some of it."""
    if "owed" in item.in_doubt:
        return False
    if isinstance(item, UnpricedCharge):
        return item.certain and item.plain_quantity
    some = (item.amount.low or 0) > 0 or (item.amount.high or 0) < 0
    return some or (item.amount.value is None and item.rate is not None and item.charge not in AFTER_THE_FACT)


def _rate(compared: Comparison, *, failed: bool, right: bool, settled: bool) -> CheckResult:
    printed = [line.rate for line in compared.lines]
    if compared.corrected and right:
        return "passed"
    if failed or (settled and compared.wrong_rates and not compared.rates_within_bounds):
        return "failed"
    if all(rate is not None and compared.is_lawful(rate) for rate in printed):
        return "passed"
    if compared.entry.owed.value is not None and not any(item.rate for item in compared.items):
        return "not_applicable"
    return _result(False, right)


def _quantity(compared: Comparison, *, failed: bool, right: bool, settled: bool) -> CheckResult:
    if compared.corrected and right:
        return "passed"
    if failed or (settled and compared.quantity_differs):
        return "failed"
    if compared.entry.owed.value is not None and not any(item.quantity for item in compared.items):
        return "not_applicable"
    compares = compared.quantity is not None and compared.right.known_quantity is not None
    return _result(False, not compared.quantity_differs and (right or compares))
