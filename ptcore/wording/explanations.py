"""Scores put into words. Pages and reports both take their sentences from here."""

from collections.abc import Sequence

from ptcore.messages import Message, verbatim
from ptcore.messages import gettext_noop as _
from ptcore.model.definitions.scores import NEED_OWN_UNCERTAINTY, SCORE_RULES, SYMBOLS, ScoreType
from ptcore.model.editions import Correction
from ptcore.model.notes import FINDINGS, RESERVATIONS, Note
from ptcore.model.outcomes import Outcome, ScoredResult, Target
from ptcore.model.overall import LaboratoryOutcome
from ptcore.model.own_units import in_round_unit
from ptcore.model.results import Kind, category_of, combine, describe, describe_reading
from ptcore.model.scores import USUAL_COVERAGE, VERDICT_WORDS, Verdict
from ptcore.quantities.numbers import (
    format_number,
)
from ptcore.wording.ranges import acceptable_limits


def result_text(scored: ScoredResult) -> Message:
    """The result that was evaluated: a number, a mean, a limit, an answer or a word."""
    readings = scored.result.readings
    if scored.kind == Kind.CATEGORY:
        return verbatim(category_of(scored.result))
    is_logarithm = scored.kind == Kind.NUMBER and scored.value is not None
    # A limit that was reported as a logarithm is its own value, and no count.
    if scored.is_count and not is_logarithm and (count := combine(readings))[1] != scored.value:
        return Message(_("count %(count)s"), {"count": describe(*count)})
    if scored.value is None and len(readings) == 1:
        return describe_reading(readings[0])
    return describe(scored.kind, scored.printed_value)


_FLAGS = {
    "false-negative": _("False negative"),
    "false-positive": _("False positive"),
    "possible-false-negative": _("Possible false negative"),
}


def verdict_text(scored: ScoredResult) -> Message:
    """The verdict; or, for a result with no score, what it is flagged as."""
    codes = (FINDINGS.get(note.code, note.code) for note in scored.notes)
    flags = (_FLAGS[code] for code in codes if code in _FLAGS)
    return Message(next(flags, VERDICT_WORDS[scored.verdict]))


def assigned_text(outcome: Outcome, scored: ScoredResult | None = None) -> str:
    if outcome.agreement:
        return outcome.agreement.answer or "–"
    return format_number(outcome.target_of(scored).printed_assigned)


def _worked(target: Target, scored: ScoredResult) -> str:
    """That of its definition, unless the target has more to it than u_pt."""
    worked, weighting = SCORE_RULES.by_key[target.score_type].worked, target.printed_weighting
    if weighting and target.score_type in NEED_OWN_UNCERTAINTY:
        sign = "−" if scored.in_consensus else "+"
        terms = [("+", weighting.tau), (sign, weighting.u_mean), ("+", weighting.u_drift)]
        added = "".join(f" {sign} {format_number(term)}²" for sign, term in terms if term)
        root = "√(({U} / {k})²" + added + ")"
        return "{deviation} / " + (f"(2 × {root})" if target.score_type == ScoreType.EN else root)
    if target.score_type == ScoreType.EN and target.expanded_u is not None:
        return "{deviation} / √({U}² + " + format_number(target.printed_expanded_u) + "²)"
    return worked


def worked_sum(outcome: Outcome, scored: ScoredResult) -> str | None:
    """The score with its figures filled in: ``z = (10.06 − 12.96) / 0.65 = −4.5``.

    The figures are in the round's unit.
    """
    target, result = outcome.target_of(scored), in_round_unit(scored.result, outcome.rules)
    if scored.score is None:
        return None
    if scored.kind != Kind.NUMBER or scored.value is None:  # a false negative's is given
        return f"{target.symbol} = {format_number(scored.score)}"
    assigned = format_number(target.printed_assigned)
    if assigned.startswith("−"):
        assigned = f"({assigned})"
    worked = _worked(target, scored).format(
        deviation=f"({format_number(scored.printed_value)} − {assigned})",
        assigned=assigned,
        u=format_number(target.printed_u),
        sigma=format_number(target.printed_sigma),
        limit=format_number(target.printed_limit),
        U=format_number(result.uncertainty),
        k=format_number(result.coverage_factor or USUAL_COVERAGE),
    )
    return f"{target.symbol} = {worked} = {format_number(scored.score)}"


def for_information(outcome: Outcome, scored: ScoredResult) -> Message | None:
    """The scores that do not decide the verdict: ζ, where there is one, and D%."""
    deciding = outcome.target_of(scored).score_type
    others = [
        f"{SYMBOLS[kind]} = {format_number(scored.scores[kind])}"
        for kind in (ScoreType.ZETA, ScoreType.D_PERCENT)
        if kind in scored.scores and kind != deciding
    ]
    if not others:
        return None
    template = _("For information only: %(scores)s.")
    is_wide = scored.zeta is not None and abs(scored.zeta) > 2 and deciding != ScoreType.ZETA
    if is_wide and scored.verdict == Verdict.SATISFACTORY:
        template = _(
            "For information only: %(scores)s. A ζ beyond ±2 suggests that your uncertainty is "
            "too small."
        )
    return Message(template, {"scores": ", ".join(others)})


def advice(scored: ScoredResult) -> Message | None:
    """What a laboratory should do about a signal."""
    if scored.kind == Kind.CATEGORY and scored.is_signal:
        return Message(
            _(
                "Your answer differs from the assigned one. Check for a mix-up of items, "
                "contamination, and the controls of that run. Decide whether customers’ results "
                "were affected, and record the corrective action."
            )
        )
    if any(note.code == "missed" for note in scored.notes):
        return Message(
            _(
                "You missed a substance that was present. Check its recovery, its standard, the "
                "identification criteria and your reporting limit. Decide whether customers’ "
                "results were affected, and record the corrective action."
            )
        )
    if any(note.code == "found-absent" for note in scored.notes):
        return Message(
            _(
                "You reported a substance that was not there. Check for contamination, carry-over "
                "and interferences, and how the finding was confirmed. Decide whether customers’ "
                "results were affected, and record the corrective action."
            )
        )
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


def provider_remarks(scored: ScoredResult) -> list[Message]:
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


def _falls_short(outcome: LaboratoryOutcome) -> bool:
    is_narrow = outcome.scope is not None and outcome.scope.category != "A"
    return outcome.is_signal or is_narrow or bool(outcome.pass_rate and outcome.pass_rate.missing)


def tally(
    results: Sequence[ScoredResult], as_a_whole: Sequence[LaboratoryOutcome] = (), missing: int = 0
) -> Message:
    """One laboratory's round in a sentence. ``missing`` counts results that it owed."""
    scored = [each for each in results if each.verdict != Verdict.NOT_SCORED or each.is_signal]
    counts = {
        "scored": len(scored),
        "good": sum(each.verdict == Verdict.SATISFACTORY for each in scored),
        "signals": sum(each.is_signal for each in results),
    }
    if not results:
        return Message(_("No results were received from your laboratory."))
    if counts["signals"]:
        template = _(
            "Satisfactory results: %(good)s of %(scored)s. Signals to look into: %(signals)s."
        )
    elif scored and (missing or any(map(_falls_short, as_a_whole))):
        template = _("Satisfactory results: %(good)s of %(scored)s.")
    elif scored:
        template = _("Satisfactory results: %(good)s of %(scored)s. No action is needed.")
    else:
        template = _("None of your results has a score.")
    return Message(template, counts)


def acceptable_range(outcome: Outcome, scored: ScoredResult | None = None) -> Message:
    target = outcome.target_of(scored)
    if outcome.agreement and outcome.agreement.answer:
        return verbatim(outcome.agreement.answer)
    if outcome.rules.is_absent:
        limit = format_number(outcome.rules.required_limit)
        return Message(_("absent: below %(limit)s"), {"limit": limit})
    if outcome.is_grouped and scored is None:
        return Message(_("by group"))
    if outcome.rules.is_dated and scored is None and target.scorable:
        return Message(_("by date"))
    if limits := acceptable_limits(outcome.rules, target, scored):
        low, high = map(format_number, limits)
        return Message(_("%(low)s to %(high)s"), {"low": low, "high": high})
    return Message(_("depends on U") if target.scorable else _("not evaluated"))


def notes_for(outcome: Outcome, scored: ScoredResult) -> list[Note]:
    """Its own, and those of its group or its measurand that name no laboratory."""
    notes = [note for note in outcome.notes if not note.lists_laboratories]
    if (group := outcome.group_of(scored)) and group.target:
        general = [n for n in notes if n not in outcome.target.notes and n.code != "fell-back"]
        notes = [*group.target.notes, *general]
    if scored.target:
        general = [note for note in notes if note not in outcome.target.notes]
        notes = [*(note for note in scored.target.notes if note not in scored.notes), *general]
    return [*scored.notes, *notes]


def reservations(outcome: Outcome, scored: ScoredResult) -> list[Message]:
    """What must stand beside its verdict, even in a summary."""
    if scored.score is None or not outcome.edition.has(Correction.CAUTIONS):
        return []
    return [note.finding for note in notes_for(outcome, scored) if note.code in RESERVATIONS]


def remarks_for_laboratory(outcome: Outcome, scored: ScoredResult) -> list[Message]:
    """No group is named: its name may be another laboratory's spelling."""
    remarks, group = provider_remarks(scored), outcome.group_of(scored)
    if group and group.target:
        templates = {
            "method": _("Scored among the %(n)s results by your method."),
            "instrument": _("Scored among the %(n)s results by your kind of instrument."),
        }
        if group.target.scorable:
            remarks.append(Message(templates[group.kind], {"n": outcome.peers_of(scored)}))
    if not outcome.rules.hears(scored.result) and not outcome.rules.is_stated:
        remarks.append(Message(_("Only your first analyser’s result enters the consensus.")))
    if outcome.agreement and (answer := outcome.agreement.answer) and outcome.summary.n:
        template = _("%(share)s %% of the laboratories answered “%(answer)s”.")
        remarks.append(
            Message(template, {"share": outcome.agreement.share(answer), "answer": answer})
        )
    if information := for_information(outcome, scored):
        remarks.append(information)
    return [*remarks, *(note.finding for note in notes_for(outcome, scored))]
