"""The protocol: a round's plan and rules, with no figure that hints at an answer."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from documents import blocks
from documents.blocks import Block
from documents.issue import report_document
from ptcore.messages import Message
from ptcore.model.definitions.base import Definition
from ptcore.model.definitions.keys import CENSORED_WORDS
from ptcore.model.definitions.scores import SYMBOLS
from ptcore.model.outcomes import Measurand
from ptcore.model.rules import Rules
from ptcore.model.scores import VERDICT_WORDS
from ptcore.wording.rule_words import assigned_rule, score_rule, sigma_rule
from records.translation import format_date, format_deadline, translate
from reports.pdf import common, general
from reports.pdf.report_info import ReportInfo

Plan = Mapping[Measurand, Rules]


def _tells_level(rule: Definition) -> bool:
    """Any figure in the measurand's unit would give its level away."""
    return any(each.in_unit for each in rule.all_parameters)


def _assigned(rules: Rules) -> str:
    is_secret = not rules.categories and _tells_level(rules.assigned_by)
    return translate(Message(rules.assigned_by.label) if is_secret else assigned_rule(rules))


def _sigma(rules: Rules) -> str:
    if _tells_level(rules.sigma_by):
        words = translate(Message(rules.sigma_by.label))
        if rules.widen_sigma:
            words += f", {_('widened for inhomogeneity')}"
    else:
        words = translate(sigma_rule(replace(rules, sigma_min=None, sigma_max=None)))
    is_bounded = rules.sigma_min or rules.sigma_max
    return _("%(rule)s, within set limits") % {"rule": words} if is_bounded else words


def _verdicts(plan: Plan) -> list[Block]:
    rows = {}
    for rules in (each for each in plan.values() if not each.categories):
        for kind in rules.scored_by.score_types:
            for verdict, text in rules.limits.ranges(SYMBOLS[kind]).items():
                rows[text] = [text, translate(Message(VERDICT_WORDS[verdict]))]
    table = [(_("Score"), "name"), (_("Verdict"), "text")]
    return [blocks.table(_("Verdicts"), table, list(rows.values()))] if rows else []  # type: ignore[arg-type]


def _evaluation(plan: Plan) -> list[Block]:
    titles = (_("Assigned value x_pt"), "σ_pt", _("Score"), _("Less-than results"))
    rows = [
        [
            *(measurand.label, _assigned(rules), _sigma(rules)),
            translate(score_rule(rules)),
            "" if rules.categories else translate(Message(CENSORED_WORDS[rules.censored])),
        ]
        for measurand, rules in plan.items()
    ]
    numeric = (rules for rules in plan.values() if not rules.categories)
    used = {kind for rules in numeric for kind in rules.scored_by.score_types}
    return [
        blocks.heading(_("Evaluation")),
        *blocks.paragraphs(
            _(
                "The statistics follow ISO 13528. Assigned values and known answers are disclosed "
                "only in the report. The rules are fixed when the round opens; the report gives "
                "any later change, with its reason."
            ),
            sticky=True,
        ),
        blocks.table(
            _("Rules"), [(_("Measurand"), "name"), *((title, "text") for title in titles)], rows
        ),
        *common.formulas(used),
        *_verdicts(plan),
    ]


def _circulation() -> list[Block]:
    return blocks.paragraphs(
        _(
            "One artefact travels, and returns to the provider after every laboratory. Each "
            "laboratory is given its own dates and its own deadline, and is told nobody else’s."
        ),
        _(
            "Confirm on the provider’s site when the artefact arrives and when you send it back, "
            "and report any damage at once. Send it only to the provider’s address, and leave "
            "nothing in the case that names your laboratory."
        ),
        _("Give each result with its expanded uncertainty U, and give the date of measurement."),
    )


def protocol_document(
    info: ReportInfo, plan: Plan, *, is_circulated: bool = False
) -> dict[str, Any]:
    with timezone.override(info.zone):
        deadline = format_deadline(info.deadline) if info.deadline else ""
    sent = info.dispatch_date
    items = [(_("Item %(label)s") % {"label": n}, text or "–") for n, text in info.items]
    dates = [(_("Dispatch date"), format_date(sent) if sent else ""), (_("Results due"), deadline)]
    on_arrival = _(
        "Confirm on the provider’s site that the items have arrived. Report damage or loss "
        "there at once, so that they can be replaced."
    )
    body = [
        blocks.heading(_("Aim")),
        *blocks.paragraphs(general.standard_aim()),  # the report's own may speak of the outcome
        blocks.heading(_("Test items and schedule")),
        blocks.facts([*items, *([] if is_circulated else dates)]),
        *(_circulation() if is_circulated else blocks.paragraphs(on_arrival)),
        blocks.heading(_("Reporting of results")),
        *blocks.paragraphs(
            _(
                "Treat the items as routine samples, and do not discuss results with other "
                "laboratories before the report is issued. Submit on the provider’s site, where "
                "you can amend your results until the deadline."
            ),
            info.instructions,
        ),
        *([general.asked_table(plan.items()), *_evaluation(plan)] if plan else []),
        blocks.heading(_("Reports and confidentiality")),
        *blocks.paragraphs(
            _(
                "Each laboratory gets a confidential report, and a general report in which all "
                "appear under codes. A code is known to the provider and to its holder alone."
            ),
            common.appeals(info),
        ),
    ]
    contact = "\n".join([info.provider, *info.provider_contact])
    return report_document(
        info.issue,
        kind=_("Proficiency test protocol"),
        number=info.round_code,
        running=_("Protocol"),
        cover=False,
        is_report=False,
        facts=[
            (_("Provider"), contact),
            (_("Coordinator"), info.coordinator),
            (_("As planned on"), info.issue.date),
        ],
        body=body,
    )
