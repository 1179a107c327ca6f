"""Each known trap of durable-rules, and that the matcher stays clear of it."""

import itertools
import random
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from auditor.engine.matching.patterns import EngineError, Match, Pattern
from auditor.engine.matching.plain import PlainNetwork
from auditor.engine.matching.rete import MAX_CONSTANTS, MAX_FACTS, MAX_PREMISES, MAX_RULES_ON_A_TEST, ReteNetwork

JOIN = [Pattern(1), Pattern(2, same_key_as=0)]
EITHER = pytest.mark.parametrize("compiled", [ReteNetwork, PlainNetwork])


def matches(network, facts):
    """Facts are (kind, key), and are numbered from 1."""
    with network.session():
        return sorted(match for number, fact in enumerate(facts, 1) for match in network.add(number, *fact))


def by_brute_force(rules, facts):
    def holds(pattern, fact, chosen):
        joined = pattern.same_key_as is None or fact[1] == chosen[pattern.same_key_as][1]
        return pattern.key in (None, fact[1]) and joined

    found = []
    for number, patterns in enumerate(rules):
        of_kind = [[at for at, fact in enumerate(facts, 1) if fact[0] == pattern.kind] for pattern in patterns]
        for ids in itertools.product(*of_kind):
            chosen = [facts[at - 1] for at in ids]
            if all(holds(pattern, fact, chosen) for pattern, fact in zip(patterns, chosen, strict=True)):
                found.append(Match(number, ids))
    return sorted(found)


def random_rule(rng):
    patterns = []
    for at, kind in enumerate(rng.sample(range(1, 6), rng.randint(1, 4))):
        test = rng.choice([{}, {"key": rng.randint(1, 3)}, {"same_key_as": rng.randrange(at)} if at else {}])
        patterns.append(Pattern(kind, **test))
    return patterns


def python(code):
    """In a process of its own, since these traps end in a crash."""
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=120)


@EITHER
def test_each_match_is_found_exactly_once_whatever_the_order_of_assertion(compiled):
    rng = random.Random(1)
    for _ in range(40):
        rules = [random_rule(rng) for _ in range(6)]
        network, facts = compiled(rules), [(rng.randint(1, 6), rng.randint(1, 3)) for _ in range(20)]
        for _ in range(5):
            rng.shuffle(facts)
            assert matches(network, facts) == by_brute_force(rules, facts)


def test_no_two_facts_are_taken_for_one_up_to_the_limit():
    network = ReteNetwork([[Pattern(1)]])
    ids = range(1, MAX_FACTS, 7)
    with network.session():
        assert [match.facts[0] for number in ids for match in network.add(number, 1, 0)] == list(ids)
        with pytest.raises(EngineError, match="more than"):
            network.add(MAX_FACTS, 1, 0)


def test_a_fact_that_the_library_has_observed_is_a_fault():
    network = ReteNetwork([JOIN])
    with network.session():
        network.add(1, 1, 0)
        with pytest.raises(EngineError, match="had seen"):
            network.add(1, 1, 0)


def test_an_unmatched_fact_stops_nothing():
    assert matches(ReteNetwork([JOIN]), [(1, 5), (9, 5), (2, 5)]) == [Match(0, (1, 3))]


@EITHER
def test_a_session_starts_empty_even_after_one_that_failed(compiled):
    network = compiled([JOIN])
    with pytest.raises(ZeroDivisionError), network.session():
        network.add(1, 1, 5)
        raise ZeroDivisionError
    assert matches(network, [(2, 5)]) == []


def test_a_session_in_which_no_rule_fires_does_not_crash():
    done = python(
        "from auditor.engine.matching.rete import *\n"
        "network = ReteNetwork([[Pattern(1), Pattern(2)]])\n"
        "for facts in ([], [1], [9]):\n"
        "    with network.session(): print([network.add(1, kind, 0) for kind in facts])"
    )
    assert (done.returncode, done.stdout.split()) == (0, ["[]", "[[]]", "[[]]"])


def test_the_library_loads_and_leaves_the_loaders_flags_as_they_were():
    done = python(
        "import sys; was = sys.getdlopenflags(); import auditor.engine.matching.rete\n"
        "print(was == sys.getdlopenflags())"
    )
    assert done.stdout == "True\n", done.stderr


def test_no_timer_thread_is_started():
    before = set(threading.enumerate())
    assert matches(ReteNetwork([JOIN]), [(1, 1), (2, 1)])
    assert set(threading.enumerate()) <= before


@EITHER
def test_callers_in_several_threads_do_not_mix(compiled):
    network = compiled([JOIN])
    runs = [[(1, key), *[(2, key)] * (key % 7)] for key in range(300)]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda facts: matches(network, facts), runs)) == [by_brute_force([JOIN], f) for f in runs]


@pytest.mark.parametrize(
    ("rules", "limit"),
    [
        (lambda count: [[Pattern(kind) for kind in range(1, count + 1)]], MAX_PREMISES),
        (lambda count: [[Pattern(1)]] * count, MAX_RULES_ON_A_TEST),
        (lambda count: [[Pattern(kind)] for kind in range(1, count + 1)], MAX_CONSTANTS),
    ],
    ids=["premises", "rules on one test", "constants"],
)
def test_rules_work_at_each_limit_and_are_refused_past_it(rules, limit):
    facts = [(kind, 0) for kind in range(1, MAX_CONSTANTS + 1)]
    assert len(matches(ReteNetwork(rules(limit)), facts)) == len(rules(limit))
    with pytest.raises(EngineError):
        ReteNetwork(rules(limit + 1))
