"""What the bills show of Southwestern's practice: the options that they follow, and those that they confirm."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from auditor.audit.examination import Derived, Examination, Options, option_of
from auditor.audit.result import Practice, added
from auditor.core.charges import charge_order
from auditor.core.clock import Month
from auditor.core.interpretations import INTERPRETATIONS, Interpretation
from auditor.core.money import ZERO
from auditor.engine.fact import Fact
from auditor.engine.hindsight import Hindsight, OtherInterpretation
from auditor.engine.outcomes import Settled

Followed = tuple[Practice, list[OtherInterpretation]]

# No way of rounding moves a charge further than this in a month.
_REACH = {"rounding": Decimal(10)}
# The most months in which an option in use is tried against the others, to see whether the bills confirm it.
_MOST_TRIED = 6


class _Charge(NamedTuple):
    billed: Decimal
    expected: Decimal | None
    right: bool


_NOTHING = _Charge(ZERO, ZERO, right=True)


class _Trial(NamedTuple):
    """One month under two options. Both hold only the charges in which the two differ."""

    month: Month
    ours: Mapping[str, _Charge]
    theirs: Mapping[str, _Charge]

    @property
    def for_ours(self) -> bool:
        return all(charge.right for charge in self.ours.values()) and not self._all_theirs

    @property
    def for_theirs(self) -> bool:
        return self._all_theirs and not all(charge.right for charge in self.ours.values())

    @property
    def _all_theirs(self) -> bool:
        return all(charge.right for charge in self.theirs.values())


def _rows(derivation: Derived) -> list[Settled]:
    return [fact for fact in derivation.facts if isinstance(fact, Settled) and fact.billed is not None]


def _charges(derivation: Derived) -> dict[str, _Charge]:
    rows = defaultdict[str, list[Settled]](list)
    for row in _rows(derivation):
        rows[row.charge].append(row)
    return {
        charge: _Charge(
            added(row.billed for row in own),
            None if any(row.expected is None for row in own) else added(row.expected for row in own),
            all(row.status == "verified" for row in own),
        )
        for charge, own in rows.items()
    }


def _trials(examination: Examination, months: Iterable[Derived], options: Options) -> Iterator[_Trial]:
    for derived in months:
        ours = _charges(derived)
        theirs = _charges(examination.month(derived.month, options, derived.hindsight))
        pairs = {charge: (ours.get(charge, _NOTHING), theirs.get(charge, _NOTHING)) for charge in (*ours, *theirs)}
        known = {charge: pair for charge, pair in pairs.items() if None not in (pair[0].expected, pair[1].expected)}
        if differing := {charge: pair for charge, pair in known.items() if pair[0].expected != pair[1].expected}:
            # An option that leaves a line with no charge to stand for does not give it.
            differing |= {charge: pair for charge, pair in pairs.items() if pair[0].billed != pair[1].billed}
            yield _Trial(derived.month, *({charge: pair[at] for charge, pair in differing.items()} for at in (0, 1)))


def _behind(rows: Iterable[Settled]) -> set[str]:
    """The interpretations on which some rows rest."""
    return {name for link in Fact(because=tuple(rows)).chain() for name in link.origin.interpretations}


def _suspects(derivation: Derived) -> set[str]:
    """The interpretations that could account for a month's differences. A line's own arithmetic rests on none."""
    differing = [
        (row, abs(row.billed - row.expected))
        for row in _rows(derivation)
        if row.status != "verified" and row.expected is not None and row.billed is not None
    ]
    if not differing:
        return set()
    # One row bears the difference of a line for several charges, and any of them may have caused it.
    lines = {line.source for row, size in differing if size for line in row.lines}
    sharing = (row for row in _rows(derivation) if lines and any(line.source in lines for line in row.lines))
    names = _behind([*(row for row, size in differing if size), *sharing])
    sizes = _charges(derivation)
    least = min((abs(sizes[row.charge].billed - (sizes[row.charge].expected or 0)) for row, _ in differing), default=0)
    return {name for name in names if least <= _REACH.get(name, least)}


def _others(interpretation: Interpretation, options: Options) -> list[str]:
    return [option for option in interpretation.options if option != option_of(interpretation.name, options)]


def _practice(interpretation: Interpretation, option: str, trials: Sequence[_Trial], *, followed: bool) -> Practice:
    ours = [charge for trial in trials for charge in trial.ours.values()]
    return Practice(
        interpretation,
        option,
        tuple(sorted(trial.month for trial in trials)),
        tuple(sorted({charge for trial in trials for charge in trial.ours}, key=charge_order)),
        added(charge.billed for charge in ours),
        added(charge.expected for charge in ours) if followed else None,
    )


def with_practice(
    examination: Examination,
    placed: dict[Month, Derived],
    options: Options,
    among: Collection[tuple[str, str]] | None = None,
) -> tuple[dict[Month, Derived], list[Followed]]:
    """The months again, with the options that the bills follow.

    Amounts that follow another option can look like another month's, so the lines are first tried where they stand.
    """
    moved = any(not fact.final for each in placed.values() for fact in each.hindsight)
    as_printed = {month: examination.month(month, options) for month in placed} if moved else {}
    found = list(_followed(examination, as_printed, options, among))
    settled = {*options, *(each.interpretation.name for each, _ in found)}
    late = list(_followed_late(examination, as_printed or placed, options, among, settled))
    found += [followed for followed, _ in late]
    if found:
        known = [*dict.fromkeys(fact for _, facts in late for fact in facts), *(x for _, own in found for x in own)]
        following = examination.reconciled(list(placed), options, known)
        charges = {charge for each, _ in found for charge in each.charges}
        # A late line can be another option's amount by chance. It is not taken so if that leaves an error behind.
        if _accuses(following, charges) and not _accuses(placed, charges):
            found = []
        else:
            placed = following
    names = {each.interpretation.name for each, _ in found}
    more = [each for each in _followed(examination, placed, options, among) if each[0].interpretation.name not in names]
    return placed | examination.again(placed, options, (fact for _, facts in more for fact in facts)), found + more


def _accuses(derived: Mapping[Month, Derived], charges: Collection[str]) -> bool:
    rows = (row for each in derived.values() for row in _rows(each) if row.charge in charges)
    return any(row.status in ("overcharge", "undercharge") for row in rows)


def _followed(
    examination: Examination,
    derived: Mapping[Month, Derived],
    options: Options,
    among: Collection[tuple[str, str]] | None = None,
) -> Iterator[Followed]:
    """Each option that gives the billed amounts in more months than the one in use, of those in which they differ.

    It is tried first on the months with a difference, and on the rest only if it gives one of those. An option that
    is pinned in `options` binds. `among` limits the search to some names and options.
    """
    suspects = {month: _suspects(each) for month, each in derived.items()}
    for name, interpretation in INTERPRETATIONS.items():
        failing = [derived[month] for month, names in suspects.items() if name in names]
        if not failing or name in options or not interpretation.computes:
            continue
        rest = [each for month, each in derived.items() if name in each.consulted and name not in suspects[month]]
        best: tuple[int, str, list[_Trial]] = (0, "", [])
        for option in _others(interpretation, options):
            other = {**options, name: option}
            trials = list(_trials(examination, failing, other)) if among is None or (name, option) in among else []
            if any(trial.for_theirs for trial in trials):
                trials += _trials(examination, rest, other)
                lead = sum(trial.for_theirs - trial.for_ours for trial in trials)
                best = max(best, (lead, option, trials), key=lambda each: each[0])
        lead, option, trials = best
        if lead:
            practice = _practice(interpretation, option, [each for each in trials if each.for_theirs], followed=True)
            yield practice, [_hindsight(interpretation, option, trial) for trial in trials if not trial.for_ours]


def _followed_late(
    examination: Examination,
    as_printed: Mapping[Month, Derived],
    options: Options,
    among: Collection[tuple[str, str]] | None,
    settled: set[str],
) -> Iterator[tuple[Followed, list[Hindsight]]]:
    """The first option that the bills follow once their lines are placed as it would have them, with those placements.

    It is tried only for a charge that is right in no month, and whose amount under the option is on a later bill.
    """
    suspects = {month: names for month, each in as_printed.items() if (names := _suspects(each))}
    charges = {month: _charges(each) for month, each in as_printed.items()} if suspects else {}
    right = {name for own in charges.values() for name, charge in own.items() if charge.right and charge.billed}
    wrong = {name for own in charges.values() for name, charge in own.items() if charge.billed and not charge.right}
    never_right = [row for month in suspects for row in _rows(as_printed[month]) if row.charge in wrong - right]
    for name in sorted(_behind(never_right) - settled):
        failing = [as_printed[month] for month, names in suspects.items() if name in names]
        for option in _others(INTERPRETATIONS[name], options) if INTERPRETATIONS[name].computes else ():
            other = {**options, name: option}
            trials = _trials(examination, failing, other) if among is None or (name, option) in among else ()
            if any(_is_on_a_later_bill(trial, charges) for trial in trials):
                theirs = examination.branch().reconciled(list(as_printed), other).values()
                moves = list(dict.fromkeys(fact for each in theirs for fact in each.hindsight if not fact.final))
                moves = [fact for fact in moves if as_printed.keys() >= set(fact.months)]
                ours = {**as_printed, **examination.again(as_printed, options, moves)}
                for followed in _followed(examination, ours, options, [(name, option)]):
                    yield followed, moves
                    return


def _is_on_a_later_bill(trial: _Trial, charges: Mapping[Month, Mapping[str, _Charge]]) -> bool:
    later = [charges.get(trial.month.shift(lag), {}) for lag in (1, 2)]
    owed = [(name, charge.expected) for name, charge in trial.theirs.items() if charge.expected]
    return any(abs(own[name].billed - amount) < 1 for name, amount in owed for own in later if name in own)


def _hindsight(interpretation: Interpretation, option: str, trial: _Trial) -> OtherInterpretation:
    pairs = ((name, trial.ours[name].expected, charge.expected) for name, charge in trial.theirs.items())
    shifts = {name: theirs - ours for name, ours, theirs in pairs if ours is not None and theirs is not None}
    borne_out = frozenset(name for name, charge in trial.theirs.items() if charge.right)
    return OtherInterpretation(interpretation, option, shifts, borne_out, months=(trial.month,))


def confirmed(examination: Examination, derived: Sequence[Derived], options: Options) -> Iterator[Practice]:
    """Each option in use that gives billed amounts which no other option gives, and that no month tried speaks against.

    It is tried in the months in which the most dollars rest on it.
    """
    weights = defaultdict[str, dict[Month, Decimal]](lambda: defaultdict(Decimal))
    for each in derived:
        for row in _rows(each):
            for name in _behind([row]) if row.status == "verified" else ():
                weights[name][each.month] += abs(row.billed or ZERO)
    for name, interpretation in INTERPRETATIONS.items():
        months = [each for each in derived if name in each.consulted and interpretation.computes]
        months = sorted(months, key=lambda each: -weights[name][each.month])[:_MOST_TRIED]
        telling: dict[Month, _Trial] = {}
        for option in _others(interpretation, options) if months else ():
            trials = list(_trials(examination, months, {**options, name: option}))
            if any(trial.for_theirs for trial in trials) or not any(trial.for_ours for trial in trials):
                telling = {}
                break
            telling |= {trial.month: trial for trial in trials if trial.for_ours}
        if telling:
            yield _practice(interpretation, option_of(name, options), list(telling.values()), followed=False)
