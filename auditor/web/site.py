"""What one running page holds between requests. All that must last is in the folders."""

import secrets
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from auditor.web.store.workspace import Workspace
from auditor.web.work.worker import Worker

_NOTICES_REMEMBERED = 200


class Notice(NamedTuple):
    """What a change did, for the screen that follows it. `replaced` names files whose earlier version was set aside."""

    text: str
    details: tuple[str, ...] = ()
    replaced: tuple[str, ...] = ()
    proven_before: Decimal | None = None


@dataclass
class Site:
    """By case, `proven` holds the share of dollars last seen proven, and `customers` the name on the bills.

    `attempt` goes up when the user asks to try again. It is part of every job, so all work is then done afresh.
    """

    workspace: Workspace
    pdf: bool = True
    attempt: int = 0
    worker: Worker = field(default_factory=Worker)
    proven: dict[str, Decimal] = field(default_factory=dict)
    customers: dict[str, str] = field(default_factory=dict)
    notices: dict[str, Notice] = field(default_factory=dict)

    def post(self, notice: Notice) -> str:
        """Returns the notice's token. It travels in the address, so that each tab gets its own notice."""
        token = secrets.token_hex(6)
        self.notices[token] = notice
        for old in list(self.notices)[:-_NOTICES_REMEMBERED]:
            self.notices.pop(old, None)
        return token
