"""Keeps those rows of a market's file that hold the whole day-ahead price at Southwestern's location."""

import re

from auditor.case.questions import Question, Typed
from auditor.case.readers.formats.delimited import OTHER_LOCATIONS
from auditor.case.readers.layout.grid import Column, Grid
from auditor.case.readers.layout.packed import distinct
from auditor.case.readers.layout.wide import is_wide
from auditor.case.readers.log import FileLog, quoted
from auditor.case.readers.spellings.headings import squashed
from auditor.core.text import listed

NODE = "SPA"
_REAL_TIME = re.compile(r"real[\W_]?time|(?<![a-z])(?:rt|rtbm|rtm|rtlmp)(?![a-z])", re.IGNORECASE)
DAY_AHEAD = re.compile(r"day[\W_]?ahead|(?<![a-z])dam?(?![a-z])", re.IGNORECASE)
EX_ANTE_OR_POST = re.compile(r"ex[\W_]?(ante|post)", re.IGNORECASE)
DOWNLOAD = "Obtain the day-ahead prices: SPP's DA-LMP-SL files, or MISO's da_expost_lmp files."


def node_of(log: FileLog) -> str:
    return log.settings.node or NODE


def refuse_real_time(grid: Grid) -> None:
    log = grid.log
    for text in (*log.name.split("/"), *grid.titles):
        if _REAL_TIME.search(text) and not DAY_AHEAD.search(text):
            log.refuse(f"holds real-time prices ({quoted(text)}), and the schedules use day-ahead ones", DOWNLOAD)
    names = [column.heading.name for column in grid.columns]
    if not grid.having("lmp", "value") and (live := next(filter(_REAL_TIME.search, names), None)):
        log.refuse(f"holds real-time prices ({quoted(live)}), and the schedules use day-ahead ones", DOWNLOAD)
    for column in grid.having("market", "component"):
        if not (lives := set(filter(_REAL_TIME.search, distinct(column.cells)))):
            continue
        if not any(map(DAY_AHEAD.search, distinct(column.cells) - lives)):
            log.refuse(f"holds real-time prices ({quoted(min(lives))}), and the schedules use day-ahead ones", DOWNLOAD)
        grid.keep([at for at, cell in enumerate(column.cells) if cell not in lives], "real-time prices")


def keep_own_node(grid: Grid) -> list[Column]:
    """Keeps the rows of Southwestern's location, and of those the whole price and not its parts."""
    log = grid.log
    wanted = node_of(grid.log)
    node = grid.column("node", "pnode")
    if node and grid.rows:
        names = distinct(node.cells)
        if not (own := {name for name in names if squashed(name) == squashed(wanted)}):
            near = sorted(name.strip() for name in names if wanted.lower() in name.lower()) or sorted(names)
            # A name that only resembles it, such as CRTH_SPA, is another location, so none is offered as the answer.
            advice = f"It has {listed(map(quoted, near), 5)}. Obtain the file with Southwestern's own location."
            cure = Question("Under which name does it list Southwestern?", typed=Typed("node", NODE), advice=advice)
            log.refuse(f"has no price for the location {wanted}", cure)
        grid.keep([at for at, name in enumerate(node.cells) if name in own], OTHER_LOCATIONS)
        log.remark(f"Only the rows of location {wanted} are read.")
    part = grid.column("component", *["value"] * is_wide(grid))
    if part and grid.rows:
        whole = {
            c
            for c in distinct(part.cells)
            if EX_ANTE_OR_POST.sub("", DAY_AHEAD.sub("", c)).strip(" _-").lower() in ("lmp", "")
        }
        grid.keep([at for at, cell in enumerate(part.cells) if cell in whole], "parts of the price")
        if not grid.rows:
            log.refuse(f"has no row whose {part.heading.name} is LMP", DOWNLOAD)
    log.rows = len(grid.rows)
    return [column for column in (node, part) if column]
