import hashlib
from datetime import timedelta

import pytest
from django.core.management import call_command
from django.utils import timezone

from participants import accounts
from participants.models import Reply, Token
from ptscheme.runtime.worker import work_until_idle
from rounds.models import Submission
from tests.support.api import Api
from tests.support.cast import GIVEN
from tests.support.data import WHEAT_FLOUR, expected_scores, rows_of
from tests.support.pages import Tab


@pytest.fixture
def trial(provider):
    return provider.plan(measurands={"Lead": GIVEN, "Zinc": GIVEN}).open()


@pytest.fixture
def submit(trial):
    api, path = Api(trial.manager(0)), f"my/rounds/{trial.enrolments[0].pk}/submissions/"
    return lambda body, **headers: api.send("post", path, body, **headers)


def lead(result, **more):
    return {"results": [{"measurand": "Lead", "result": result, **more}]}


def test_a_token_is_shown_once_stored_hashed_and_can_be_revoked(trial):
    tab = Tab(trial.manager(0)).open("/").follow("API").fill({"Name": "LIMS"}).press("Make token")
    secret = tab.field("Token")["value"]
    assert Token.objects.get().digest == hashlib.sha256(secret.encode()).hexdigest()
    assert Api(token=secret)("get", "me/")["laboratory"] == "Alder Laboratory"
    assert secret not in str(tab.follow("Done").page)
    tab.follow("Revoke").press("Revoke")
    refused = Api(token=secret).send("get", "me/")
    assert (refused.status_code, refused["WWW-Authenticate"]) == (401, "Bearer")


def test_neither_a_cookie_nor_a_removed_user_s_token_is_taken(trial):
    api = Api(trial.analyst(0))
    accounts.remove_user(actor=trial.actor, user=trial.analyst(0))
    assert api.send("get", "me/").status_code == 401
    assert Tab(trial.actor).open("/api/v1/me/").status == 401


def test_a_json_number_keeps_every_digit(trial, submit):
    reply = submit(
        '{"results": [{"measurand": "lead", "result": 0.12345678901234567890, "U": 0.010}]}'
    )
    (result,) = reply.json()["results"]
    assert (reply.status_code, result["replicates"], result["U"]) == (
        201,
        ["0.12345678901234567890"],
        "0.010",
    )


def test_an_amendment_keeps_other_results_and_a_colleague_s_draft(trial, submit):
    trial.submit(0, Zinc="9")
    trial.lab_tab(0).fill({"Result": "9.5"}, "Zinc").press("Save draft")
    assert "Did you measure zero" in submit(lead("0")).json()["questions"][0]["question"]
    assert trial.stored(0) == {"Lead": "0", "Zinc": "9"}
    assert trial.lab_tab(0).field("Result", "Zinc")["value"] == "9.5"


def test_a_retry_cannot_submit_twice_even_after_an_amendment_or_the_deadline(trial, submit):
    first = submit(lead("10.1"), idempotency_key="a")
    unkeyed = submit(lead("10.1"))
    assert (unkeyed.status_code, unkeyed.json()["receipt"]) == (200, first.json()["receipt"])
    submit(lead("10.2"), idempotency_key="b")
    trial.close()
    again = submit(lead("10.1"), idempotency_key="a")
    assert (again.status_code, again.json()) == (201, first.json())
    assert (Submission.objects.count(), trial.stored(0)) == (2, {"Lead": "10.2"})
    assert "different request" in submit(lead("11"), idempotency_key="a").json()["error"]["message"]
    assert submit(lead("11")).json()["error"]["code"] == "refused"


def test_an_invitation_link_is_not_kept_for_retries(trial):
    path = f"laboratories/{trial.enrolments[0].laboratory_id}/invitations/"
    api, body = Api(trial.actor), {"email": "new@lab.test"}
    replies = [api.send("post", path, body, idempotency_key="a") for _ in range(2)]
    assert ([each.status_code for each in replies], Reply.objects.get().body) == ([201, 409], "")


@pytest.mark.parametrize(
    ("body", "field", "cause"),
    [
        (lead("NaN"), "results.0.result", "not a finite number"),
        (
            '{"results": [{"measurand": "Lead", "result": 1e999}]}',
            "results.0.result",
            "out of range",
        ),
        (lead("1,250"), "results.0.result", "two ways"),
        (lead("1", U="-1"), "results.0.U", "cannot be negative"),
        (lead("1", unit="µg/kg"), "results.0.unit", "Report in “mg/kg”"),
        (lead("1", uncertainty="1"), "results.0.uncertainty", "Unknown key"),
        (lead("1", item="B"), "results.0.measurand", "Lead, Zinc"),
        ({"results": lead("1")["results"] * 2}, "results.1.measurand", "twice"),
        ({"results": []}, "results", "empty"),
    ],
)
def test_bad_input_names_its_field_and_saves_nothing(submit, body, field, cause):
    reply = submit(body)
    (problem,) = reply.json()["error"]["fields"]
    assert reply.status_code == 400
    assert problem["field"] == field
    assert cause in problem["message"]
    assert not Submission.objects.exists()


def test_every_kind_of_error_has_the_one_format(trial, settings):
    api = Api(trial.actor)
    replies = [
        Api(token="wrong").send("get", "me/"),
        api.send("get", "nothing/here"),
        api.send("delete", "me/"),
        api.send("post", "schemes/", "{"),
        api.client.post("/api/v1/schemes/", {"name": "A form"}),
        api.send("post", f"rounds/{trial.round.pk}/open/"),
    ]
    settings.API_REQUESTS_A_MINUTE = 1
    replies += [api.send("get", "me/"), Api(token="wrong").send("get", "me/")]
    assert [each.status_code for each in replies] == [401, 404, 405, 400, 415, 409, 429, 429]
    assert {tuple(each.json()["error"]) for each in replies} == {("code", "message", "fields")}
    assert int(replies[-1]["Retry-After"]) > 0
    assert Api(trial.manager(0)).send("get", "me/").status_code == 200


def test_a_coordinator_runs_the_wheat_flour_from_creation_to_publication(provider):
    api, rows = Api(provider.coordinator), rows_of(WHEAT_FLOUR / "results.csv")
    deadline = (timezone.now() + timedelta(days=1)).isoformat()
    scheme = api("post", "schemes/", {"name": "Flour", "prefix": "FL"})
    plan = {"scheme": scheme["id"], "title": "W", "deadline": deadline}
    round = f"rounds/{api('post', 'rounds/', plan)['id']}/"
    sigmas = {"Moisture": "7.5%", "Ash": "10%", "Fat": "12%", "Protein": "7.5%"}
    for name, sigma in sigmas.items():
        api("post", round + "measurands/", {"name": name, "unit": "%", "rules": {"sigma": sigma}})
    last = api("post", round + "measurands/", {"name": "Sedimentation index"})
    api(
        "patch",
        f"measurands/{last['id']}/",
        {"rules": {"assigned": "mean", "sigma": "sd", "min_results": 3}},
    )
    enrolments = {
        f"{n:02}": api(
            "post", round + "enrolments/", {"laboratory": str(lab.pk), "lab": f"{n:02}"}
        )["id"]
        for n, lab in enumerate(provider.register(19), start=1)
    }
    api("post", round + "open/")
    for code, key in enrolments.items():
        own = [
            {k: row[k] for k in ("measurand", "result", "method")}
            for row in rows
            if row["lab"] == code
        ]
        for _retry in range(2):
            assert (
                api("post", f"enrolments/{key}/results/", {"results": own, "reason": "By post"})[
                    "version"
                ]
                == 1
            )
    api("post", round + "close/")
    number = api("post", round + "evaluation/")["number"]

    pages = [api("get", f"{round}scores/?page_size=40&page={n}") for n in (1, 2)]
    assert pages[0]["count"] == 66
    assert pages[0]["next"]
    assert pages[1]["next"] is None
    scores = {(s["lab"], s["measurand"]): s["score"] for page in pages for s in page["results"]}
    assert scores == {key: str(z) for key, z in expected_scores("rules-by-protocol.toml").items()}

    approval = {"evaluation_number": number}
    assert (
        "Review the method"
        in api.send("post", round + "publication/", approval).json()["error"]["message"]
    )
    api(
        "patch",
        round + "report-texts/",
        {"wordings": api("get", round + "report-texts/")["wordings"]},
    )
    assert api("post", round + "publication/", approval)["files"] == "queued"
    work_until_idle()
    assert (
        api("get", round + "publication/")["files"],
        api("get", round + "reports/")["count"],
    ) == ("done", 20)


def test_the_schema_is_valid_and_complete(tmp_path):
    call_command("spectacular", validate=True, fail_on_warn=True, file=tmp_path / "schema.yaml")
    assert "/api/v1/my/rounds/{enrolment_id}/submissions/" in (tmp_path / "schema.yaml").read_text(
        "utf-8"
    )
