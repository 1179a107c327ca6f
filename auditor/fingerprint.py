"""Digests that tell whether the program or a schedule has changed between two runs."""

import hashlib
from functools import cache, lru_cache
from pathlib import Path

from auditor.engine.catalogue import rules_folder
from auditor.rulebook.schedule import Schedule


@cache
def program_digest() -> str:
    """Covers the code of the package and of the rules, so it moves even where the version does not."""
    package, digest = Path(__file__).parent, hashlib.sha256()
    own = [path for path in package.rglob("*.py") if path.relative_to(package).parts[0] not in _MAPPED]
    for path in [*sorted(own), *sorted(rules_folder().glob("*.py"))]:
        digest.update(path.read_bytes())
    return digest.hexdigest()


# Inside the package only once it is installed; left out so that a checkout and a wheel agree.
_MAPPED = ("rules", "templates", "demo")


@lru_cache(maxsize=256)
def schedule_digest(schedule: Schedule) -> str:
    """Covers all that the schedule inherits, which the hash of its own file does not."""
    s = schedule
    content = (s.id, s.family, s.start, s.end, s.proposal, s.supersedes, s.aliases, s.doubts, s.adder_adjustments)
    tables = (sorted(s.rules.items()), sorted(s.terms.items()), sorted(s.sections.items()))
    return hashlib.sha256(repr((content, tables)).encode()).hexdigest()
