"""The general report's section on the homogeneity and stability of the test items."""

from django.utils.translation import gettext as _

from documents import blocks
from documents.blocks import Block
from ptcore.charts.replicates import containers
from ptcore.model.editions import Correction
from ptcore.model.outcomes import Outcome
from ptcore.wording import summaries
from ptcore.wording.item_words import item_remarks
from records.translation import translate
from reports.pdf import common
from reports.pdf.layout import Layout, is_artefact


def _of_measurand(outcome: Outcome) -> list[Block]:
    name = {"name": common.with_unit(outcome.measurand.label, outcome.unit)}
    homogeneity, stability = outcome.homogeneity, outcome.stability
    data = outcome.item_data.on_scale(outcome.rules)
    chart = containers(data, homogeneity, stability, outcome.unit, translate)
    return [
        *blocks.summary_facts(
            _("Homogeneity: %(name)s") % name, summaries.homogeneity_facts(homogeneity)
        ),
        *blocks.paragraphs(*map(translate, item_remarks(homogeneity))),
        *blocks.summary_facts(
            _("Stability: %(name)s") % name, summaries.stability_facts(stability)
        ),
        *blocks.paragraphs(*map(translate, item_remarks(stability))),
        *blocks.chart(_("Results for each container: %(name)s") % name, chart, "containers"),
    ]


def item_checks_section(layout: Layout) -> list[Block]:
    outcomes = layout.present
    checked = [outcome for outcome in outcomes if outcome.homogeneity or outcome.stability]
    if not checked:
        return []
    sentences = [
        _(
            "The provider measured containers of the test items. They are homogeneous if the "
            "standard deviation between containers is at most 0.3 σ_pt, and stable if their mean "
            "changed by no more than that. The expanded criteria allow for the uncertainty of "
            "those measurements."
        )
    ]
    if checked[0].edition.has(Correction.IMPRECISE_ITEM_CHECKS):
        sentences.append(
            _("A check is inconclusive where the measurements are too imprecise to show either.")
        )
    if widened := [
        o.measurand.label for o in checked if o.target.sigma != o.target.unwidened_sigma
    ]:
        sentence = _("For scoring, σ_pt was widened to √(σ_pt² + s_s²) for: %(names)s.")
        sentences.append(sentence % {"names": ", ".join(widened)})
    others = [o for o in outcomes if not (o.homogeneity or o.stability or is_artefact(o))]
    if (
        unchecked := layout.names(others)
        if layout.is_tabular
        else [o.measurand.label for o in others]
    ):
        sentences.append(
            _("No checks are reported for: %(names)s.") % {"names": ", ".join(unchecked)}
        )
    return [
        blocks.heading(_("Homogeneity and stability"), 2),
        *blocks.paragraphs(*sentences),
        *(block for outcome in checked for block in _of_measurand(outcome)),
    ]
