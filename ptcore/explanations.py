"""An evaluation put into words. Pages and reports both take their sentences from here."""

from collections.abc import Sequence

from ptcore.evaluation import Outcome, ScoredResult
from ptcore.messages import Message
from ptcore.messages import gettext_noop as _
from ptcore.numbers import typeset
from ptcore.results import Kind, describe, describe_reading
from ptcore.rules import Assigned, Censored, Rules, Sigma
from ptcore.scores import Verdict

ASSIGNED_WORDS = {
    Assigned.MEDIAN: _("Median of the results"),
    Assigned.MEAN: _("Mean of the results"),
    Assigned.GIVEN: _("Value given by the provider"),
}
SIGMA_WORDS = {
    Sigma.MADE: _("MADe of the results"),
    Sigma.SD: _("Standard deviation of the results"),
    Sigma.PERCENT: _("Percentage of the assigned value"),
    Sigma.GIVEN: _("Value given by the provider"),
}
CENSORED_WORDS = {
    Censored.OMIT: _("Left out of the consensus"),
    Censored.LIMIT: _("Counted in the consensus at their limit"),
    Censored.HALF: _("Counted in the consensus at half their limit"),
}


def assigned_rule(rules: Rules) -> Message:
    return Message(ASSIGNED_WORDS[rules.assigned])


def sigma_rule(rules: Rules) -> Message:
    if rules.sigma == Sigma.PERCENT:
        # xgettext:python-format
        template = _("%(percent)s %% of the assigned value")
        return Message(template, {"percent": typeset(rules.sigma_value)})
    return Message(SIGMA_WORDS[rules.sigma])


def rule_terms(rules: Rules) -> dict[str, Message]:
    """Every rule in words, with any given number, keyed by its untranslated heading."""

    def text(value: object) -> Message:
        return Message("%(text)s", {"text": value})

    given = rules.assigned == Assigned.GIVEN
    return {
        _("Assigned value"): text(typeset(rules.assigned_value)) if given else assigned_rule(rules),
        _("Uncertainty of a given value"): text(typeset(rules.u_assigned)),
        _("σ_pt"): (
            text(typeset(rules.sigma_value)) if rules.sigma == Sigma.GIVEN else sigma_rule(rules)
        ),
        _("Decimals of the score"): text(rules.decimals),
        _("Fewest results for a consensus"): text(rules.min_results),
        _("Less-than results"): Message(CENSORED_WORDS[rules.censored]),
    }


def rule_differences(before: Rules, after: Rules) -> list[Message]:
    old, new = rule_terms(before), rule_terms(after)
    return [
        Message(
            _("%(rule)s: from “%(before)s” to “%(after)s”"),
            {"rule": Message(heading), "before": old[heading], "after": new[heading]},
        )
        for heading in old
        if old[heading] != new[heading]
    ]


def result_text(scored: ScoredResult) -> Message:
    """The result that was evaluated: a number, a mean, a limit or a word."""
    if len(scored.result.readings) == 1 and scored.kind != Kind.NUMBER:
        return describe_reading(scored.result.readings[0])
    return describe(scored.kind, scored.printed_value)


def worked_sum(outcome: Outcome, scored: ScoredResult) -> str | None:
    """The score with its figures filled in: ``z = (10.06 − 12.96) / 0.65 = −4.5``."""
    if scored.score is None or outcome.printed_assigned is None:
        return None
    assigned = typeset(outcome.printed_assigned)
    if outcome.printed_assigned < 0:
        assigned = f"({assigned})"
    value, sigma = typeset(scored.printed_value), typeset(outcome.printed_sigma)
    return f"z = ({value} − {assigned}) / {sigma} = {typeset(scored.score)}"


def advice(scored: ScoredResult) -> Message | None:
    """What a laboratory should do about a signal."""
    if scored.verdict == Verdict.UNSATISFACTORY:
        return Message(
            _(
                "This is an action signal. Find the cause: check transcription, units and "
                "calculation first, then calibration, reagents and the quality controls of that "
                "run. Decide whether customers’ results were affected, record the corrective "
                "action, and confirm it on a reference material or in the next round."
            )
        )
    if scored.verdict == Verdict.QUESTIONABLE:
        return Message(
            _(
                "This is a warning signal; about one sound result in twenty gets one by chance. "
                "Check the calculation and the quality controls of that run, and record what you "
                "find. Investigate fully if this measurand also had a signal in a recent round."
            )
        )
    if scored.is_signal:
        return Message(
            _(
                "The result has no score, but it disagrees with the assigned value. Check the "
                "unit, the recovery and the working range of your method, and record what you find."
            )
        )
    return None


def handling(scored: ScoredResult) -> list[Message]:
    """What the provider did to a result, and why. For the coordinator and that laboratory only."""
    result = scored.result
    remarks = []
    if result.entered_by:
        remarks.append(
            Message(
                _("Entered for the laboratory by %(name)s. Reason: %(reason)s"),
                {"name": result.entered_by, "reason": result.entry_reason},
            )
        )
    if result.late:
        remarks.append(Message(_("Received after the deadline and accepted.")))
    if result.exclusion_reason:
        remarks.append(
            Message(
                _("Excluded from the consensus. Reason: %(reason)s"),
                {"reason": result.exclusion_reason},
            )
        )
    return remarks


def tally(results: Sequence[ScoredResult]) -> Message:
    """One laboratory's round in a sentence."""
    scored = [each for each in results if each.score is not None]
    counts = {
        "scored": len(scored),
        "good": sum(each.verdict == Verdict.SATISFACTORY for each in scored),
        "signals": sum(each.is_signal for each in results),
    }
    if not results:
        return Message(_("No results were received from your laboratory."))
    if counts["signals"]:
        template = _(
            "Satisfactory scores: %(good)s of %(scored)s. Signals to look into: %(signals)s."
        )
    elif scored:
        template = _("Satisfactory scores: %(good)s of %(scored)s. No action is needed.")
    else:
        template = _("None of your results has a score.")
    return Message(template, counts)


def acceptable_range(outcome: Outcome) -> Message:
    if outcome.acceptable_range is None:
        return Message(_("not evaluated"))
    low, high = map(typeset, outcome.acceptable_range)
    return Message(_("%(low)s to %(high)s"), {"low": low, "high": high})


def summary_rows(outcome: Outcome) -> list[tuple[Message, str]]:
    summary = outcome.printed_summary
    figures = {
        _("Median"): summary.median,
        _("Mean"): summary.mean,
        _("Standard deviation"): summary.sd,
        _("MADe"): summary.made,
        _("Maximum"): summary.maximum,
        _("Minimum"): summary.minimum,
        _("Range"): summary.range,
    }
    return [
        (Message(_("Results in the consensus, p")), str(summary.n)),
        *((Message(label), typeset(figure)) for label, figure in figures.items()),
    ]


def remarks_for_laboratory(outcome: Outcome, scored: ScoredResult) -> list[Message]:
    # The measurand's note on mixed replicates lists other codes; the result has its own.
    notes = [note for note in (*scored.notes, *outcome.notes) if note.code != "mixed-results"]
    return [*handling(scored), *(note.finding for note in notes)]
