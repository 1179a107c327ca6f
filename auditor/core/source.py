"""Where in the user's files a value stands."""

from typing import NamedTuple


class Source(NamedTuple):
    """A file, relative to the case folder, and a place in it: 'row 12', 'rows 2-745' or a key."""

    file: str
    where: str = ""

    def __str__(self) -> str:
        return f"{self.file}, {self.where}" if self.where else self.file
