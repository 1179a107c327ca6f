"""A network's answers are kept, and are those that it would give again."""

import random

from auditor.engine.matching import recall
from auditor.engine.matching.patterns import Match, Pattern
from auditor.engine.matching.plain import PlainNetwork
from auditor.engine.matching.recall import RecallingNetwork

RULES = [[Pattern(1)], [Pattern(1), Pattern(2, same_key_as=0)], [Pattern(2, key=1), Pattern(3)]]


class Counting(PlainNetwork):
    asked = 0

    def add(self, *assertion):
        self.asked += 1
        return super().add(*assertion)


def answers(network, assertions):
    with network.session():
        return [sorted(network.add(*each)) for each in assertions]


def test_sessions_that_begin_alike_get_the_networks_own_answers(monkeypatch):
    monkeypatch.setattr(recall, "MOST_ANSWERS", 300)
    rng = random.Random(1)
    inner = Counting(RULES)
    network = RecallingNetwork(inner)
    assertions = []
    made = 0
    for _ in range(300):
        del assertions[rng.randint(0, 12) :]
        while len(assertions) < 12:
            assertions.append((3 * len(assertions) + rng.randint(1, 2), rng.randint(1, 3), rng.randint(1, 2)))
        assert answers(network, assertions) == answers(PlainNetwork(RULES), assertions)
        made += len(assertions)
    assert 0 < inner.asked < made


def test_a_session_that_repeats_an_earlier_one_asks_nothing():
    inner = Counting(RULES)
    network = RecallingNetwork(inner)
    assertions = [(4, 1, 7), (9, 2, 7)]
    expected = [[Match(0, (4,))], [Match(1, (4, 9))]]
    assert answers(network, assertions) == answers(network, assertions) == expected
    assert inner.asked == 2


def test_answers_past_the_limit_are_forgotten(monkeypatch):
    monkeypatch.setattr(recall, "MOST_ANSWERS", 1)
    inner = Counting(RULES)
    network = RecallingNetwork(inner)
    for _ in range(2):
        answers(network, [(1, 1, 0), (2, 1, 0)])
    assert inner.asked == 4
