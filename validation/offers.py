"""Offer the uncertainty of a laboratory's approved studies where it enters results."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from django.utils import timezone
from django.utils.translation import gettext as _

from ptcore.quantities.numbers import ARITHMETIC
from ptcore.quantities.units import shift_between
from ptcore.studies.analysis import Judgement
from ptcore.studies.assessment import Assessment
from ptcore.studies.budget import in_words
from records.translation import translate
from rounds.models import Enrolment, ItemMeasurand
from rounds.results.offers import Offer
from validation.editions import revisions_of
from validation.study_data import changes_since_approval


def _cautions(assessment: Assessment) -> list[str]:
    failed = [translate(p.title) for p in assessment.parameters if p.judgement == Judgement.NOT_MET]
    caution = _("Caution: this study did not meet its criteria (%(names)s), so its U may not hold.")
    return [caution % {"names": ", ".join(failed)}] if failed else []


def offers_for(enrolment: Enrolment, rows: Sequence[ItemMeasurand]) -> dict[int, list[Offer]]:
    """Not for counts, whose U is in log10 units, nor in a unit that cannot be converted."""
    today, found = timezone.localdate(), defaultdict(list)
    in_force = enrolment.laboratory.studies.filter(
        approval__effective_on__lte=today, tested_as__in=[row.measurand_id for row in rows]
    ).exclude(successor__approval__effective_on__lte=today)
    for study in in_force.distinct().select_related("approval").prefetch_related("tested_as"):
        if study.is_superseded:  # by a version after the next
            continue
        assessment = Assessment(study.approval.data)
        cautions = _cautions(assessment)
        if revisions_of(study):
            cautions.append(_("Caution: corrected calculations would change this study. Open it."))
        ids = {each.pk for each in study.tested_as.all()}
        wanted = [r for r in rows if r.measurand_id in ids and not (r.is_count or r.categories)]
        source = f"{study.approval} · {study.method}"
        if changes_since_approval(study).get("changed"):
            source += f" · {_('a round behind it has been amended since')}"
        for budget in assessment.budgets:
            u = budget.analysis.uncertainty
            assert u is not None
            for row in wanted:
                if (shift := shift_between(study.unit, row.unit) if u.absolute else 0) is not None:
                    own = replace(u, absolute=u.absolute.scaleb(shift, ARITHMETIC))
                    words = " ".join([*cautions, translate(in_words(own, row.unit)), source])
                    words += f" · {_(budget.approach.title)}"
                    key = f"{row.pk}/{study.pk}/{budget.approach.name}"
                    found[row.pk].append(Offer(key, words, own))
    return found
