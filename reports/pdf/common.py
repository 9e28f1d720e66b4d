"""What the general and the confidential report have in common."""

from collections import defaultdict
from collections.abc import Container, Sequence

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from documents import blocks
from documents.blocks import Block, Cell
from documents.issue import edition_words
from ptcore.model.definitions.scores import SCORE_RULES, SYMBOLS, ZETA, ScoreType
from ptcore.model.outcomes import Outcome, ScoredResult
from ptcore.model.rules import Rules
from ptcore.model.scores import JUDGED
from ptcore.quantities.numbers import format_number
from ptcore.wording.explanations import acceptable_range, assigned_text
from ptcore.wording.ranges import acceptable_limits
from ptcore.wording.rule_words import assigned_rule, score_rule, sigma_rule
from records.translation import translate
from reports.pdf.report_info import ReportInfo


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


def rules_table(outcomes: Sequence[Outcome]) -> Block:
    """In a long list, measurands with the same rules share a row."""
    all_z = all(str(score_rule(outcome.rules)) == "z" for outcome in outcomes)
    rows: dict[tuple[int, Rules], list[str]] = defaultdict(list)
    for n, outcome in enumerate(outcomes):
        rows[n if len(outcomes) <= 10 else 0, outcome.rules].append(outcome.measurand.label)
    return blocks.table(
        _("Rules applied"),
        [
            (_("Measurand"), "name"),
            *[(title, "text") for title in (_("Assigned value x_pt"), "σ_pt", _("Score"))],
        ],
        [
            [
                "; ".join(names),
                translate(assigned_rule(rules)),
                translate(sigma_rule(rules)),
                "" if all_z else translate(score_rule(rules)),
            ]
            for (_n, rules), names in rows.items()
        ],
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


def score_definition(outcomes: Sequence[Outcome]) -> list[Block]:
    meanings = (_("No signal"), _("Warning signal"), _("Action signal"))
    rows: list[list[Cell]] = []
    for verdict, meaning in zip(JUDGED, meanings, strict=True):
        ranges = (
            o.rules.limits.ranges(SYMBOLS[s]).get(verdict) for o in outcomes for s in o.score_types
        )
        if text := "; ".join(dict.fromkeys(filter(None, ranges))):
            rows.append([text, blocks.verdict_cell(verdict), meaning])
    used = {each for outcome in outcomes for each in outcome.score_types}
    body = formulas(used, informs=any(outcome.shows_zeta for outcome in outcomes))
    if rows:
        titles = (_("Score"), _("Verdict"), _("Meaning"))
        body.append(blocks.table(_("Verdicts"), [(title, "name") for title in titles], rows))
        body += blocks.paragraphs(
            _(
                "Scores are calculated in decimal arithmetic and rounded half away from zero, and "
                "the verdict follows the score as printed. The acceptable range is where the score "
                "is satisfactory: x_pt ± 2σ_pt for z. A result just outside it is still "
                "satisfactory if its score rounds to the limit."
            )
        )
    if any(outcome.agreement for outcome in outcomes):
        body += blocks.paragraphs(
            _("An answer has no score. It is satisfactory if it is the assigned one.")
        )
    return body
