"""Where in the user's files a value stands."""

import re
from typing import NamedTuple

_ROWS = re.compile(r"\brows? ([0-9]{1,9})(?:-([0-9]{1,9}))?")
_PAGE = re.compile(r"\bpage ([0-9]{1,9})")


class Source(NamedTuple):
    """A file, relative to the case folder, and a place in it: 'row 12', 'rows 2-745', 'page 2, line 7' or a key.

    The place is one short text, since it is stored in audit.json and travels in the local page's links.
    """

    file: str
    where: str = ""

    @property
    def rows(self) -> range:
        """Empty unless the place is in a table."""
        named = _ROWS.search(self.where)
        return range(int(named[1]), int(named[2] or named[1]) + 1) if named else range(0)

    @property
    def page(self) -> int:
        return max(int(named[1]), 1) if (named := _PAGE.search(self.where)) else 1

    def __str__(self) -> str:
        return f"{self.file}, {self.where}" if self.where else self.file
