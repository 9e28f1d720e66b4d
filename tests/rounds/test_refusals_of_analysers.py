from rounds import analysers, enrolling
from rounds.results import drafts
from rounds.results.entries import Entry
from tests.support.clinical import by_laboratory, plan_clinical, submit_set, two_analysers
from tests.support.refusals import refused


def test_names_and_numbers_of_analysers(provider, monkeypatch):
    trial = plan_clinical(provider, samples="A").open()
    own = by_laboratory(trial)
    with refused("Give the analyser a name.", "first_name"):
        analysers.add_analyser(**own, name="Night")
    with refused("Another analyser of this laboratory has this name.", "name"):
        analysers.add_analyser(**own, first_name="Main", name="main ")
    two_analysers(trial)
    with refused("Tick at least one measurand.", "measurands"):
        analysers.change_analyser(**own, number=2, name="Night", measurands=[])
    with refused("This analyser has been removed, so nothing was saved."):
        analysers.nominate(**own, number=3)
    monkeypatch.setattr(analysers, "MOST", 2)
    with refused("A laboratory can have up to 2 analysers."):
        analysers.add_analyser(**own, name="Third")


def test_an_analyser_with_entries_stays(provider):
    trial = two_analysers(plan_clinical(provider, samples="A").open())
    own = by_laboratory(trial)
    with refused("Nominate another analyser before you remove this one."):
        analysers.remove_analyser(**own, number=1)
    drafts.save_draft(**own, entries={trial.rows["ALT_A"].pk: Entry(("30",))}, number=2)
    with refused("This analyser has a draft. The laboratory must discard that first."):
        analysers.remove_analyser(**own, number=2)
    submit_set(trial, 2, ALT_A="30")
    with refused("This analyser has results in this round, so it stays."):
        analysers.remove_analyser(**own, number=2)


def test_the_deadline_ends_the_choice_of_analysers(provider):
    trial = two_analysers(plan_clinical(provider, samples="A").open()).close()
    with refused("Analysers can be changed only while the round takes results."):
        analysers.remove_analyser(**by_laboratory(trial), number=2)
    with refused("The deadline has passed, so the nominated analyser stays."):
        analysers.nominate(actor=trial.actor, enrolment=trial.enrolments[0], number=2)


def test_a_simple_round_has_neither_analysers_nor_a_choice_of_measurands(provider):
    trial = provider.plan().open()
    with refused("This round takes one set of results from each laboratory.", "analyser"):
        two_analysers(trial)
    with refused("In this round every laboratory gets every measurand.", "measurands"):
        enrolling.set_measurands(actor=trial.actor, enrolment=trial.enrolments[0], measurands=[1])
