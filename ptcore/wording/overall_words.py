"""A laboratory as a whole, put into words for both pages and reports."""

from decimal import Decimal

from ptcore.messages import Message, joined, listed, verbatim
from ptcore.messages import gettext_noop as _
from ptcore.model.overall import (
    GRADE_WORDS,
    Combined,
    Grade,
    LaboratoryOutcome,
    Overall,
    PassRate,
    Scope,
)
from ptcore.model.scores import Verdict
from ptcore.quantities.numbers import format_number


def passed_word(rate: PassRate) -> Message:
    words = {True: _("Passed"), False: _("Failed"), None: _("Not judged")}
    return Message(words[rate.passed])


def percent_text(percent: Decimal | int) -> Message:
    """Languages differ in where the sign goes."""
    return Message(_("%(percent)s %%"), {"percent": format_number(Decimal(percent))})


def passed_tone(outcome: LaboratoryOutcome) -> Verdict:
    """Whose shape and colour its pass takes. With a failed measurand it is a warning."""
    if outcome.pass_rate is None or outcome.pass_rate.passed is None:
        return Verdict.NOT_SCORED
    if not outcome.pass_rate.passed:
        return Verdict.UNSATISFACTORY
    return Verdict.QUESTIONABLE if outcome.failed_measurands else Verdict.SATISFACTORY


def signal_tone(outcome: LaboratoryOutcome) -> Verdict | None:
    """The same for the laboratory as a whole, if it has a signal."""
    if not outcome.is_signal:
        return None
    is_poor = outcome.combined is not None and outcome.combined.grade == Grade.UNSATISFACTORY
    return Verdict.UNSATISFACTORY if is_poor else passed_tone(outcome)


def _combined(combined: Combined) -> Message:
    if combined.grade is None:
        return Message(_("There is no AZ², since there is no z-score."))
    values = {"az2": format_number(combined.az2), "n": combined.n}
    template = _("AZ² = %(az2)s: %(grade)s. Scores in it: %(n)s.")
    return Message(template, values | {"grade": Message(GRADE_WORDS[combined.grade])})


def _scope(scope: Scope) -> list[Message]:
    sentences = [
        _(
            "Category %(category)s. Substances analysed: %(analysed)s of %(listed)s, where A needs "
            "%(needed_analysed)s. Detected: %(detected)s of %(detectable)s, where A needs "
            "%(needed_detected)s."
        ),
        _("False negatives: %(false_negatives)s. False positives: %(false_positives)s."),
    ]
    if scope.false_positives:
        sentences.append(_("A false positive rules out category A."))
    return [Message(each, vars(scope)) for each in sentences]


def _pass_rate(rate: PassRate, failed: list[str]) -> list[Message]:
    if rate.passed is None:
        return [Message(_("Neither passed nor failed, since no result could be judged."))]
    values = vars(rate) | {"word": passed_word(rate), "share": percent_text(rate.percent or 0)}
    template = _("%(word)s: %(satisfactory)s of %(counted)s results (%(share)s) were satisfactory.")
    sentences = [Message(template, values)]
    if rate.missing:
        template = _("Results that were owed and not returned count as failed: %(missing)s.")
        sentences.append(Message(template, values))
    if failed:
        sentences.append(Message(_("Failed measurands: %(names)s."), {"names": listed(failed)}))
    return sentences


def conclusion(outcome: LaboratoryOutcome) -> list[Message]:
    """For the laboratory and the coordinator only, since it tells the scope."""
    return [
        *(_pass_rate(outcome.pass_rate, outcome.failed_measurands) if outcome.pass_rate else ()),
        *([_combined(outcome.combined)] if outcome.combined else ()),
        *(_scope(outcome.scope) if outcome.scope else ()),
    ]


def in_brief(outcome: LaboratoryOutcome | None) -> Message:
    """The verdicts of its conclusion, for a cell of a table."""
    parts = []
    if outcome and (rate := outcome.pass_rate):
        words = passed_word(rate)
        if rate.percent is not None:
            words = Message(
                "%(word)s (%(share)s)", {"word": words, "share": percent_text(rate.percent)}
            )
        parts.append(words)
        if names := outcome.failed_measurands:
            parts.append(Message(_("Failed measurands: %(names)s"), {"names": ", ".join(names)}))
    if outcome and (combined := outcome.combined) and combined.grade:
        values = {"az2": format_number(combined.az2), "grade": Message(GRADE_WORDS[combined.grade])}
        parts.append(Message("AZ² = %(az2)s (%(grade)s)", values))
    if outcome and outcome.scope:
        parts.append(Message(_("Category %(category)s"), {"category": outcome.scope.category}))
    return joined(parts, " · ") if parts else verbatim("–")


def overall_rules(overall: Overall) -> list[Message]:
    """For a protocol, and a report's account of the method."""
    sentences = {
        "cap": _(
            "AZ² is the mean of a laboratory’s squared z-scores, and AAZ the mean of their sizes. "
            "They take the scores as printed, with those of false negatives, and each |z| counts "
            "as at most %(cap)s. AZ² is good up to %(good)s, satisfactory below %(poor)s, and "
            "otherwise unsatisfactory."
        ),
        "scope_percent": _(
            "Category A needs %(scope_percent)s %% of the list analysed, the same share detected "
            "of the substances for which a false negative is possible, and no false positive. "
            "Any other laboratory is in category B. A needed count is rounded to the nearest, "
            "halves down."
        ),
        "pass_percent": _(
            "A measurand, or the round, is passed where at least %(pass_percent)s %% of the "
            "results are satisfactory. A result that was owed and not returned counts as failed, "
            "and so does a false negative or positive. “Not tested”, and any other result that "
            "could not be scored, counts for nothing."
        ),
    }
    figures = {key: getattr(overall, key) for key in sentences}
    figures |= {"good": overall.good_up_to, "poor": overall.unsatisfactory_from}
    values = {key: format_number(figure) for key, figure in figures.items()}
    return [Message(sentence, values) for key, sentence in sentences.items() if figures[key]]
