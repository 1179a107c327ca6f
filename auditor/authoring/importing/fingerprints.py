"""What the book keeps of an official text in place of its sentences: unordered hashes of words and pairs of words."""

import base64
import json
import re
import zlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

from auditor.audit.catalogue import rules_folder
from auditor.authoring.importing.phrases import phrases
from auditor.rulebook.schedule import MONTHS

FILE = "fingerprints.json"
FORMAT = 1
# Three characters of base 64 hold a hash.
_HASH_SIZE = 3
# Figures are read apart, so a changed figure leaves the fingerprint as it was. So do the dates of a stepped rate.
_PASSED_OVER = frozenset(
    re.findall(
        r"\w+",
        "the and for per that which such this any all each are shall will with from under its their may been has have "
        "one two three four five six seven eight nine ten eleven twelve fifteen twenty thirty sixty ninety once twice "
        "first second third fourth mills cents percent through beginning effective thereafter until starting period "
        f"nfts nfs {' '.join(MONTHS).lower()}",
    )
)
_STEM = 7
_NEGATED_STEM = 4


@dataclass(frozen=True)
class Fingerprint:
    words: frozenset[str]
    pairs: frozenset[str]
    # In alphabetical order. A negation stands with a hash of what it denies, after a colon.
    key_words: tuple[str, ...]

    def likeness(self, other: "Fingerprint") -> float:
        """From 0 for no pair of words in common, to 1 for the same pairs."""
        return 2 * len(self.pairs & other.pairs) / (len(self.pairs) + len(other.pairs) or 1)

    def share_in(self, other: "Fingerprint") -> float:
        return len(self.pairs & other.pairs) / (len(self.pairs) or 1)


def fingerprint(plain: str) -> Fingerprint:
    known = phrases()
    every = [known.synonyms.get(word, word) for word in re.findall(r"[a-z]+", plain.replace("watt hour", "watthour"))]
    telling = [word for word in every if word in known.negations or (len(word) > 2 and word not in _PASSED_OVER)]
    words = [word.removesuffix("s")[:_STEM] for word in telling]
    key_words = [word for word in every if word in known.key_words] + list(known.determinants.intersection(every))
    key_words += [
        f"not:{_hash(word[:_NEGATED_STEM])}" for before, word in pairwise(telling) if before in known.negations
    ]
    return Fingerprint(
        frozenset(map(_hash, words)),
        frozenset(_hash(f"{first} {second}") for first, second in pairwise(words)),
        tuple(sorted(key_words)),
    )


def together(prints: Iterable[Fingerprint]) -> Fingerprint:
    parts = list(prints)
    return Fingerprint(
        frozenset().union(*(each.words for each in parts)),
        frozenset().union(*(each.pairs for each in parts)),
        tuple(sorted(word for each in parts for word in each.key_words)),
    )


def _hash(words: str) -> str:
    return base64.b64encode(zlib.crc32(words.encode()).to_bytes(4, "little"))[:_HASH_SIZE].decode()


def stored(prints: Mapping[str, Mapping[str, Fingerprint]]) -> str:
    """The file's content, from the fingerprints by schedule and section."""
    schedules = {
        name: {
            key: " ".join(("".join(sorted(each.words)), "".join(sorted(each.pairs)), *each.key_words))
            for key, each in sections.items()
        }
        for name, sections in prints.items()
    }
    return json.dumps({"format": FORMAT, "schedules": schedules}, indent=0) + "\n"


@cache
def shipped_fingerprints() -> dict[str, dict[str, Fingerprint]]:
    """By schedule and section, for each shipped schedule that was in force and has a text."""
    schedules = json.loads((rules_folder() / FILE).read_text(encoding="utf-8"))["schedules"]
    return {name: {key: _loaded(line) for key, line in sections.items()} for name, sections in schedules.items()}


def _loaded(line: str) -> Fingerprint:
    words, pairs, *key_words = line.split(" ")
    return Fingerprint(_hashes(words), _hashes(pairs), tuple(key_words))


def _hashes(joined: str) -> frozenset[str]:
    return frozenset(joined[at : at + _HASH_SIZE] for at in range(0, len(joined), _HASH_SIZE))
