"""The engine's own guarantees, shown on a few invented rules."""

from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Annotated

import pytest
from support.cases import case_folder

from auditor.audit.catalogue import catalogue, load_book
from auditor.case.load import load_case
from auditor.core.clock import Month
from auditor.engine.chain import derive
from auditor.engine.declare import RULES, Stage, rule
from auditor.engine.fact import Fact
from auditor.engine.given import Setting
from auditor.engine.matching.patterns import EngineError
from auditor.engine.replay import derive_again
from auditor.measures.hourly import Hourly

JULY = Month(2025, 7)


@dataclass(eq=False)
class Seed(Fact):
    common = True
    joins_on = "key"
    key: object = None


@dataclass(eq=False)
class Plant(Fact):
    joins_on = "key"
    key: object = None


@dataclass(eq=False)
class Fruit(Fact):
    value: object = None


def toy(stage, **options):
    def declare(body):
        body.__doc__ = "An invented rule."
        body.__annotations__.setdefault("return", Seed | Plant | Fruit)
        return rule(stage, **options)(body)

    return declare


@pytest.fixture
def run(tmp_path):
    """Fires rules that the test declares, listed by a peaking schedule and perhaps by a transmission schedule."""
    book, real = load_book(), set(catalogue().rules)
    case = load_case(case_folder(tmp_path, "[contract]\nload_in_balancing_area = false"))

    def listing(name, bodies):
        return replace(book.get(name), rules={body.__name__.replace("_", "-"): ("2.1.2",) for body in bodies})

    def fire(seeds, peaking, transmission=(), *, earlier=None, **options):
        catalogue.cache_clear()
        schedules = {"peaking": listing("P-23", peaking), "transmission": listing("NFS-23", transmission)}
        setting = Setting(case, book, Hourly(case), JULY, case.contract.original, schedules, {}, options)
        return derive_again(catalogue(), setting, earlier, seeds) if earlier else derive(catalogue(), setting, seeds)

    yield fire
    for name in set(RULES) - real:
        del RULES[name]
    catalogue.cache_clear()


def fruits(facts):
    return [fact.value for fact in facts if isinstance(fact, Fruit)]


def test_rules_chain_and_each_fact_records_its_rule_premises_and_sections(run):
    @toy(Stage.DETERMINANTS)
    def sprout(given, seed: Seed):
        return Plant()

    @toy(Stage.CHARGES, terms=["capacity_rate"])
    def ripen(given, plant: Plant):
        return Fruit(given.number("capacity_rate"))

    seed, plant, fruit = run([Seed()], [ripen, sprout])
    assert fruit.value == Decimal("5.30")
    assert list(fruit.chain()) == [fruit, plant, seed]
    assert [fact.origin.rule for fact in fruit.chain()] == ["ripen", "sprout", None]
    assert [str(citation) for citation in fruit.origin.citations] == ["P-23 §2.1.1", "P-23 §2.1.2"]


def test_values_that_the_library_would_refuse_or_confuse_join_exactly(run):
    @toy(Stage.DETERMINANTS)
    def copy_key(given, seed: Seed):
        return Plant(seed.key)

    @toy(Stage.CHARGES)
    def join_keys(given, seed: Seed, plant: Plant):
        return Fruit((seed.key, plant.key))

    keys = ["1", 1, 2**70, 2**71, Decimal("0.1"), 0.1, '"}', None]
    assert fruits(run([Seed(key) for key in keys], [copy_key, join_keys])) == [(key, key) for key in keys]


def test_a_premise_with_a_key_matches_only_that_key(run):
    @toy(Stage.CHARGES)
    def only_oak(given, seed: Annotated[Seed, "oak"]):
        return Fruit(seed.key)

    assert fruits(run([Seed("elm"), Seed("oak"), Seed("ash")], [only_oak])) == ["oak"]


def test_an_exception_in_a_rule_reaches_the_caller_and_spoils_no_later_run(run):
    @toy(Stage.CHARGES)
    def invert(given, seed: Seed):
        return Fruit(1 / seed.key)

    with pytest.raises(ZeroDivisionError):
        run([Seed(0), Seed(2)], [invert])
    assert fruits(run([Seed(4)], [invert])) == [0.25]


def test_a_rule_that_gathers_sees_all_of_earlier_stages_whatever_their_order(run):
    @toy(Stage.CHARGES)
    def count_plants(given, seed: Annotated[Seed, "count"], plants: list[Plant]):
        return Fruit(len(plants))

    @toy(Stage.DETERMINANTS)
    def plant_each(given, seed: Annotated[Seed, "sow"]):
        return Plant()

    for keys, count in (("count sow sow", 2), ("sow sow count", 2), ("count", 0)):
        assert fruits(run([Seed(key) for key in keys.split()], [count_plants, plant_each])) == [count]


def test_a_fact_derived_after_its_kind_was_gathered_is_a_fault(run):
    @toy(Stage.DETERMINANTS)
    def gather_early(given, seed: Seed, plants: list[Plant]):
        return Fruit(len(plants))

    @toy(Stage.CHARGES)
    def plant_late(given, seed: Seed):
        return Plant()

    with pytest.raises(EngineError, match="plant-late derived Plant after gather-early"):
        run([Seed()], [gather_early, plant_late])


def test_a_schedule_fires_only_its_own_rules_on_its_own_facts(run):
    @toy(Stage.DETERMINANTS)
    def plant_own(given, seed: Seed):
        return Plant(given.schedule.id)

    @toy(Stage.CHARGES)
    def pick(given, plant: Plant):
        return Fruit((plant.key, given.schedule.id))

    assert fruits(run([Seed()], [plant_own], [plant_own, pick])) == [("NFS-23", "NFS-23")]


def test_a_rule_may_read_only_the_terms_that_it_declares(run):
    @toy(Stage.CHARGES)
    def peek(given, seed: Seed):
        return Fruit(given.number("capacity_rate"))

    with pytest.raises(EngineError, match="without declaring it"):
        run([Seed()], [peek])


def test_a_rule_needs_a_docstring_and_a_name_of_its_own():
    def undescribed(given, seed: Seed): ...

    def wrong_rate(given, seed: Seed):
        """The name is taken."""

    catalogue()
    for body in (undescribed, wrong_rate):
        with pytest.raises(ValueError, match="a name of its own and a docstring"):
            rule(Stage.CHARGES)(body)


def test_a_replay_fires_only_what_an_interpretation_reaches(run):
    fired = []

    @toy(Stage.DETERMINANTS)
    def sprout(given, seed: Seed):
        fired.append(f"sprout {seed.key}")
        option = given.interpretation("rounding") if seed.key == "a" else "once"
        return [Plant(seed.key), Plant("c")] if option == "half_even" else Plant(seed.key)

    @toy(Stage.CHARGES)
    def ripen(given, plant: Plant):
        fired.append(f"ripen {plant.key}")
        return Fruit((plant.key, plant.key == "b" and given.interpretation("ratchet")))

    @dataclass(eq=False)
    class Basket(Fact):
        held: object = None

    @toy(Stage.ACCOUNTS)
    def harvest(given, _: Annotated[Plant, "a"], ripe: list[Fruit]) -> Basket:
        fired.append("harvest")
        return Basket(fruits(ripe))

    rules = [sprout, ripen, harvest]
    seeds = [Seed("a"), Seed("b")]
    first = run(seeds, rules)

    def again(seeds=None, **options):
        fired.clear()
        return run(seeds, rules, earlier=first, **options)

    # The same facts follow, so the change stops there.
    assert again(rounding="each_hour") is first
    assert fired == ["sprout a"]
    # Another figure reaches the rule that gathers it.
    assert fruits(again(ratchet="coincident")) == [("a", False), ("b", "coincident")]
    assert fired == ["ripen b", "harvest"]
    # Other kinds of fact need new matches.
    assert fruits(again(rounding="half_even")) == [("a", False), ("c", False), ("b", "per_point")]
    assert fired == ["sprout a", "ripen a", "ripen c", "harvest"]
    assert fruits(again([*seeds, Seed("d")])) == [("a", False), ("b", "per_point"), ("d", False)]
    assert fired == ["sprout d", "ripen d", "harvest"]
