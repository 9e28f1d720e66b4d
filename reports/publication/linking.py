"""Count the codes that a table of methods by code would let a reader follow between rounds."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice

from ptcore.evaluation.groups import KINDS
from ptcore.model.results import Kind
from ptcore.quantities.numbers import spelling_key
from records.cache import cached
from reports.models import Report
from reports.pdf.report_info import ReportInfo
from reports.publication import preparing
from rounds.models import Round
from scoring.evaluations import read_evaluation
from scoring.models import Evaluation

REPORTS_COMPARED = 24
Use = tuple[str, str, str]  # a measurand, "method" or "instrument", and its name
Uses = Mapping[str, frozenset[Use]]  # by laboratory code


@dataclass(frozen=True)
class Links:
    codes: int  # in the round
    distinct: int  # those that no other code is like
    linked: int  # those that match the same laboratory's code in another round, and no other
    rounds: tuple[str, ...]


def _typed(evaluation: Evaluation) -> dict[str, set[Use]]:
    def work_out() -> dict[str, set[Use]]:
        typed: dict[str, set[Use]] = defaultdict(set)
        for each in read_evaluation(evaluation):
            measurand = spelling_key(each.outcome.measurand.name)
            for result in (s.result for s in each.results if s.kind != Kind.NOT_TESTED):
                typed[result.lab] |= {(measurand, kind, result.technique(kind)) for kind in KINDS}
        return dict(typed)

    return cached(work_out, "techniques", evaluation.digest)


def _printed(info: ReportInfo, evaluation: Evaluation) -> Uses:
    return {
        code: frozenset(
            (measurand, kind, spelling_key(text))
            for measurand, kind, typed in uses
            if (text := info.worded(kind, typed))
        )
        for code, uses in _typed(evaluation).items()
    }


def _traits(uses: frozenset[Use]) -> Iterator[Hashable]:
    """What a reader could look for in both reports, from one name to a code's every line."""
    lines = defaultdict(set)
    for measurand, kind, name in uses:
        lines[measurand].add((kind, name))
        yield from [(kind, name), (measurand, kind, name)]
    for measurand, names in lines.items():
        yield from [("line", frozenset(names)), ("line", measurand, frozenset(names))]
    if uses:
        yield from [("all", uses), ("all", frozenset(use[1:] for use in uses))]


def _sole_holders(uses: Uses) -> dict[Hashable, str]:
    holders = defaultdict(set)
    for code, own in uses.items():
        for trait in _traits(own):
            holders[trait].add(code)
    return {trait: codes.pop() for trait, codes in holders.items() if len(codes) == 1}


def _only(uses: Uses, other: Uses) -> Uses:
    """Of the measurands and the tables that the other report has too."""
    shared = {use[:2] for own in other.values() for use in own}
    return {code: frozenset(use for use in own if use[:2] in shared) for code, own in uses.items()}


def _pairs(now: Uses, then: Uses) -> Iterator[tuple[str, str]]:
    for these, those in ((now, then), (_only(now, then), _only(then, now))):
        here, there = _sole_holders(these), _sole_holders(those)
        yield from ((here[trait], there[trait]) for trait in here.keys() & there.keys())


def _printed_by_code(round: Round) -> Iterator[Report]:
    """Superseded and withdrawn ones too: laboratories still have them."""
    sharing = Round.objects.filter(enrolments__laboratory__enrolments__round=round)
    others = Report.objects.released().filter(round__in=sharing).exclude(round=round)
    reports = others.select_related("round", "evaluation").defer("frozen_addressees")
    return (each for each in reports.order_by("-id") if each.info.show_codes and each.info.tables)


def links_of(evaluation: Evaluation) -> Links:
    """If the round's tables were printed by code, whether or not that is chosen."""
    round = evaluation.round
    now = _printed(preparing.report_info_of(round), evaluation)
    laboratories = dict(round.enrolments.values_list("code", "laboratory"))
    linked: set[str] = set()
    rounds = []
    for report in islice(_printed_by_code(round), REPORTS_COMPARED):
        earlier = dict(report.round.enrolments.values_list("code", "laboratory"))
        try:
            then = _printed(report.info, report.evaluation)
        except Exception:  # damaged, which verifying it shows; that must not hold up this round
            continue
        if found := {new for new, old in _pairs(now, then) if laboratories[new] == earlier[old]}:
            linked |= found
            rounds.append(report.round.code)
    distinct = set(_sole_holders(now).values()) | linked
    return Links(len(now), len(distinct), len(linked), tuple(dict.fromkeys(rounds)))
