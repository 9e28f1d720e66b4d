"""What the API refuses by itself, before or without any action."""

import pytest

from records.refusal import Refusal
from tests.support.api import Api
from tests.support.refusals import refused

WATER = {"name": "Water", "prefix": "W"}


@pytest.fixture
def api(provider, now):
    api = Api(provider.coordinator)
    api("get", "me/")  # a token's use is noted once a minute, refused or not
    return api


def call(api, *request, **headers):
    """Raises what the API reports as a refusal."""
    reply = api.send(*request, **headers)
    if reply.status_code == 409:
        assert reply.json()["error"]["code"] == "refused"
        raise Refusal(reply.json()["error"]["message"])
    assert reply.status_code < 300, reply.content
    return reply.json()


@pytest.mark.parametrize(
    ("path", "body"), [("schemes/", WATER | {"prefix": "X"}), ("laboratories/", WATER)]
)
def test_a_key_stands_for_one_request(api, path, body):
    first = call(api, "post", "schemes/", WATER, idempotency_key="a")
    with refused("was used for a different request"):
        call(api, "post", path, body, idempotency_key="a")
    assert call(api, "post", "schemes/", WATER, idempotency_key="a") == first


def test_a_key_is_its_user_s_own(provider, api):
    call(api, "post", "schemes/", WATER, idempotency_key="a")
    call(Api(provider.colleague()), "post", "laboratories/", {"name": "Mill"}, idempotency_key="a")


def test_a_refused_request_does_not_use_up_its_key(api):
    with refused("already a scheme with this name"):
        call(api, "post", "schemes/", WATER | {"name": "CEREALS"}, idempotency_key="a")
    call(api, "post", "schemes/", WATER, idempotency_key="a")


def test_a_secret_reply_is_not_given_again(provider, api):
    path, body = f"laboratories/{provider.register(1)[0].pk}/invitations/", {"email": "a@lab.test"}
    call(api, "post", path, body, idempotency_key="a")
    with refused("Its reply was a secret"):
        call(api, "post", path, body, idempotency_key="a")


@pytest.mark.parametrize("page", ["evaluation", "scores"])
def test_there_are_no_scores_before_the_evaluation(provider, api, page):
    trial = provider.collect("10").close()
    with refused("has no current evaluation"):
        call(api, "get", f"rounds/{trial.round.pk}/{page}/")
    trial.evaluate()
    assert call(api, "get", f"rounds/{trial.round.pk}/{page}/")


def test_there_is_no_publication_before_the_approval(provider, api):
    trial = provider.collect("10")
    with refused("The round is not published"):
        call(api, "get", f"rounds/{trial.round.pk}/publication/")
    trial.approve()
    assert call(api, "get", f"rounds/{trial.round.pk}/publication/")["files"] == "queued"


def test_only_a_residue_round_has_a_list_of_substances(provider, api):
    path = f"rounds/{provider.plan(0).round.pk}/presence/"
    with refused("Only a round of a residue scheme has a list of substances."):
        call(api, "post", path, {"present": []})
