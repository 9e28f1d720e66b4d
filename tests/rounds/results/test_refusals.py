"""What a laboratory enters, and what a coordinator does to it."""

import pytest
from django.db import transaction

from records.translation import format_deadline
from rounds import enrolling, extensions
from rounds.results import corrections, drafts, late, submitting
from rounds.results.entries import Entry, review_fingerprint
from rounds.results.laboratory_results import LaboratoryResults
from tests.support import circulating
from tests.support.cast import GIVEN
from tests.support.refusals import (
    DAY,
    SECOND,
    being_amended,
    cancelled,
    each_action,
    refused,
    released,
)

pytestmark = pytest.mark.usefixtures("now")
TEN = Entry(("10",))


@pytest.fixture
def draft(provider):
    return provider.plan(2, {"Lead": GIVEN, "Zinc": GIVEN})


@pytest.fixture
def trial(draft):
    return draft.open()


def by_laboratory(trial):
    return {"actor": trial.manager(0), "enrolment": trial.enrolments[0]}


def by_provider(trial, reason="Asked to"):
    return {"actor": trial.actor, "enrolment": trial.enrolments[0], "reason": reason}


def submit(trial):
    return trial.submit(0, Lead="10")


def amend(trial):
    with transaction.atomic():
        own, entries = LaboratoryResults.held(trial.enrolments[0]), {trial.rows["Lead"].pk: TEN}
        return submitting.amend_results(actor=trial.manager(0), own=own, entries=entries)


def save_draft(trial, text="10", name="Lead", seen=None):
    entries = {trial.rows[name].pk: Entry((text,))}
    return drafts.save_draft(**by_laboratory(trial), entries=entries, seen=seen)


def review(trial):
    return review_fingerprint(LaboratoryResults(trial.enrolments[0]).entries)


def submit_reviewed(trial, reviewed=None, checked=False):
    return submitting.submit_working_copy(
        **by_laboratory(trial), reviewed=reviewed or review(trial), checked=checked
    )


def enter(trial, reason="Typo", entry=TEN):
    row = trial.rows["Lead"]
    corrections.enter_result(**by_provider(trial, reason), row=row, entry=entry)


def enter_several(trial, reason="Typo", zinc=TEN):
    entries = {trial.rows["Lead"]: TEN, trial.rows["Zinc"]: zinc}
    corrections.enter_results(**by_provider(trial, reason), entries=entries)


def mark_not_tested(trial, reason="Typo"):
    corrections.mark_not_tested(**by_provider(trial, reason), row=trial.rows["Lead"])


def exclude(trial, reason="Blunder", name="Lead"):
    corrections.exclude_result(**by_provider(trial, reason), row=trial.rows[name])


def include(trial, reason="No blunder", name="Lead"):
    corrections.include_result(**by_provider(trial, reason), row=trial.rows[name])


def offer(trial, reviewed=None, checked=False):
    return late.offer_draft(
        **by_laboratory(trial), reviewed=reviewed or review(trial), checked=checked
    )


def offered(trial):
    save_draft(trial)
    return offer(trial.close())


def accept(trial, offer, version=0):
    return late.accept(actor=trial.actor, offer=offer, version=version)


def decline(trial, offer, reason="Too late"):
    late.decline(actor=trial.actor, offer=offer, reason=reason)


each_decision = each_action(accept=accept, decline=decline)
each_submission = each_action(submit=submit, amend=amend, submit_reviewed=submit_reviewed)
each_entry = each_action(
    submit=submit, amend=amend, save_draft=save_draft, submit_reviewed=submit_reviewed, offer=offer
)
each_correction = each_action(
    enter=enter,
    enter_several=enter_several,
    mark_not_tested=mark_not_tested,
    exclude=exclude,
    include=include,
)


@each_entry
def test_a_withdrawn_laboratory_enters_nothing(trial, action):
    enrolling.withdraw(**by_provider(trial))
    with refused("Your laboratory is withdrawn"):
        action(trial)


@each_entry
def test_a_cancelled_round_takes_no_entries(trial, action):
    cancelled(trial)
    with refused("This round is cancelled"):
        action(trial)


@each_submission
def test_a_round_that_closed_early_takes_no_results_and_says_when(trial, now, action):
    trial.close()
    with refused("This round is closed") as caught:
        action(trial)
    assert format_deadline(now) in str(caught.value)


def test_results_are_taken_up_to_the_deadline(trial, time_machine):
    time_machine.move_to(trial.round.deadline + SECOND)
    with refused("This round is closed") as caught:
        submit(trial)
    assert format_deadline(trial.round.deadline) in str(caught.value)
    time_machine.shift(-SECOND)
    assert submit(trial).version == 1


def test_results_are_taken_to_the_end_of_the_laboratory_s_own_extension(trial, time_machine):
    end = trial.round.deadline + DAY
    extensions.extend(**by_provider(trial), deadline=end)
    time_machine.move_to(end + SECOND)
    with refused("This round is closed") as caught:
        submit(trial)
    assert format_deadline(end) in str(caught.value)
    time_machine.shift(-SECOND)
    with refused("This round is closed"):
        trial.submit(1, Lead="10")
    assert submit(trial).version == 1


def test_a_round_that_has_not_opened_takes_no_results(draft):
    with refused("so nothing was saved"):
        submit(draft)


def test_an_amendment_takes_no_results_from_a_laboratory(trial):
    being_amended(trial)
    with refused("This round is closed"):
        submit(trial)


def test_results_sent_again_after_the_close_get_their_receipt(trial):
    first = submit(trial)
    assert amend(trial.close()) == (first, False)


def test_a_submission_needs_a_result(trial):
    with refused("Enter at least one result"):
        trial.submit(0, Lead=Entry(method="ICP-MS"))
    assert trial.submit(0, Lead="not tested").version == 1


@pytest.mark.parametrize("given", ["sd", "uncertainty", "remarks"])
def test_what_goes_with_a_result_is_not_submitted_without_it(trial, given):
    with refused("Zinc: Enter the result"):
        trial.submit(0, Lead="10", Zinc=Entry(**{given: "1"}))


@pytest.mark.parametrize(
    "entry",
    [
        Entry(("10", "ten")),
        Entry(("10",), sd="ten"),
        Entry(("10",), uncertainty="ten"),
        Entry(("10",), coverage_factor="ten"),
    ],
    ids=["reading", "sd", "uncertainty", "coverage_factor"],
)
def test_one_unreadable_entry_stops_the_whole_submission_and_keeps_the_draft(trial, entry):
    save_draft(trial)
    with refused("Zinc: “ten” is not a number"):
        trial.submit(0, Lead="10", Zinc=entry)


def test_a_draft_does_not_overwrite_what_a_colleague_saved_meanwhile(trial):
    seen = {row.pk: Entry() for row in trial.rows.values()}
    save_draft(trial, "10", seen=seen)
    with refused("A colleague saved at the same moment", kind=drafts.Outdated):
        save_draft(trial, "11", seen=seen)
    save_draft(trial, "10", seen=seen)
    save_draft(trial, "11", "Zinc", seen=seen)


def test_only_the_draft_that_was_shown_is_discarded(trial):
    save_draft(trial, "10")
    seen = LaboratoryResults(trial.enrolments[0]).draft_fingerprint
    save_draft(trial, "11", "Zinc")
    with refused("The draft was changed after you opened"):
        drafts.discard_draft(**by_laboratory(trial), seen=seen)


def test_only_what_was_reviewed_is_submitted(trial):
    save_draft(trial, "10")
    reviewed = review(trial)
    save_draft(trial, "10.1")
    with refused("These results were changed after you opened"):
        submit_reviewed(trial, reviewed)
    assert submit_reviewed(trial).version == 1


def test_a_likely_slip_is_submitted_only_once_it_is_checked(trial):
    save_draft(trial, "0")
    with refused("Answer the questions", "checked"):
        submit_reviewed(trial)
    first = submit_reviewed(trial, checked=True)
    assert submit_reviewed(trial) == first


@each_correction
def test_nothing_is_corrected_before_the_round_opens(draft, action):
    with refused("Open the round before entering results"):
        action(draft)


@each_correction
def test_nothing_is_corrected_in_a_published_round(trial, action):
    released(trial)
    with refused("This round is published"):
        action(trial)


@each_correction
def test_nothing_is_corrected_for_a_withdrawn_laboratory(trial, action):
    enrolling.withdraw(**by_provider(trial))
    with refused("Reinstate it first"):
        action(trial)


@each_correction
def test_nothing_is_corrected_without_a_reason(trial, action):
    submit(trial)
    with refused("Give a reason", "reason"):
        action(trial, reason="")


def test_a_coordinator_enters_neither_an_empty_nor_an_unreadable_result(trial):
    with refused("Enter the result, or write “not tested”", "reading_1"):
        enter(trial, entry=Entry())
    with refused("“ten” is not a number"):
        enter_several(trial, zinc=Entry(("ten",)))


def test_only_a_result_that_stands_is_excluded(trial):
    trial.submit(0, Lead="10", Zinc="10")
    submit(trial)
    with refused("no result to exclude"):
        exclude(trial, name="Zinc")


def test_each_result_is_excluded_and_included_in_turn(trial):
    trial.submit(0, Lead="10", Zinc="10")
    exclude(trial, name="Zinc")
    with refused("is not excluded"):
        include(trial)
    exclude(trial)
    with refused("is already excluded"):
        exclude(trial)
    include(trial)
    assert trial.enrolments[0].exclusions.get().item_measurand == trial.rows["Zinc"]


def test_nothing_is_offered_while_it_can_be_submitted(trial):
    save_draft(trial)
    with refused("submit your results instead"):
        offer(trial)


def test_an_offer_needs_a_draft(trial):
    trial.close()
    with refused("no draft to offer"):
        offer(trial)


def test_an_offer_meets_the_checks_of_a_submission(trial):
    save_draft(trial.close(), "0")
    with refused("Answer the questions", "checked"):
        offer(trial)
    with refused("These results were changed after you opened"):
        offer(trial, "another", checked=True)
    drafts.save_draft(**by_laboratory(trial), entries={trial.rows["Zinc"].pk: Entry(sd="1")})
    with refused("Zinc: Enter the result"):
        offer(trial, checked=True)


@each_action(offer=offer, save_draft=save_draft)
def test_nothing_is_drafted_or_offered_once_answers_are_out(trial, action):
    save_draft(trial, "11")
    being_amended(trial)
    with refused("This round is closed"):
        action(trial)


@each_decision
def test_an_offer_is_decided_once(trial, action):
    waiting = offered(trial)
    decline(trial, waiting)
    with refused("has been decided, replaced or taken back"):
        action(trial, waiting)


@each_decision
def test_an_offer_that_outlived_the_publication_is_never_accepted(trial, action):
    waiting = offered(trial)
    enrolling.withdraw(**by_provider(trial))
    with refused("Reinstate it first"):
        action(trial, waiting)
    being_amended(trial)
    enrolling.reinstate(**by_provider(trial))
    with refused("Laboratories have seen the answers"):
        action(trial, waiting)


def test_an_offer_is_declined_only_with_a_reason(trial):
    waiting = offered(trial)
    with refused("Give a reason", "reason"):
        decline(trial, waiting, "")


def test_an_offer_does_not_replace_a_correction_that_its_page_did_not_show(trial):
    waiting = offered(trial)
    enter(trial, entry=Entry(("11",)))
    with refused("results changed after you opened this page"):
        accept(trial, waiting)
    assert accept(trial, waiting, version=1).version == 2


def test_a_draft_with_an_unread_box_is_sent_only_once_a_value_replaces_it(trial):
    key, unread = trial.rows["Lead"].pk, (("reading_1", "10 mg"),)
    drafts.save_draft(**by_laboratory(trial), entries={key: Entry(unread=unread)})
    with refused("Lead: “10 mg” cannot be read. Correct it or empty its box."):
        submit_reviewed(trial)
    drafts.save_draft(**by_laboratory(trial), entries={key: Entry(("10",), unread=unread)})
    submit_reviewed(trial)
    assert trial.stored(0) == {"Lead": "10"}


def test_a_laboratory_s_own_deadline_ends_its_results_while_the_round_goes_on(
    provider, time_machine
):
    trial = circulating.circulated(provider)
    circulating.send(trial, 0)
    time_machine.shift(8 * DAY)
    with refused("Your deadline has passed, so nothing was saved"):
        trial.submit(0, Mass=circulating.measured())
