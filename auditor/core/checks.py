"""The four things that are checked about a charge."""

from typing import Literal

Check = Literal["owed", "rate", "arithmetic", "quantity"]
CHECKS: tuple[Check, ...] = ("owed", "rate", "arithmetic", "quantity")

CheckResult = Literal["passed", "failed", "not_checked", "not_applicable"]
