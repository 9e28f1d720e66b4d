"""A refusal in words that no list knows, which may be of the set-up or of dead addresses."""

import pytest

from records import jobs
from tests.records.test_mail_faults import ALL, HELD, states, write_to
from tests.support.pages import Tab

pytestmark = pytest.mark.usefixtures("provider")


def refuse(names, reply="550 Policy {n}f{n} forbids <{name}@lab.test>"):
    write_to(*names)
    return {f"{name}@lab.test": reply.format(n=n, name=name) for n, name in enumerate(names)}


@pytest.mark.parametrize("stage", ["refusals", "text_refusals"])
def test_one_refusal_for_three_recipients_holds_their_mail(provider, post, client, stage):
    setattr(post, stage, refuse(ALL))
    post.collect()
    assert states() == ["queued"] * 3
    post.collect(hours=1)
    assert states() == ["queued"] * 3
    assert client.get("/healthz").json()["jobs"] == "stuck"
    assert HELD in Tab(provider.coordinator).open("/").text
    getattr(post, stage).clear()
    assert post.readers(hours=2) == ALL


def test_dead_addresses_hold_no_other_mail_and_fail_once_some_goes(provider, post, client):
    post.refusals = refuse(ALL)
    post.collect()
    write_to("damson")
    assert post.readers(seconds=10) == ["damson"]
    assert states() == ["failed", "failed", "failed", "done"]
    jobs.retry_all(actor=provider.coordinator)
    post.collect(seconds=20)
    assert states() == ["failed", "failed", "failed", "done"]
    assert client.get("/healthz").json()["jobs"] == "ok"


def test_refusals_with_a_delivery_between_are_of_their_addresses(post):
    post.refusals = refuse(["alder", "birch"])
    write_to("damson")
    post.refusals |= refuse(["cedar"])
    post.collect()
    assert states() == ["failed", "failed", "done", "failed"]


def test_three_messages_to_one_address_show_nothing_of_the_set_up(post):
    post.refusals = refuse(["alder"] * 3)
    post.collect()
    assert states() == ["failed"] * 3


def test_different_refusals_do_not_add_up(post):
    post.refusals = refuse(["alder", "birch"]) | refuse(["cedar"], "550 Gone away")
    post.collect()
    assert states() == ["failed"] * 3


@pytest.mark.parametrize(("number", "state"), [(9, "failed"), (10, "queued")])
def test_a_server_that_names_unknown_users_is_believed_for_longer(post, number, state):
    post.refusals = refuse([f"user{n}" for n in range(number)], "550 5.1.1 User unknown")
    post.collect()
    assert states() == [state] * number


def test_words_in_an_address_are_not_taken_for_the_servers(post):
    post.refusals = refuse(["starttls"])
    post.collect()
    assert states() == ["failed"]
