"""A whole study: every parameter's analysis, the checklist, and the conclusion.

``StudyData`` is also the stored form of an approved study. A field is never renamed or removed,
and a new one has a default.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from ptcore.messages import InputError, Message
from ptcore.messages import gettext_noop as _
from ptcore.model.editions import Edition
from ptcore.studies import checklist
from ptcore.studies.analysis import Analysis, Judgement
from ptcore.studies.checklist import PRECISION_KINDS, Requirement
from ptcore.studies.definition import Approach, StudyKind
from ptcore.studies.inputs import Contribution, Nature, Purpose, Row, Setting, grouped
from ptcore.studies.kinds import KINDS

FROM_ROUNDS, NORDTEST = "trueness/pt", "budget/nordtest"


@dataclass(frozen=True)
class Entered:
    rows: list[dict[str, str]] = field(default_factory=list)
    options: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class StudyData:
    purpose: Purpose
    nature: Nature
    unit: str = ""
    mass_unit: str = ""
    analysts: tuple[str, ...] = ()
    entered: dict[str, Entered] = field(default_factory=dict)  # by kind/approach
    rounds: list[dict[str, str]] = field(default_factory=list)  # the laboratory's published ones
    not_applicable: dict[str, str] = field(default_factory=dict)  # reasons, by requirement
    edition: Edition = Edition.FIRST  # of the calculations

    def rows_of(self, key: str) -> list[Row]:
        """Published rounds come first, and have no number since they were not typed."""
        key = FROM_ROUNDS if key == NORDTEST else key
        typed = self.entered.get(key, Entered()).rows
        published = map(Row, self.rounds if key == FROM_ROUNDS else ())
        return [*published, *(Row(cells, n) for n, cells in enumerate(typed, start=1))]


@dataclass(frozen=True)
class StudiedParameter:
    kind: StudyKind
    approach: Approach
    rows: Sequence[Row]
    analysis: Analysis  # empty where there is a problem
    problem: Message | None = None

    @property
    def key(self) -> str:
        return f"{self.kind.name}/{self.approach.name}"

    @property
    def judgement(self) -> Judgement:
        return Judgement.NOT_JUDGED if self.problem else self.analysis.judgement

    @property
    def title(self) -> Message:
        kind, approach = Message(self.kind.title), Message(self.approach.title)
        both = Message("%(kind)s · %(approach)s", {"kind": kind, "approach": approach})
        return both if len(self.kind.approaches) > 1 else kind

    @property
    def method(self) -> Message:
        return Message(self.analysis.method or self.approach.method)

    @property
    def verdict(self) -> Message:
        statement = self.analysis.statement if self.judgement == Judgement.REMARK else None
        return self.problem or statement or self.kind.verdict(self.analysis)


@dataclass(frozen=True)
class Line:
    """Of the checklist."""

    requirement: Requirement
    parameters: list[StudiedParameter]
    not_applicable: str

    @property
    def kinds(self) -> list[StudyKind]:
        return [KINDS[name] for name in self.requirement.kinds]

    @property
    def kinds_to_do(self) -> list[StudyKind]:
        return [kind for kind in self.kinds if all(p.kind is not kind for p in self.parameters)]

    @property
    def judgement(self) -> Judgement | None:
        return Judgement.of_all([p.judgement for p in self.parameters]) if self.parameters else None

    @property
    def is_done(self) -> bool:
        return bool(self.not_applicable) or self.judgement not in {None, Judgement.NOT_JUDGED}


def _largest(found: Sequence[Contribution]) -> Contribution | None:
    """Repeatability counts only where there is nothing better."""
    return max(found, key=lambda each: (not each.is_repeatability, each.relative), default=None)


def _analyse(data: StudyData) -> list[StudiedParameter]:
    setting = Setting(data.unit, data.mass_unit, data.nature, data.purpose, edition=data.edition)
    found: list[StudiedParameter] = []
    for kind, defined in ((k, each) for k in KINDS.values() for each in k.approaches):
        approach = defined.suited_to(data.nature).as_in(data.edition)
        key = f"{kind.name}/{approach.name}"
        rows, options = data.rows_of(key), data.entered.get(key, Entered()).options
        if key not in data.entered and not (key == FROM_ROUNDS and rows):
            continue
        try:
            if not rows and kind.name != "budget":
                raise InputError(_("No data are entered yet."))
            found.append(
                StudiedParameter(kind, approach, rows, approach.analyse(rows, options, setting))
            )
        except InputError as error:
            found.append(StudiedParameter(kind, approach, rows, Analysis(), error.message))
        setting = replace(
            setting,
            precision=_largest([c for each in found for c in each.analysis.precision]),
            trueness=_largest([c for each in found for c in each.analysis.trueness]),
        )
    return found


class Assessment:
    def __init__(self, data: StudyData) -> None:
        self.data, self.parameters = data, _analyse(data)
        self.lines = []
        for requirement in checklist.requirements(data.purpose, data.nature):
            own = [each for each in self.counted if each.kind.name in requirement.kinds]
            reason = "" if own else data.not_applicable.get(requirement.name, "")
            self.lines.append(Line(requirement, own, reason))

    @property
    def counted(self) -> list[StudiedParameter]:
        """Towards the checklist. The laboratory's rounds say nothing of a new analyst."""
        is_analyst = self.data.purpose == Purpose.NEW_ANALYST
        return [each for each in self.parameters if not (is_analyst and each.key == FROM_ROUNDS)]

    @property
    def can_authorise(self) -> bool:
        """It takes results measured for the study: neither past rounds nor a budget will do."""
        is_analyst = self.data.purpose == Purpose.NEW_ANALYST
        evidence = self.lines[0].parameters if is_analyst else self.parameters
        return self.judgement == Judgement.MET and any(
            each.judgement == Judgement.MET
            and each.key != FROM_ROUNDS
            and each.kind.name != "budget"
            for each in evidence
        )

    def parameter(self, key: str) -> StudiedParameter | None:
        return next((each for each in self.parameters if each.key == key), None)

    @property
    def further(self) -> list[tuple[StudyKind, list[StudiedParameter]]]:
        """What was studied beyond the checklist, and the other kinds that apply to the method."""
        hidden = {name for line in self.lines for name in line.requirement.kinds}
        hidden |= checklist.waived(self.data.nature)
        listed = {each.key for line in self.lines for each in line.parameters}
        found = [
            (kind, [p for p in self.parameters if p.kind is kind and p.key not in listed])
            for kind in sorted(KINDS.values(), key=lambda kind: kind.name != "budget")
        ]
        return [(kind, own) for kind, own in found if own or kind.name not in hidden]

    @property
    def has_further(self) -> bool:
        return any(parameters for _kind, parameters in self.further)

    @property
    def shortfalls(self) -> list[Message]:
        """Against the minimums: of the study as a whole, and then of each parameter."""
        whole, purpose = Analysis(), self.data.purpose
        if purpose != Purpose.NEW_ANALYST:
            whole.require(len(self.data.analysts), 2, _("Analysts"))
        precise = [each for each in self.parameters if each.kind.name in PRECISION_KINDS]
        if precise:
            rows = [row for each in precise for row in each.approach.filled(each.rows)]
            fewest = checklist.fewest_levels(purpose, self.data.nature)
            whole.require(len(grouped(rows, "sample")), fewest, _("Levels for precision"))
        return whole.shortfalls + [
            Message("%(title)s: %(shortfall)s", {"title": each.title, "shortfall": shortfall})
            for each in self.parameters
            for shortfall in each.analysis.shortfalls
        ]

    @property
    def obstacles(self) -> list[Message]:
        """What stands in the way of approval. A criterion that is not met does not."""
        found = [
            Message(
                _("%(title)s: enter data, or mark it as not applicable."),
                {"title": Message(line.requirement.title)},
            )
            for line in self.lines
            if not line.parameters and not line.not_applicable
        ]
        for each in self.parameters:
            unjudged = (c for c in each.analysis.checks if c.judgement == Judgement.NOT_JUDGED)
            if why := each.problem or next((check.source for check in unjudged), None):
                found.append(Message("%(title)s: %(why)s", {"title": each.title, "why": why}))
        return found or ([] if self.parameters else [Message(_("No data are entered yet."))])

    @property
    def judgement(self) -> Judgement:
        return Judgement.of_all([each.judgement for each in self.parameters])

    @property
    def conclusion(self) -> Message:
        sentences = {
            Judgement.MET: _("Every criterion that was applied is met."),
            Judgement.NOT_MET: _("At least one criterion is not met."),
        }
        return Message(sentences.get(self.judgement, _("No criterion was applied.")))

    @property
    def budgets(self) -> list[StudiedParameter]:
        return [each for each in self.parameters if each.analysis.uncertainty]
