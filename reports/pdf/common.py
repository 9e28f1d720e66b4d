"""What the general and the confidential report have in common."""

from collections.abc import Sequence
from typing import Any

from django.utils.translation import get_language
from django.utils.translation import gettext as _

from ptcore.evaluation import Measurand, Outcome
from ptcore.explanations import acceptable_range, assigned_rule, sigma_rule
from ptcore.numbers import typeset
from ptcore.scores import SCORE_LIMITS
from records.wording import format_date, translate
from reports.pdf import blocks
from reports.pdf.blocks import Block
from reports.pdf.particulars import Particulars, Standing


def status(particulars: Particulars) -> str:
    return {
        Standing.FINAL: _("Final, version %(n)s") % {"n": particulars.version},
        Standing.PREVIEW: _("Preview, not issued"),
        Standing.UNAPPROVED: _("Draft, not approved"),
    }[particulars.standing]


def issue_date(particulars: Particulars) -> str:
    return format_date(particulars.issued_at.astimezone(particulars.zone).date())


def issue_facts(particulars: Particulars, number: str) -> list[tuple[str, str]]:
    return [
        (_("Report number"), number),
        (_("Status"), status(particulars)),
        (_("Date of issue"), issue_date(particulars)),
        (_("Coordinator"), particulars.coordinator),
        (_("Approved by"), particulars.approver),
    ]


def document(
    particulars: Particulars,
    *,
    kind: str,
    number: str,
    running: str,
    cover: bool,
    facts: list[tuple[str, str]],
    body: list[Block],
) -> dict[str, Any]:
    round_name = particulars.round_code and _("Round %(code)s") % {"code": particulars.round_code}
    return {
        "kind": kind,
        "title": particulars.title,
        "subtitle": " · ".join(filter(None, [particulars.scheme, round_name])),
        "provider": particulars.provider,
        "number": number,
        "running": running,
        "footer": " · ".join([_("Report %(number)s") % {"number": number}, status(particulars)]),
        "watermark": _("PREVIEW") if particulars.standing == Standing.PREVIEW else "",
        "language": (get_language() or "en").split("-")[0],
        "cover": cover,
        "facts": blocks.facts(facts)["pairs"],
        "blocks": body,
        "words": {
            "page": _("Page %(page)s of %(pages)s"),
            "table": _("Table"),
            "figure": _("Figure"),
            "contents": _("Contents"),
            "tables": _("List of tables"),
            "figures": _("List of figures"),
            "end": _("End of report"),
        },
    }


def with_unit(text: str, measurand: Measurand) -> str:
    return f"{text} ({measurand.unit})" if measurand.unit else text


def range_with_unit(outcome: Outcome) -> str:
    unit = outcome.measurand.unit if outcome.acceptable_range else ""
    return f"{translate(acceptable_range(outcome))} {unit}".strip()


def chart_key() -> str:
    return _("Dashed lines mark z = ±2 and solid lines z = ±3.")


def targets_table(outcomes: Sequence[Outcome]) -> Block:
    any_uncertainty = any(outcome.printed_u is not None for outcome in outcomes)
    return blocks.table(
        _("Assigned values, σ_pt and acceptable ranges"),
        [
            (_("Measurand"), "name"),
            (_("Unit"), "name"),
            ("x_pt", "number"),
            ("u_pt", "number"),
            ("σ_pt", "number"),
            (_("Acceptable range"), "name"),
        ],
        [
            [
                outcome.measurand.label,
                outcome.measurand.unit,
                typeset(outcome.printed_assigned),
                typeset(outcome.printed_u) if any_uncertainty else "",
                typeset(outcome.printed_sigma),
                translate(acceptable_range(outcome)),
            ]
            for outcome in outcomes
        ],
    )


def rules_table(outcomes: Sequence[Outcome]) -> Block:
    return blocks.table(
        _("Rules applied"),
        [(_("Measurand"), "name"), (_("Assigned value x_pt"), "text"), ("σ_pt", "text")],
        [
            [
                outcome.measurand.label,
                translate(assigned_rule(outcome.rules)),
                translate(sigma_rule(outcome.rules)),
            ]
            for outcome in outcomes
        ],
    )


def score_definition() -> list[Block]:
    meanings = (_("No signal"), _("Warning signal"), _("Action signal"))
    return [
        *blocks.paragraphs(
            _(
                "A result x is compared with the assigned value x_pt, in units of the standard "
                "deviation for proficiency assessment σ_pt:"
            )
        ),
        blocks.formula("z"),
        blocks.table(
            _("Verdicts"),
            [(_("Score"), "text"), (_("Verdict"), "text"), (_("Meaning"), "text")],
            [
                [limits, blocks.verdict_cell(verdict), meaning]
                for (verdict, limits), meaning in zip(SCORE_LIMITS.items(), meanings, strict=True)
            ],
        ),
        *blocks.paragraphs(
            _(
                "Scores are calculated in decimal arithmetic and rounded half away from zero, and "
                "the verdict follows the score as printed. The acceptable range is x_pt ± 2σ_pt; a "
                "result just outside it is still satisfactory if its score rounds to 2."
            )
        ),
    ]
