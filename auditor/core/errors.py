"""What the user is told when input or the machine cannot be used."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches


@dataclass(frozen=True)
class Problem:
    """One fault: the file, the row or key within it, what is wrong, and the cure."""

    file: str
    where: str
    message: str
    cure: str = ""

    def __str__(self) -> str:
        place = ", ".join(part for part in (self.file, self.where) if part)
        text = f"{place}: {self.message}" if place else self.message
        if not self.cure:
            return text
        return f"{text} {self.cure}" if text.endswith((".", "?")) else f"{text}. {self.cure}"


class InputError(Exception):
    """The input could not be used. `problems` lists every fault that was found."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(problems)
        # Passing them up lets the error cross a process boundary.
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class SetupError(Exception):
    """The machine lacks something, or an output cannot be written. The message gives the cure."""


def suggest(word: str, choices: Iterable[str]) -> str:
    """A cure for a misspelt word: the nearest choice, or the list of them."""
    known = {choice.lower(): choice for choice in choices}
    if near := get_close_matches(word.lower(), known, n=1, cutoff=0.7):
        return f"Did you mean '{known[near[0]]}'?"
    return f"Use one of: {', '.join(sorted(known.values()))}." if known else ""
