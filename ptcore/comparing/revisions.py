"""What the newest edition of the calculations would change in a stored evaluation."""

from collections.abc import Iterator
from dataclasses import dataclass

from ptcore.comparing.amendment import Change, Comparison, Line
from ptcore.evaluation.measurand import evaluate_again
from ptcore.messages import Message
from ptcore.messages import gettext_noop as _
from ptcore.model.editions import NEWEST
from ptcore.model.notes import DOUBTS, MOST_DISAGREE, Note
from ptcore.model.outcomes import MeasurandEvaluation
from ptcore.stats.outliers import Finding

_FLAG_WORDS = {
    Finding.NONE: _("Not flagged"),
    Finding.STRAGGLER: _("Straggler"),
    Finding.OUTLIER: _("Outlier"),
}


@dataclass(frozen=True)
class Revision:
    """The verdicts of one stored measurand that the newest edition would change."""

    measurand: str
    lines: list[Line]
    findings: list[Change]  # of item checks and of outlier flags
    notes: list[Note]  # why there would be no scores, or why all of them are in doubt

    def __bool__(self) -> bool:
        return bool(self.lines or self.findings or self.notes)


def _flags_by_k(stored: MeasurandEvaluation, fresh: MeasurandEvaluation) -> Iterator[Change]:
    if (precision := fresh.outcome.precision) is None:
        return
    for old, new in zip(stored.results, fresh.results, strict=True):
        if old.mandel and new.mandel and old.mandel.k is not None and new.mandel.k is not None:
            found = (precision.critical_k.judge(k) for k in (old.mandel.k, new.mandel.k))
            before, after = (Message(_FLAG_WORDS[each]) for each in found)
            subject = Message(_("Mandel’s k of laboratory %(code)s"), {"code": old.result.lab})
            if before != after:
                yield Change(fresh.outcome.measurand.label, subject, before, after)


def revision_of(stored: MeasurandEvaluation) -> Revision:
    fresh = evaluate_again(stored, NEWEST)
    comparison, outcome = Comparison(stored, fresh), fresh.outcome
    notes = [*outcome.notes, *(note for target in outcome.targets for note in target.notes)]
    grave = {note.code: note for note in notes if note.code in DOUBTS | MOST_DISAGREE}
    return Revision(
        outcome.measurand.label,
        [line for line in comparison.lines if line.verdict_differs],
        [*comparison.item_checks, *_flags_by_k(stored, fresh)],
        [note for note in grave.values() if note not in stored.outcome.notes],
    )
