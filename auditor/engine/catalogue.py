"""The one place where `auditor` loads the rules."""

import importlib
import pkgutil
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from auditor.engine.declare import RULES, TERMS, Rule, TermSpec

_PACKAGE = "auditor.rules"


@dataclass(frozen=True)
class Catalogue:
    rules: Mapping[str, Rule]
    terms: Mapping[str, TermSpec]
    # No month can be audited under a schedule that has no rule to set these.
    required: tuple[str, ...] = ("period", "eligibility")


def rules_folder() -> Path:
    return Path(importlib.import_module(_PACKAGE).__path__[0])


@cache
def catalogue() -> Catalogue:
    for module in pkgutil.walk_packages([str(rules_folder())], f"{_PACKAGE}."):
        importlib.import_module(module.name)
    return Catalogue(dict(sorted(RULES.items())), dict(sorted(TERMS.items())))
