"""The one place where `auditor` loads the rules, and the rule book that goes with them."""

import importlib
import pkgutil
from functools import cache
from pathlib import Path

from auditor.engine.declare import RULES, TERMS, Rule
from auditor.rulebook.book import RuleBook
from auditor.rulebook.declarations import Catalogue
from auditor.rulebook.load import sound_book

_PACKAGE = "auditor.rules"


def rules_folder() -> Path:
    return Path(importlib.import_module(_PACKAGE).__path__[0])


@cache
def catalogue() -> Catalogue[Rule]:
    for module in pkgutil.walk_packages([str(rules_folder())], f"{_PACKAGE}."):
        importlib.import_module(module.name)
    return Catalogue(dict(sorted(RULES.items())), dict(sorted(TERMS.items())), rules_folder())


def load_book(rules: str | Path | None = None, texts: str | Path | None = None) -> RuleBook:
    """The shipped schedules with those in `rules`. A user's file that cannot be relied on is an InputError."""
    return sound_book(catalogue(), rules, texts)
