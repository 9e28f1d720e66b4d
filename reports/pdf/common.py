"""What the general and the confidential report have in common."""

from collections import defaultdict
from collections.abc import Container, Sequence
from dataclasses import replace

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from documents import blocks
from documents.blocks import Block, Cell
from documents.issue import edition_words
from ptcore.model.definitions.assigned import WEIGHTED_MEAN
from ptcore.model.definitions.keys import Grouping, VerdictFrom
from ptcore.model.definitions.scores import (
    NEED_OWN_UNCERTAINTY,
    SCORE_RULES,
    SYMBOLS,
    ZETA,
    ScoreType,
)
from ptcore.model.notes import Note
from ptcore.model.outcomes import Outcome, ScoredResult, whole_percent
from ptcore.model.rules import Rules
from ptcore.model.scores import JUDGED
from ptcore.quantities.numbers import format_number
from ptcore.wording.explanations import acceptable_range, assigned_text
from ptcore.wording.ranges import acceptable_limits
from ptcore.wording.rule_words import assigned_rule, score_rule, sigma_rule
from records.translation import translate
from reports.pdf.layout import Layout, is_artefact
from reports.pdf.report_info import ReportInfo

CORRELATED_EN = WEIGHTED_MEAN.explanations[-1]
# A measurand with a laboratory's result for it, where it gave one.
Line = tuple[Outcome, ScoredResult | None]


def issue_facts(
    info: ReportInfo, number: str, outcomes: Sequence[Outcome]
) -> list[tuple[str, str]]:
    return [
        (_("Report number"), number),
        (_("Status"), info.issue.status_words),
        (
            _("Replaces"),
            info.replaces and info.replaces + number[len(info.number) :],
        ),
        (_("Date of issue"), info.issue.date),
        (_("Coordinator"), info.coordinator),
        (_("Approved by"), info.approver),
        (_("Calculations"), edition_words(outcomes[0].edition) if outcomes else ""),
        (_("Translated from"), info.translated_from),
    ]


def with_unit(text: str, unit: str) -> str:
    return f"{text}, {unit}" if unit else text


def share(part: int, whole: int) -> str:
    values = {"part": part, "whole": whole, "percent": whole_percent(part, whole)}
    return _("%(part)s of %(whole)s (%(percent)s %%)") % values if whole else "–"


def named_score(outcome: Outcome, scored: ScoredResult) -> str:
    return f"{outcome.target_of(scored).symbol}\u00a0=\u00a0{format_number(scored.score)}"


def public_remarks(scored: ScoredResult, *, with_limit: bool = True) -> str:
    """What happened to a result. Never why: a reason could name the laboratory."""
    result, remarks = scored.result, []
    if scored.limit_score is not None and with_limit:
        remarks.append(_("limit at z = %(z)s") % {"z": format_number(scored.limit_score)})
    if scored.is_outlier:
        remarks.append(_("outlier"))
    if result.exclusion_reason:
        remarks.append(_("not in the consensus"))
    if result.entered_by:
        remarks.append(_("entered by the provider"))
    if result.late:
        remarks.append(_("late"))
    return "; ".join(remarks)


def shared_finding(note: Note) -> str:
    """Without one measurand's figures, so that it can be said once for many."""
    if note.code == "large-uncertainty":
        return _(
            "The uncertainty of the assigned value is above 0.3 σ_pt and is not negligible. Read "
            "scores near a limit with care."
        )
    if note.code == "switched":
        return _(
            "The uncertainty of the assigned value is above 0.3 σ_pt, so the score is z′, which "
            "allows for it."
        )
    return translate(note.finding)


def with_zeros(rows: list[list[str]], column: int) -> list[list[str]]:
    """A column of counts is left out while it is empty. Where it is printed, none is blank."""
    if any(row[column] for row in rows):
        for row in rows:
            row[column] = row[column] or "0"
    return rows


def range_with_unit(outcome: Outcome, scored: ScoredResult | None = None) -> str:
    has_figures = acceptable_limits(outcome.rules, outcome.target_of(scored))
    unit = outcome.unit if has_figures and (scored or not outcome.is_grouped) else ""
    return f"{translate(acceptable_range(outcome, scored))} {unit}".strip()


def appeals(info: ReportInfo) -> str:
    if not info.appeal_days:
        return ""
    return ngettext(
        "A laboratory can appeal against its evaluation, or complain, on the provider’s site "
        "within %(n)s day of the release of the report.",
        "A laboratory can appeal against its evaluation, or complain, on the provider’s site "
        "within %(n)s days of the release of the report.",
        info.appeal_days,
    ) % {"n": info.appeal_days}


def chart_key() -> str:
    return _(
        "In the charts of scores, dashed lines mark a warning and solid lines an action signal."
    )


def targets_table(outcomes: Sequence[Outcome]) -> Block:
    any_uncertainty = any(outcome.target.u is not None for outcome in outcomes)
    return blocks.table(
        _("Assigned values, σ_pt and acceptable ranges"),
        [
            (_("Measurand"), "name"),
            (_("Unit"), "name"),
            *[(title, "number") for title in ("x_pt", "u_pt", "σ_pt")],
            (_("Acceptable range"), "name"),
        ],
        [
            [
                outcome.measurand.label,
                outcome.unit,
                *(
                    ["", "", ""]
                    if outcome.all_in_groups
                    else [
                        assigned_text(outcome),
                        format_number(outcome.target.printed_u) if any_uncertainty else "",
                        format_number(outcome.target.printed_sigma),
                    ]
                ),
                translate(acceptable_range(outcome)),
            ]
            for outcome in outcomes
        ],
    )


def _rules_in_words(rules: Rules, *, with_sigma: bool = True) -> tuple[str, str, str]:
    sigma = translate(sigma_rule(rules)) if with_sigma else ""
    return translate(assigned_rule(rules)), sigma, translate(score_rule(rules))


def _rows_of_rules(layout: Layout) -> list[list[str]]:
    """In a long list, measurands with the same rules share a row."""
    outcomes = layout.present
    if layout.is_simple:
        same: dict[tuple[int, Rules], list[str]] = defaultdict(list)
        for n, outcome in enumerate(outcomes):
            same[n if len(outcomes) <= 10 else 0, outcome.rules].append(outcome.measurand.label)
        return [["; ".join(names), *_rules_in_words(rules)] for (_n, rules), names in same.items()]
    alike = defaultdict(list)
    words = {}
    for each in outcomes:
        # A sentence says how peer groups are made.
        rules = replace(each.rules, group_by=Grouping.NONE) if layout.is_panel else each.rules
        words[id(each)] = _rules_in_words(rules, with_sigma=rules.uses_sigma)
        alike[words[id(each)]].append(each)
    rows = [[names, *words[id(those[0])]] for names, those in layout.rows_of(alike.values())]
    if n := len(layout.outcomes) - len(outcomes):
        rows.insert(
            0, [_("Absent substances: %(n)s") % {"n": n}, _("Not in the test item"), "", ""]
        )
    if n and rows[-1][0] == _("All"):
        rows[-1][0] = _("All others")
    return rows


def rules_table(layout: Layout) -> Block:
    all_z = all(str(score_rule(outcome.rules)) == "z" for outcome in layout.present)
    return blocks.table(
        _("Rules applied"),
        [
            (_("Measurand"), "name"),
            *[(title, "text") for title in (_("Assigned value x_pt"), "σ_pt", _("Score"))],
        ],
        [[*row[:-1], "" if all_z else row[-1]] for row in _rows_of_rules(layout)],
    )


def formulas(used: Container[ScoreType], *, informs: bool = False) -> list[Block]:
    """With ``informs``, ζ also stands beside other scores."""
    shown = (rule for rule in SCORE_RULES if rule.key in used or (informs and rule is ZETA))
    body = [block for r in shown for each in r.explanations for block in blocks.explained(each)]
    if informs:
        body += blocks.paragraphs(
            _("Where ζ stands beside another score it is for information, and decides no verdict.")
        )
    return body


def _formulas_used(layout: Layout) -> list[Block]:
    """Against a weighted mean, En and ζ have a formula of their own."""
    used, has_weights = set(), False
    for outcome in layout.present:
        is_weighted = outcome.rules.is_weighted and outcome.rules.score in NEED_OWN_UNCERTAINTY
        has_weights |= is_weighted
        used |= set(() if is_weighted else outcome.score_types)
    informs = any(each.shows_zeta and not is_artefact(each) for each in layout.present)
    body = formulas(used, informs=informs and (layout.has_codes or not layout.is_panel))
    return body + (blocks.explained(CORRELATED_EN) if has_weights else [])


def _on_rounding(layout: Layout) -> list[str]:
    def sentence(outcome: Outcome) -> str:
        rules = outcome.rules
        if rules.verdict_from == VerdictFrom.UNROUNDED:
            return _(
                "The verdict follows the score before rounding. A score is printed with the "
                "further decimals that it needs not to contradict its verdict."
            )
        if rules.judges_unrounded:
            return _(
                "The verdict follows the deviation before rounding, so a result just outside the "
                "acceptance limit is unsatisfactory even if its score rounds to 1. The acceptable "
                "range is x_pt ± that limit, rounded inward."
            )
        if is_artefact(outcome):
            return _(
                "Scores are calculated in decimal arithmetic and rounded half away from zero, and "
                "the verdict follows the score as printed."
            )
        return _(
            "Scores are calculated in decimal arithmetic and rounded half away from zero, and "
            "the verdict follows the score as printed. The acceptable range is where the score "
            "is satisfactory: x_pt ± 2σ_pt for z. A result just outside it is still "
            "satisfactory if its score rounds to the limit."
        )

    numeric = [each for each in layout.present if each.score_types]
    return layout.said_once(((sentence(each), each) for each in numeric), numeric)


def score_definition(layout: Layout) -> list[Block]:
    outcomes = layout.present
    meanings = (_("No signal"), _("Warning signal"), _("Action signal"))
    rows: list[list[Cell]] = []
    for verdict, meaning in zip(JUDGED, meanings, strict=True):
        ranges = (
            o.rules.limits.ranges(SYMBOLS[s]).get(verdict) for o in outcomes for s in o.score_types
        )
        if text := "; ".join(dict.fromkeys(filter(None, ranges))):
            rows.append([text, blocks.verdict_cell(verdict), meaning])
    body = _formulas_used(layout)
    if rows:
        titles = (_("Score"), _("Verdict"), _("Meaning"))
        body.append(blocks.table(_("Verdicts"), [(title, "name") for title in titles], rows))
        body += blocks.paragraphs(*_on_rounding(layout))
    if any(outcome.agreement for outcome in outcomes):
        body += blocks.paragraphs(
            _("An answer has no score. It is satisfactory if it is the assigned one.")
        )
    return body
