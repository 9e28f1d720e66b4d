"""Count the codes that tables by code would let a reader follow between rounds."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice

from ptcore.evaluation.groups import KINDS
from ptcore.model.definitions.scores import ScoreType
from ptcore.model.results import Kind
from ptcore.quantities.numbers import plain, spelling_key
from records.cache import cached
from reports.models import Report
from reports.pdf.layout import Layout
from reports.pdf.report_info import ReportInfo
from reports.publication import preparing
from rounds.models import Round
from scoring.evaluations import read_evaluation
from scoring.models import Evaluation

REPORTS_COMPARED = 24
Use = tuple[str, str, str]  # a measurand, what is told of it (such as "method"), and its name
Uses = Mapping[str, frozenset[Use]]  # by laboratory code


@dataclass(frozen=True)
class Links:
    codes: int  # in the round
    distinct: int  # those that no other code is like
    linked: int  # those that match the same laboratory's code in another round, and no other
    rounds: tuple[str, ...]


def _of_its_own(layout: Layout) -> Iterator[tuple[str, Use]]:
    """What results by code tell of scope, reporting limits, units and analysers."""
    for each in layout.reported:
        measurand = spelling_key(each.outcome.measurand.name)
        for scored in (s for s in each.results if s.kind != Kind.NOT_TESTED):
            code = scored.result.lab
            yield code, (measurand, "scope", "")
            if scored.kind == Kind.LESS_THAN and scored.value and not each.outcome.rules.is_absent:
                yield code, (measurand, "limit", plain(scored.value.normalize()))
            if scored.result.unit:
                yield code, (measurand, "unit", spelling_key(scored.result.unit))
    keys = {scored.result.key for each in layout.evaluations for scored in each.results}
    for code, n in Counter(code for code, _analyser in keys).items():
        yield code, ("", "analysers", str(n))


def _typed(evaluation: Evaluation) -> dict[str, set[Use]]:
    def work_out() -> dict[str, set[Use]]:
        typed: dict[str, set[Use]] = defaultdict(set)
        layout = Layout(preparing.report_info_of(evaluation.round), read_evaluation(evaluation))
        for each in layout.reported:
            measurand = spelling_key(each.outcome.measurand.name)
            for result in (s.result for s in each.results if s.kind != Kind.NOT_TESTED):
                typed[result.lab] |= {(measurand, kind, result.technique(kind)) for kind in KINDS}
        for code, use in _of_its_own(layout) if layout.is_tabular else ():
            typed[code].add(use)
        return dict(typed)

    return cached(work_out, "uses", evaluation.digest)


def tells_scope(evaluation: Evaluation) -> bool:
    """Whether it is a round whose general report has no code at all, unless that is chosen."""
    round = evaluation.round
    if round.is_target_list or round.has_analysers:
        return True
    rules = (each.outcome.rules for each in evaluation.outcomes.all())
    return any(each.required_limit or each.score == ScoreType.LIMIT for each in rules)


def _printed(info: ReportInfo, evaluation: Evaluation) -> Uses:
    def printed(uses: set[Use]) -> Iterator[Use]:
        for measurand, kind, typed in uses:
            if kind not in KINDS:
                yield measurand, kind, typed
            elif text := info.worded(kind, typed):
                yield measurand, kind, spelling_key(text)

    return {code: frozenset(printed(uses)) for code, uses in _typed(evaluation).items()}


def _traits(uses: frozenset[Use]) -> Iterator[Hashable]:
    """What a reader could look for in both reports, from one name to a code's every line."""
    lines = defaultdict(set)
    for measurand, kind, name in uses:
        lines[measurand].add((kind, name))
        yield from [(kind, name), (measurand, kind, name)]
    for measurand, names in lines.items():
        yield from [("line", frozenset(names)), ("line", measurand, frozenset(names))]
    for kind in {use[1] for use in uses} - {*KINDS}:
        yield kind, frozenset(use for use in uses if use[1] == kind)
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
    return (each for each in reports.order_by("-id") if each.info.show_codes)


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
