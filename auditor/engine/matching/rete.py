"""The one module that touches durable-rules, which serves as the Rete matcher and nothing else.

Only counters and small integers go in: the library refuses Decimal, confuses large numbers, and compares fact ids
by a 32-bit hash. Its C module is called directly, because a Host starts timer threads that race the caller and
swallows a consequent's exceptions. Matches are returned, and rule bodies run outside.
"""

import json
import os
import sys
import threading
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from types import ModuleType
from typing import Any

from auditor.engine.matching.patterns import EngineError, Match, Pattern

# Past these the library crashes, hangs while compiling, or takes two ids for one.
MAX_PREMISES = 16
MAX_RULES_ON_A_TEST = 250
MAX_CONSTANTS = 500
MAX_FACTS = 200_000

_START = 0


def _library() -> ModuleType:
    # Python 3.13 dropped a function that only the library's callbacks use; lazy binding never looks it up.
    flags = sys.getdlopenflags() if hasattr(sys, "getdlopenflags") else None
    if flags is not None:
        sys.setdlopenflags(os.RTLD_LAZY)
    try:
        import durable_rules_engine
    finally:
        if flags is not None:
            sys.setdlopenflags(flags)
    module: ModuleType = durable_rules_engine
    return module


_engine = _library()


class ReteNetwork:
    def __init__(self, rules: Sequence[Sequence[Pattern]]) -> None:
        _check_limits(rules)
        definition = {
            str(number): {"all": [{f"m{at}": _test(pattern)} for at, pattern in enumerate(patterns)]}
            for number, patterns in enumerate(rules)
        }
        # Deleting a state in which nothing has fired crashes the library, so this rule always does.
        definition["start"] = {"all": [{"m0": _test(Pattern(_START))}]}
        self._handle = _engine.create_ruleset("audit", json.dumps(definition))
        self._lock = threading.Lock()

    @contextmanager
    def session(self) -> Iterator[None]:
        with self._lock:
            self.add(0, _START, 0)
            try:
                yield
            finally:
                _engine.delete_state(self._handle, "1")

    def add(self, fact: int, kind: int, key: int) -> list[Match]:
        """Facts go in one at a time, since one unmatched fact stops a whole batch."""
        if fact >= MAX_FACTS:
            raise EngineError(f"a month holds more than {MAX_FACTS:,} facts")
        status, state = _engine.assert_fact(self._handle, f'{{"sid":1,"id":{fact + 1},"t{kind}":1,"k":{key}}}')
        if status == 1:
            return []
        if status != 0:
            raise EngineError(f"durable-rules took fact {fact} for one that it had seen (status {status})")
        started = _engine.start_action_for_state(self._handle, state)
        action = started[1] if started else None
        matches = []
        while action:
            if match := _match(action):
                matches.append(match)
            action = _engine.complete_and_start_action(self._handle, state)
        return matches


@lru_cache(maxsize=1 << 12)
def _match(action: str) -> Match | None:
    """The library reports a match as JSON. One month's are much like another's, so each text is parsed once."""
    [(name, facts)] = json.loads(action).items()
    return None if name == "start" else Match(int(name), tuple([facts[f"m{at}"]["id"] - 1 for at in range(len(facts))]))


def _test(pattern: Pattern) -> dict[str, Any]:
    # The library finds the tests on a property by its name, then tries them one by one; so each kind has its own.
    tests: list[dict[str, Any]] = [{f"t{pattern.kind}": 1}]
    if pattern.key is not None:
        tests.append({"k": pattern.key})
    if pattern.same_key_as is not None:
        tests.append({"k": {f"m{pattern.same_key_as}": "k"}})
    return tests[0] if len(tests) == 1 else {"$and": tests}


def _check_limits(rules: Sequence[Sequence[Pattern]]) -> None:
    patterns = [pattern for patterns in rules for pattern in patterns]
    kinds = Counter(pattern.kind for pattern in patterns)
    if any(not 1 <= len(patterns) <= MAX_PREMISES for patterns in rules):
        raise EngineError(f"a rule must match from 1 to {MAX_PREMISES} facts")
    if max(kinds.values(), default=0) > MAX_RULES_ON_A_TEST:
        raise EngineError(f"more than {MAX_RULES_ON_A_TEST} rules match one kind of fact")
    if max(len(kinds), len({pattern.key for pattern in patterns})) > MAX_CONSTANTS:
        raise EngineError(f"the rules test more than {MAX_CONSTANTS} kinds or keys")
