"""A laboratory as a whole, over the reports that stand."""

from collections.abc import Collection
from uuid import UUID

from ptcore.evaluation.standing import Standing
from reports.models import Report
from scoring.history import Standings


def standings_in(scheme_id: int, laboratory_id: UUID, rounds: Collection[str]) -> list[Standing]:
    """In the rounds with these codes, oldest first. Signals come from all the scheme's rounds."""
    reports = Report.objects.current().filter(round__scheme=scheme_id)
    found = Standings(list(reports.values_list("evaluation", flat=True))).of(laboratory_id)
    return [each for each in found if each.round in rounds]
