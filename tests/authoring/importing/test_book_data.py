"""What the importer matches with must keep up with the rules and the schedule files."""

from auditor.audit.catalogue import catalogue, load_book
from auditor.authoring.importing.fingerprints import shipped_fingerprints
from auditor.authoring.importing.phrases import phrases
from auditor.rulebook.schedule import FAMILIES

BOOK = load_book()


def test_every_section_of_a_text_has_its_fingerprint():
    with_text = {each.id: set(each.sections) for each in BOOK.schedules if not each.proposal and not each.derived}
    assert {name: set(sections) for name, sections in shipped_fingerprints().items()} == with_text


def test_the_phrases_name_only_what_exists():
    known = phrases()
    ways = [way for each in known.terms.values() for way in each]
    assert set(known.rules) <= set(catalogue().rules)
    assert set(known.terms) <= set(catalogue().terms)
    assert {topic for each in (*known.rules.values(), *ways) for topic in each.topics} <= set(known.topics)


def test_of_two_rules_that_set_the_same_thing_the_text_can_call_for_either():
    rules = catalogue().rules
    rivals = set()
    for family in FAMILIES:
        used = {name for schedule in BOOK.of_family(family) for name in schedule.rules}
        rivals |= {name for name in used for other in used - {name} if set(rules[name].sets) & set(rules[other].sets)}
    assert rivals
    assert rivals <= set(phrases().rules)
