"""Writes rules/fingerprints.json anew from the official texts. Run it after adding a schedule or a key word.

    python scripts/fingerprints.py DIR

DIR holds one ID.txt for each shipped schedule that was in force and is not derived.
"""

import argparse
import sys
from pathlib import Path

from auditor.audit.catalogue import load_book, rules_folder
from auditor.authoring.importing.fingerprints import FILE, stored
from auditor.authoring.importing.known import fingerprints_of
from auditor.authoring.importing.text.formats import file_text
from auditor.authoring.importing.text.notice import schedule_texts


def content(folder: Path) -> str:
    prints = {}
    for schedule in load_book().schedules:
        if not schedule.proposal and not schedule.derived:
            [text] = schedule_texts(file_text(folder / f"{schedule.id}.txt"))
            prints[schedule.id] = fingerprints_of(schedule, text.body)
            if missing := schedule.sections.keys() - prints[schedule.id].keys():
                print(f"{schedule.id}: no heading was found for {', '.join(sorted(missing))}", file=sys.stderr)
    return stored(prints)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("texts", metavar="DIR", type=Path)
    path = rules_folder() / FILE
    path.write_text(content(parser.parse_args().texts), encoding="utf-8")
    print(f"Wrote {path}")


if __name__ == "__main__":
    main()
