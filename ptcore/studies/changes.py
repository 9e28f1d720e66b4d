"""What differs between two versions of a study, or between two editions' view of one."""

from dataclasses import dataclass, replace

from ptcore.messages import Message
from ptcore.messages import gettext_noop as _
from ptcore.model.editions import NEWEST, cause_words
from ptcore.model.scores import Verdict
from ptcore.studies.analysis import Check, Judgement
from ptcore.studies.assessment import Assessment, Entered, StudiedParameter, StudyData

_MOST_DETAILS = 4


@dataclass(frozen=True)
class Finding:
    """Of one parameter in one version."""

    judgement: Judgement | None  # None where it was not studied
    details: list[Message]  # the figures in which it differs from the other versions

    @property
    def word(self) -> Message:
        return self.judgement.word if self.judgement else Message(_("Not studied"))

    @property
    def tone(self) -> Verdict:
        return self.judgement.tone if self.judgement else Verdict.NOT_SCORED


@dataclass(frozen=True)
class Change:
    key: str
    title: Message
    before: Finding
    after: Finding
    recalculated: Finding | None = None  # the earlier data by the later edition, if that differs
    cause: Message | None = None


def _line(check: Check) -> Message:
    values = {"subject": check.subject, "found": check.found, "criterion": check.criterion}
    return Message(_("%(subject)s: %(found)s (criterion: %(criterion)s)"), values)


def _lines(parameter: StudiedParameter | None) -> list[Message]:
    """The gravest first."""
    if parameter is None:
        return []
    analysis, order = parameter.analysis, list(Judgement)
    checks = sorted(analysis.checks, key=lambda check: order.index(check.judgement))
    found = [parameter.problem, *map(_line, checks), analysis.statement, *analysis.doubts]
    return [each for each in found if each]


def _findings(*versions: StudiedParameter | None) -> list[Finding]:
    lines = [_lines(each) for each in versions]
    shared = set.intersection(*({str(line) for line in each} for each in lines))
    return [
        Finding(
            parameter.judgement if parameter else None,
            [line for line in own if str(line) not in shared][:_MOST_DETAILS],
        )
        for parameter, own in zip(versions, lines, strict=True)
    ]


def _said(parameter: StudiedParameter | None) -> object:
    return parameter and (parameter.judgement, [*map(str, _lines(parameter))])


def _given(data: StudyData, key: str) -> object:
    return [row.cells for row in data.rows_of(key)], data.entered.get(key, Entered()).options


def changes_between(before: StudyData, after: StudyData) -> list[Change]:
    old, new = Assessment(before), Assessment(after)
    is_new_edition = before.edition != after.edition
    again = Assessment(replace(before, edition=after.edition)) if is_new_edition else old
    changes = []
    for key, title in {each.key: each.title for each in old.parameters + new.parameters}.items():
        first, between, last = (each.parameter(key) for each in (old, again, new))
        by_edition = _said(first) != _said(between)
        by_correction = _said(between) != _said(last) or _given(before, key) != _given(after, key)
        if is_new_edition and (cause := cause_words(by_edition, by_correction)):
            earlier, middle, later = _findings(first, between, last)
            changes.append(Change(key, title, earlier, later, middle, cause))
        elif by_correction:
            earlier, later = _findings(first, last)
            changes.append(Change(key, title, earlier, later))
    return changes


def _has_another_verdict(old: StudiedParameter, new: StudiedParameter) -> bool:
    """As a whole, or at one of its levels; or its data may have been misunderstood."""
    judged = {str(check.subject): check.judgement for check in old.analysis.checks}
    is_turned = any(
        judged.get(str(check.subject), check.judgement) != check.judgement
        for check in new.analysis.checks
    )
    return old.judgement != new.judgement or is_turned or old.analysis.doubts != new.analysis.doubts


def revisions(data: StudyData) -> list[Change]:
    """The verdicts that the newest edition would change."""
    if data.edition == NEWEST:
        return []
    versions = (Assessment(each).parameters for each in (data, replace(data, edition=NEWEST)))
    changes = []
    for old, new in zip(*versions, strict=True):
        if _has_another_verdict(old, new):
            earlier, later = _findings(old, new)
            changes.append(Change(old.key, old.title, earlier, later))
    return changes
