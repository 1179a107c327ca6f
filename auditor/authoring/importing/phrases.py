"""What the importer looks for, as rules/phrases.toml states it."""

import re
from functools import cache, cached_property
from typing import Literal

from pydantic import Field

from auditor.audit.catalogue import rules_folder
from auditor.authoring.importing.text.passage import Speller
from auditor.core.tomlfile import Table, read_toml, validate
from auditor.rulebook.file import Charge
from auditor.rulebook.schedule import MONTHS, Family

_FILE = "phrases.toml"
# Common in every schedule, and so worth mending although no pattern holds them.
_COMMON = "southwestern customer customers delivery deliveries entitled multiple kilowatt kilowatts kilowatthour"


class Topic(Table):
    heading: str
    governs: tuple[Charge, ...] = ()
    governs_all: bool = False
    generic: bool = False
    essential: bool = False
    family: Family | None = None


class Cue(Table):
    """The words that call for a rule. With no `family`, it serves peaking and transmission schedules."""

    topics: tuple[str, ...] = Field(alias="in")
    words: str
    family: Family | None = None
    optional: bool = False

    def serves(self, family: Family) -> bool:
        return family == self.family if self.family else family != "excess_energy"


class Way(Table):
    """One way to find a term. `otherwise` is the value of a flag whose words are absent from its topic."""

    topics: tuple[str, ...] = Field(alias="in")
    heading: str = ""
    after: str = ""
    until: str = ""
    finds: str = ""
    echoes: str = ""
    choices: dict[str, str] = Field(default_factory=dict)
    optional: bool = False
    otherwise: bool | None = None


class Phrases(Table):
    format: Literal[1]
    key_words: frozenset[str]
    negations: frozenset[str]
    determinants: frozenset[str]
    plain_words: str
    synonyms: dict[str, str]
    alters_any_charge: str
    families: dict[Family, str]
    mentions: dict[Charge, str]
    topics: dict[str, Topic]
    rules: dict[str, Cue]
    terms: dict[str, tuple[Way, ...]]

    @cached_property
    def speller(self) -> Speller:
        patterns = self.model_dump_json().replace("\\\\b", " ")
        return Speller(re.findall(r"[a-z]+", f"{patterns} {_COMMON} {' '.join(MONTHS).lower()}"))

    def topic_of(self, heading: str, family: Family) -> str:
        """By a heading in plain form. Empty where it names no topic."""
        topics = (name for name, topic in self.topics.items() if topic.family in (None, family))
        return next((name for name in topics if re.search(self.topics[name].heading, heading)), "")

    def charges_in(self, plain: str) -> list[str]:
        return [charge for charge, words in self.mentions.items() if re.search(words, plain)]


@cache
def phrases() -> Phrases:
    return validate(Phrases, read_toml(rules_folder() / _FILE, _FILE), _FILE)
