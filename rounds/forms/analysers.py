"""Forms for a laboratory's analysers, and for the measurands that it takes part in."""

from collections.abc import Collection
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from rounds.analysers import LONGEST_NAME
from rounds.models import Enrolment, Round
from rounds.results.sets import ResultSet, sets_of
from rounds.subscriptions import measurands_of
from web.fields import LineField
from web.merging import MergingForm


def measurands_field(
    round: Round, help_text: str, among: Collection[int] | None = None
) -> forms.TypedMultipleChoiceField:
    """All are ticked at first."""
    names = measurands_of(round, among)
    return forms.TypedMultipleChoiceField(
        label=gettext("Measurands"),
        help_text=help_text,
        choices=list(names.items()),
        coerce=int,
        initial=list(names),
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": gettext("Tick at least one measurand.")},
    )


class AnalyserForm(MergingForm):
    """Of a new analyser, or of the one that is ``editing``."""

    first_name = LineField(
        label=_("Name of your main analyser"),
        help_text=_("It keeps any results that you have entered, and is the nominated one."),
        max_length=LONGEST_NAME,
    )
    name = LineField(
        label=_("Name"),
        help_text=_("Your own name for it, such as “Night bench”. No other laboratory sees it."),
        max_length=LONGEST_NAME,
    )

    def __init__(self, data: Any, enrolment: Enrolment, editing: ResultSet | None = None) -> None:
        super().__init__(data, initial={"name": editing.analyser} if editing else {})
        if editing or enrolment.analysers.exists():
            del self.fields["first_name"]
        else:
            self.fields["name"].label = gettext("Name of the further analyser")
        hint = gettext("Those that it runs. The nominated analyser owes any that none runs.")
        runs = measurands_field(enrolment.round, hint, enrolment.only_measurands)
        if len(runs.initial) > 1 and (editing is None or len(sets_of(enrolment)) > 1):
            self.fields["measurands"] = runs
            if editing and editing.runs is not None:
                runs.initial = [key for key in runs.initial if key in editing.runs]


class SubscriptionForm(MergingForm):
    def __init__(self, data: Any, enrolment: Enrolment) -> None:
        chosen = measurands_of(enrolment.round, enrolment.only_measurands)
        super().__init__(data, initial={"measurands": list(chosen)})
        hint = gettext(
            "The laboratory owes results only for those that are ticked. Results that it has "
            "already given are kept and scored."
        )
        self.fields["measurands"] = measurands_field(enrolment.round, hint)
