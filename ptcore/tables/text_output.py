"""The readable output of ``ptscheme score``."""

from decimal import Decimal

from ptcore.model.definitions.scores import ScoreType
from ptcore.model.outcomes import MeasurandEvaluation, Outcome
from ptcore.quantities.numbers import plain
from ptcore.screening.checks import checks_before_publishing
from ptcore.stats.items import Homogeneity, Stability
from ptcore.tables.output import Evaluations, Laboratories
from ptcore.wording.explanations import result_text
from ptcore.wording.item_words import item_remarks
from ptcore.wording.overall_words import conclusion
from ptcore.wording.rule_words import assigned_rule, limit_rule, sigma_rule
from ptcore.wording.summaries import (
    Facts,
    consistency_facts,
    homogeneity_facts,
    precision_facts,
    reference_facts,
    stability_facts,
)


def fact_lines(title: str, facts: Facts) -> list[str]:
    return [f"  {title}", *(f"    {label}: {text}" for label, text in facts)] if facts else []


def item_check_lines(homogeneity: Homogeneity | None, stability: Stability | None) -> list[str]:
    return [
        *fact_lines("Homogeneity", homogeneity_facts(homogeneity)),
        *(f"    Note: {remark}" for remark in item_remarks(homogeneity)),
        *fact_lines("Stability", stability_facts(stability)),
        *(f"    Note: {remark}" for remark in item_remarks(stability)),
    ]


def _target_lines(outcome: Outcome) -> list[str]:
    def figure(number: Decimal | None) -> str:
        return plain(number) or "-"

    if agreement := outcome.agreement:
        counts = ", ".join(
            f"{name} {n} ({agreement.share(name)} %)" for name, n in agreement.counts
        )
        return [f"  {assigned_rule(outcome.rules)}: {agreement.answer or '-'}", f"  {counts}"]
    rules, target, summary = outcome.rules, outcome.target, outcome.printed_summary
    if rules.is_absent:
        return [f"  required limit {figure(rules.required_limit)}"]
    spread = f"  σ_pt {figure(target.printed_sigma)} ({sigma_rule(rules)})"
    if has_limit := rules.score == ScoreType.LIMIT:
        spread = f"  acceptance limit {figure(target.printed_limit)} ({limit_rule(rules)})"
    statistics = {name: getattr(summary, name) for name in ("median", "mean", "sd", "range")}
    return [
        f"  x_pt {figure(target.printed_assigned)} ({assigned_rule(outcome.rules)})"
        f", u_pt {figure(target.printed_u)}",
        spread,
        f"  n {summary.n}, "
        + ", ".join(f"{name} {figure(value)}" for name, value in statistics.items())
        + f" (from {figure(summary.minimum)} to {figure(summary.maximum)})",
        *(
            f"  {group.name}: n {group.summary.n}, x_pt {figure(own.printed_assigned)}, "
            + (
                f"limit {figure(own.printed_limit)}"
                if has_limit
                else f"σ_pt {figure(own.printed_sigma)}"
            )
            for group in outcome.groups
            if (own := group.target)
        ),
    ]


def _heading_lines(evaluation: MeasurandEvaluation) -> list[str]:
    outcome, label = evaluation.outcome, evaluation.outcome.measurand.label
    verdicts = [f"{n} {verdict} ({share} %)" for verdict, n, share in outcome.distribution]
    return [
        f"{label} [{outcome.unit}]" if outcome.unit else label,
        *_target_lines(outcome),
        *([f"  {', '.join(verdicts)}"] if outcome.n_scored else []),
        *(f"  Note: {note}" for note in outcome.notes),
        *(
            f"  Note: {group.name}: {note}"
            for group in outcome.groups
            for note in (group.target.notes if group.target else ())
        ),
        *(f"  Check: {c}" for c in checks_before_publishing(outcome) if c.code == "rounding"),
        *fact_lines("Given value", reference_facts(outcome)),
        *fact_lines("Consistency", consistency_facts(outcome.target)),
        *fact_lines("Precision", precision_facts(evaluation)),
        *item_check_lines(outcome.homogeneity, outcome.stability),
    ]


def _whose(lab: str, analyser: str) -> str:
    return f"{lab} ({analyser})" if analyser else lab


def _is_quiet(evaluation: MeasurandEvaluation) -> bool:
    """An absent substance that nobody reported."""
    return evaluation.outcome.rules.is_absent and not any(e.notes for e in evaluation.results)


def _laboratory_lines(laboratories: Laboratories) -> list[str]:
    lines = [
        f"  {_whose(*each.result_set.key)}: {' '.join(map(str, conclusion(each)))}"
        for each in laboratories or ()
    ]
    return ["Laboratories", *lines, ""] if lines else []


def as_table(evaluations: Evaluations, laboratories: Laboratories = None) -> str:
    lines = []
    for evaluation in (each for each in evaluations if not _is_quiet(each)):
        outcome = evaluation.outcome
        rows = [("lab", "result", outcome.symbol, "verdict")]
        for scored in evaluation.results:
            if outcome.rules.is_absent and not scored.notes:
                continue
            remarks = [str(note) for note in scored.notes if note.code != "k-assumed"]
            if outcome.shows_zeta and scored.zeta is not None:
                remarks.insert(0, f"(ζ {plain(scored.zeta)})")
            if (own := scored.target) and own.printed_assigned is not None:
                remarks.insert(0, f"(x_pt {plain(own.printed_assigned)})")
            if scored.result.unit:
                remarks.insert(0, f"({scored.result.reported} {scored.result.unit})")
            typed = str(result_text(scored)).replace("−", "-")
            verdict = "  ".join([scored.verdict, *remarks])
            rows.append((_whose(*scored.result.key), typed, plain(scored.score) or "-", verdict))
        lab, result, score = (max(len(row[n]) for row in rows) for n in range(3))
        lines += [*_heading_lines(evaluation), ""]
        lines += [f"  {a:<{lab}}  {b:>{result}}  {c:>{score}}  {d}" for a, b, c, d in rows]
        lines.append("")
    if quiet := [each.outcome.measurand.label for each in evaluations if _is_quiet(each)]:
        lines += [f"Absent, and reported by nobody: {'; '.join(quiet)}", ""]
    return "\n".join([*lines, *_laboratory_lines(laboratories)])
