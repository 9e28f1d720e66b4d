"""The provider's actions on a laboratory's accounts, and every way round them that it has."""

import re
import time
from argparse import Namespace

import pytest

from participants import accounts, two_factor
from participants.models import Invitation, Laboratory, Role, User
from ptscheme.commands import reset_link
from ptscheme.runtime.worker import work_until_idle
from tests.support.api import Api
from tests.support.pages import PASSWORD, Tab
from tests.support.refusals import each_action
from validation import editing

STUDY = "A private method"
LASTING = "Access that no manager agreed to"
NEW = dict.fromkeys(["New password", "Repeat the password"], PASSWORD)


@pytest.fixture
def manager(provider):
    manager = provider.register(2)[0].users.get()
    details = {"method": STUDY, "unit": "%", "purpose": "new-analyst", "analysts": "A"}
    editing.save_study(actor=manager, details=details)
    return manager


def colleague(manager, role=Role.ANALYST, email="colleague@lab.test"):
    return manager.laboratory.users.create(email=email, name="A Colleague", role=role)


def invitation(actor, laboratory, email="own@pt.test", role=Role.MANAGER):
    return accounts.invite(actor=actor, email=email, role=role, laboratory=laboratory)


def joined(actor, laboratory, email="own@pt.test", role=Role.MANAGER):
    Tab().join(invitation(actor, laboratory, email, role), "A Newcomer")
    return User.objects.get(email=email)


def tab_of(user):
    return Tab(User.objects.get(pk=user.pk)).open("/")


def reads_studies(user):
    return STUDY in tab_of(user).follow("Method validation").text


def link_for(actor, user):
    page = tab_of(actor).open(f"/users/{user.pk}/password-link/")
    return page.press("Make password link").link_to_copy


def use(link):
    assert "is set" in Tab().open(link).fill(NEW).press("Set password").text


def agree(manager, user):
    tab_of(manager).follow(f"{user.name} ({user.email}) waits").press("Agree")


def told(outbox, words):
    work_until_idle()
    return sorted(mail.to[0] for mail in outbox if words in mail.body)


@pytest.mark.parametrize("role", [Role.MANAGER, Role.ANALYST])
def test_someone_whom_the_provider_invites_waits_for_a_manager(provider, manager, role):
    newcomer = joined(provider.coordinator, manager.laboratory, role=role)
    assert not reads_studies(newcomer)
    agree(manager, newcomer)
    assert reads_studies(newcomer)
    assert LASTING not in tab_of(manager).text


def test_an_invitation_through_the_api_waits_too(provider, manager):
    path = f"laboratories/{manager.laboratory_id}/invitations/"
    link = Api(provider.coordinator)("post", path, {"email": "own@pt.test"})["link"]
    assert STUDY not in Tab().join(link, "A Newcomer").follow("Method validation").text


def test_an_invitation_by_an_import_waits_too(provider, manager):
    tab = tab_of(provider.coordinator).follow("Laboratories").follow("Import from a file")
    tab.preview("name,e-mail\nAlder Laboratory,own@pt.test\n").tick("Invite each").press("Update")
    ((_email, link),) = tab.press("Import").table("main")
    assert STUDY not in Tab().join(link, "A Newcomer").follow("Method validation").text


def test_what_a_manager_does_needs_no_agreement_and_no_notice(manager):
    newcomer = joined(manager, manager.laboratory)
    use(link_for(manager, newcomer))
    assert reads_studies(newcomer)
    assert "The provider" not in tab_of(manager).text


def test_the_provider_gains_nothing_by_replacing_a_manager_s_invitation(provider, manager):
    invitation(manager, manager.laboratory, "new@lab.test")
    assert not reads_studies(joined(provider.coordinator, manager.laboratory, "new@lab.test"))


def test_the_provider_s_pages_never_show_a_manager_s_invitation_link(provider, manager, with_mail):
    secret = invitation(manager, manager.laboratory, "new@lab.test").split("/")[-2]
    pages = ("/settings/mail/", "/settings/jobs/", f"/laboratories/{manager.laboratory_id}/")
    for page in (*pages, "/trail.csv"):
        assert secret.encode() not in Tab(provider.coordinator).open(page).response.content


def test_someone_who_is_removed_and_invited_back_waits(provider, manager):
    analyst = colleague(manager)
    accounts.remove_user(actor=provider.coordinator, user=analyst)
    assert not reads_studies(joined(provider.coordinator, manager.laboratory, analyst.email))


@each_action(link=accounts.issue_reset_link, second_factor=two_factor.reset)
def test_an_account_that_the_provider_resets_waits(provider, manager, action):
    analyst = colleague(manager)
    action(actor=provider.coordinator, user=analyst)
    assert not reads_studies(analyst)
    agree(manager, analyst)
    assert reads_studies(analyst)


def test_the_command_on_the_server_is_the_provider_too(manager, monkeypatch, capsys):
    analyst = colleague(manager)
    monkeypatch.setattr(reset_link.server, "open_installation", lambda folder: None)
    reset_link.run(Namespace(data_dir=None, email=analyst.email, two_factor=False))
    use(capsys.readouterr().out.strip())
    assert not reads_studies(analyst)
    assert "made a password link for colleague@lab.test" in tab_of(manager).text


@pytest.mark.parametrize("ending", ["/", "%20/"])
def test_a_link_that_is_kept_until_after_the_agreement_waits_again(provider, manager, ending):
    analyst = colleague(manager)
    link = link_for(provider.coordinator, analyst)
    agree(manager, analyst)
    # As a script asks, which is answered at the link's own address.
    tab, passwords = Tab().open("/"), dict.fromkeys(["password1", "password2"], PASSWORD)
    headers = {"X-Requested-With": "XMLHttpRequest"}
    headers["X-CSRFToken"] = tab.client.cookies["csrftoken"].value
    tab.client.post(link.removesuffix("/") + ending, passwords, headers=headers)
    assert Tab().sign_in(analyst.email).follow("Method validation").status == 403


def test_a_link_that_is_kept_until_there_is_a_second_manager_waits(provider, manager):
    link = link_for(provider.coordinator, manager)
    colleague(manager, Role.MANAGER)
    use(link)
    assert not reads_studies(manager)


def test_a_forgotten_password_by_mail_changes_nobody_s_access(provider, manager, with_mail):
    analyst, newcomer = colleague(manager), joined(provider.coordinator, manager.laboratory)
    for user in (analyst, newcomer):
        Tab().open("/").follow("Forgotten").fill({"E": user.email}).press("Send me a link")
        work_until_idle()
        use(re.search(r"http\S+", with_mail[-1].body)[0])
    assert (reads_studies(analyst), reads_studies(newcomer)) == (True, False)


def test_two_managers_whom_the_provider_invited_cannot_agree_to_each_other(provider, manager):
    one, two = (joined(provider.coordinator, manager.laboratory, f"{n}@pt.test") for n in (1, 2))
    assert tab_of(one).open(f"/my/colleagues/{two.pk}/agree/").status == 403
    assert "Agree" not in tab_of(one).follow("Colleagues").text


def test_a_promotion_by_the_provider_does_not_end_the_wait(provider, manager):
    newcomer = joined(provider.coordinator, manager.laboratory, role=Role.ANALYST)
    accounts.change_role(actor=provider.coordinator, user=newcomer, role=Role.MANAGER)
    assert not reads_studies(newcomer)


def demote(*, actor, user):
    accounts.change_role(actor=actor, user=user, role=Role.ANALYST)


@each_action(removed=accounts.remove_user, demoted=demote)
@pytest.mark.parametrize("joins", ["before", "after"])
def test_getting_rid_of_the_managers_leaves_a_notice(provider, manager, with_mail, action, joins):
    analyst = colleague(manager)
    if joins == "after":
        action(actor=provider.coordinator, user=manager)
    newcomer = joined(provider.coordinator, manager.laboratory)
    if joins == "before":
        action(actor=provider.coordinator, user=manager)
    assert reads_studies(newcomer)
    assert told(with_mail, "at once") == [manager.email, analyst.email, newcomer.email]
    tab_of(newcomer).press("Mark as read")
    accounts.remove_user(actor=provider.coordinator, user=newcomer)
    assert "own@pt.test" in tab_of(analyst).part(LASTING).text


def test_when_the_last_manager_goes_only_one_who_waits_is_let_in(provider, manager):
    analyst = joined(provider.coordinator, manager.laboratory, "a@pt.test", Role.ANALYST)
    newcomer = joined(provider.coordinator, manager.laboratory)
    accounts.remove_user(actor=provider.coordinator, user=manager)
    assert (reads_studies(analyst), reads_studies(newcomer)) == (False, True)


def test_resetting_every_manager_leaves_a_notice(provider, manager):
    second = colleague(manager, Role.MANAGER)
    for each in (manager, second):
        use(link_for(provider.coordinator, each))
    assert (reads_studies(manager), reads_studies(second)) == (False, True)
    assert second.email in tab_of(manager).part(LASTING).text


def test_the_only_manager_has_access_at_once_and_one_notice_for_good(
    provider, manager, time_machine
):
    use(link_for(provider.coordinator, manager))
    assert reads_studies(manager)
    time_machine.move_to(time.time() + 400 * 24 * 3600)
    assert len(tab_of(manager).part(LASTING).select("li")) == 1
    assert tab_of(manager).buttons == []


@pytest.fixture
def new_laboratory(provider):
    tab = tab_of(provider.coordinator).follow("Laboratories").follow("Register a laboratory")
    tab.fill({"Name": "Newly Registered"}).press("Save laboratory")
    return Laboratory.objects.get(name="Newly Registered")


def test_the_very_first_invitation_needs_no_notice(provider, new_laboratory):
    invitation(provider.coordinator, new_laboratory)  # a link that was lost
    tab = tab_of(joined(provider.coordinator, new_laboratory))
    assert tab.page.select(".notice") == []
    assert tab.follow("Method validation").status == 200


def test_a_second_invitation_that_is_used_first_is_not_the_first(provider, new_laboratory):
    invitation(provider.coordinator, new_laboratory, "real@lab.test")
    assert LASTING in tab_of(joined(provider.coordinator, new_laboratory)).text


def test_a_laboratory_that_is_emptied_has_no_second_first_invitation(provider, manager):
    birch = provider.laboratories[1]
    gone = birch.users.get()
    accounts.remove_user(actor=provider.coordinator, user=gone)
    joined(provider.coordinator, manager.laboratory, gone.email)  # takes the account away
    assert not birch.users.exists()
    assert LASTING in tab_of(joined(provider.coordinator, birch)).text


def test_the_trail_keeps_an_account_that_was_moved_to_another_laboratory(provider, manager):
    newcomer = joined(provider.coordinator, manager.laboratory)
    accounts.remove_user(actor=provider.coordinator, user=newcomer)
    joined(provider.coordinator, provider.laboratories[1])
    trail = tab_of(manager).open("/trail/").text
    assert (trail.count("User joined"), trail.count("User removed")) == (1, 1)


def cancel(*, actor, user):
    invitation(user.who_can_agree().get(), user.laboratory, "new@lab.test")
    accounts.cancel_invitation(actor=actor, invitation=Invitation.objects.get())


def invite(*, actor, user):
    invitation(actor, user.laboratory, "new@lab.test")


def revoke(*, actor, user):
    user.tokens.create(name="LIMS", digest="0")
    accounts.issue_reset_link(actor=actor, user=user, revoke_tokens=True)


@pytest.mark.parametrize(
    ("action", "words", "in_trail"),
    [
        (invite, "invited new@lab.test (Manager)", "User invited"),
        (cancel, "cancelled the invitation to new@lab.test", "Invitation cancelled"),
        (accounts.issue_reset_link, "made a password link for colleague@", "Password link made"),
        (two_factor.reset, "reset two-factor sign-in for colleague@", "Two-factor sign-in reset"),
        (revoke, "revoked the API tokens of colleague@", "Token revoked"),
        (demote, "changed the role of colleague@lab.test to Analyst", "Role changed"),
        (accounts.remove_user, "removed colleague@lab.test (Manager)", "User removed"),
    ],
)
def test_each_action_is_shown_and_mailed(provider, manager, with_mail, action, words, in_trail):
    subject = colleague(manager, Role.MANAGER)
    action(actor=provider.coordinator, user=subject)
    assert f"The provider {words}" in tab_of(manager).text
    assert "The Coordinator" in tab_of(manager).open("/trail/").cells(in_trail)[1]
    assert told(with_mail, words) == [manager.email, subject.email]
    outsider = tab_of(provider.laboratories[1].users.get())
    assert "The provider" not in outsider.text
    assert in_trail not in outsider.open("/trail/").text


def test_a_notice_is_mailed_in_each_reader_s_language(provider, manager, with_mail):
    User.objects.filter(pk=manager.pk).update(chosen_language="tr")
    invitation(provider.coordinator, manager.laboratory)
    assert told(with_mail, "davet etti") == [manager.email]


def test_a_notice_is_marked_as_read_by_each_manager_and_only_once_seen(provider, manager):
    second = colleague(manager, Role.MANAGER)
    invitation(provider.coordinator, manager.laboratory, "first@pt.test")
    tab = tab_of(manager)
    invitation(provider.coordinator, manager.laboratory, "meanwhile@pt.test")
    assert re.findall(r"\w+@pt.test", tab.press("Mark as read").part("What the").text) == [
        "meanwhile@pt.test"
    ]
    assert "first@pt.test" in tab_of(second).text


def test_an_account_that_waits_submits_results_and_is_told_whom_to_ask(provider):
    trial = provider.plan(1).open()
    newcomer = joined(provider.coordinator, trial.enrolments[0].laboratory)
    for tab in (tab_of(newcomer), tab_of(newcomer).follow("Method validation")):
        assert "Alder Manager · alder@lab.test" in tab.part("Your account waits").text
    tab = trial.lab_tab(0, user=newcomer).fill({"Result": "10.1"}).press("Save and review")
    tab.press("Submit results")
    assert trial.stored(0) == {"Lead": "10.1"}


def test_an_account_that_waits_sees_no_private_entry_of_the_trail(provider, manager):
    newcomer = joined(provider.coordinator, manager.laboratory)
    assert STUDY in tab_of(manager).open("/trail/").text
    assert STUDY not in tab_of(newcomer).open("/trail/").text


def test_an_account_that_waits_is_not_told_how_a_corrective_action_stands(provider):
    trial = provider.collect("11").publish()
    newcomer = joined(provider.coordinator, trial.enrolments[0].laboratory)
    assert "Corrective action:" in trial.lab_tab(0, "my_scores", trial.analyst(0)).text
    assert "Corrective action:" not in trial.lab_tab(0, "my_scores", newcomer).text
    assert "to complete" not in tab_of(newcomer).text
