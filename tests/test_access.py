"""Every URL, by every method, as everyone. A new URL fails here until it has an access rule."""

import re
from copy import deepcopy

import pytest
from django.db import connection, transaction
from django.test import Client
from django.urls import URLResolver, get_resolver, reverse

from participants import accounts
from participants.tokens import create_token
from tests.support.every_object import ANSWERS, PRIVATE, SECRETS, build
from tests.support.pages import pdf_text

# Every object in the URLs belongs to the owner's laboratory, where it belongs to one.
EVERYONE = {"visitor", "outsider", "analyst", "manager", "coordinator"}
SIGNED_IN = EVERYONE - {"visitor"}
COORDINATOR = {"coordinator"}
OWNER = {"analyst", "manager"}

RULES = {
    **dict.fromkeys(
        """account_login account_logout account_inactive account_reset_password
        account_reset_password_done account_reset_password_from_key
        account_reset_password_from_key_done accept_invitation logo api_schema api_docs
        choose_language check_certificate mfa_authenticate""".split(),
        EVERYONE,
    ),
    **dict.fromkeys(
        """home account_change_password tokens api_me protocol appeals trail trail_export
        account_reauthenticate mfa_index mfa_reauthenticate mfa_activate_totp mfa_deactivate_totp
        mfa_view_recovery_codes mfa_generate_recovery_codes""".split(),
        SIGNED_IN,
    ),
    "revoke_token": {"manager"},
    "agree_to_account": {"manager"},
    "mark_notices_read": {"manager", "outsider"},
    "api_nowhere": set(),
    "keep_typing": SIGNED_IN,
    "unsaved_form": {"manager"},
    "remove_mapping": OWNER,
    **dict.fromkeys(
        """scheme_rules round_rules measurand_rules paste_substances mark_presence add_samples
        analytes pick_analytes export_measurands api_scheme_rules api_round_rules api_substances
        api_presence""".split(),
        COORDINATOR,
    ),
    **dict.fromkeys(
        """circulation plan_circulation send_artefact record_return api_circulation
        api_turn_dispatch api_turn_return pilot edit_pilot pilot_chart api_references""".split(),
        COORDINATOR,
    ),
    **dict.fromkeys(
        "send_artefact_back api_my_turns api_my_turn_arrival api_my_turn_sending_back".split(),
        OWNER,
    ),
    **dict.fromkeys(["retry_jobs", "retry_mail", "give_up_mail"], COORDINATOR),
    **dict.fromkeys(
        """jobs retry_job provider_settings coordinators invite_coordinator laboratories
        new_laboratory laboratory edit_laboratory invite_to_laboratory schemes new_scheme scheme
        edit_scheme new_round rename_measurand rounds choose_scheme round edit_round copy_round
        delete_round open_round close_round extend_round items new_item edit_item remove_item
        new_measurand edit_measurand remove_measurand enrolments enrol results enrolment set_code
        unenrol withdraw reinstate enter_result mark_not_tested exclude_result include_result
        evaluation evaluated_measurand evaluation_chart reports report_texts report_wording
        preview_report publish measurand_statistics youden_chart compare_rules adopt_rules blunders
        merge_spellings item_checks item_check item_chart edit_series report_checks verify_reports
        validation validation_report import_laboratories import_measurands import_results
        import_item_data import_past_round export policies mail_log verify_trail extend_enrolment
        end_extension applications announce stop_announcing accept_application decline_application
        dispatch record_dispatch correct_parcel replace_parcel amend amendment abandon_amendment
        withdraw_report cancel_round packing_list labels own_labels acknowledge_appeal decide_appeal
        take_back judged_laboratories
        link_appeal across_rounds across_export changed_verdicts review_edition
        accept_late_offer decline_late_offer
        api_schemes api_laboratories api_invitations api_rounds api_round api_items api_measurands
        api_measurand api_enrolments api_open api_close api_extend api_results api_entered_results
        api_exclusions api_withdrawal api_evaluation api_scores api_report_texts api_publication
        api_reports""".split(),
        COORDINATOR,
    ),
    **dict.fromkeys(
        "change_role remove_user reset_link reset_two_factor cancel_invitation".split(),
        {"manager"} | COORDINATOR,
    ),
    **dict.fromkeys(["choose_measurands", "api_subscription"], COORDINATOR),
    **dict.fromkeys(
        "add_analyser change_analyser nominate_analyser remove_analyser api_analysers".split(),
        OWNER | COORDINATOR,
    ),
    # These show the user's own laboratory, whichever that is.
    **dict.fromkeys(["colleagues", "invite_colleague", "apply"], {"manager", "outsider"}),
    **dict.fromkeys(
        """techniques api_my_rounds announcement history trend trend_chart for_assessor
        corrective_actions studies new_study authorisations""".split(),
        OWNER | {"outsider"},
    ),
    **dict.fromkeys(
        """rename_technique retire_technique my_round enter_results review_results my_scores
        upload_results my_export my_chart api_my_round api_my_submissions api_my_scores
        api_my_reports confirm_parcel raise_appeal corrective_action attachment detach study
        api_my_overall
        edit_study not_applicable new_study_version study_report study_kind parameter study_plot
        import_study_data remove_study_data autosave_results discard_draft
        scope confirm_rest api_my_scope""".split(),
        OWNER,
    ),
    **dict.fromkeys(
        """close_corrective_action reopen_corrective_action delete_study approve_study authorise
        end_authorisation""".split(),
        {"manager"},
    ),
    **dict.fromkeys(
        """receipt download_report api_report_file download_annex api_report_annex appeal
        certificate""".split(),
        OWNER | COORDINATOR,
    ),
}
# Pages that exist at some stages only.
STAGES = {
    **dict.fromkeys(
        """my_scores download_report my_export my_chart api_report_file api_my_scores
        api_my_reports trend trend_chart certificate check_certificate corrective_action attachment
        detach close_corrective_action reopen_corrective_action api_my_overall""".split(),
        {"released", "amending"},
    ),
    "link_appeal": {"amending"},
    # Those of a clinical round. tests/rounds/test_analysers.py shows who is admitted.
    **dict.fromkeys(
        "choose_measurands add_analyser change_analyser nominate_analyser remove_analyser".split(),
        set(),
    ),
    # Those that need a large round or a device. Their own tests show who is admitted.
    **dict.fromkeys(
        """download_annex api_report_annex mfa_authenticate mfa_deactivate_totp
        mfa_view_recovery_codes""".split(),
        set(),
    ),
    "preview_report": {"evaluated", "amending"},
    **dict.fromkeys(
        [
            "evaluated_measurand",
            "evaluation_chart",
            "measurand_statistics",
            "youden_chart",
            "export",
        ],
        {"evaluated", "released", "amending"},
    ),
}
SAME_AT_EVERY_STAGE = {"api_schema", "validation_report"}  # and slow
WRITE = re.compile(
    r'(INSERT INTO|UPDATE|DELETE FROM) "(?!django_session|participants_token" SET "used_at)'
)


def discover(patterns=None, inherited=()):
    for entry in get_resolver().url_patterns if patterns is None else patterns:
        parameters = (*inherited, *entry.pattern.regex.groupindex)
        if isinstance(entry, URLResolver):
            yield from discover(entry.url_patterns, parameters)
        else:
            yield entry.name or str(entry.pattern), parameters


def client_of(user):
    client = Client()
    if user:
        client.force_login(user)
        client.defaults["HTTP_AUTHORIZATION"] = f"Bearer {create_token(actor=user, name='T')}"
        client.get("/api/v1/me/")  # the day's first request renews the sign-in
    return client


def attempt(client, method, url):
    """The response, and whether anything stored has changed. The change is undone."""
    cookies, statements = deepcopy(client.cookies), []

    def noting(execute, sql, *rest):
        statements.append(sql)
        return execute(sql, *rest)

    with transaction.atomic(), connection.execute_wrapper(noting):
        as_json = {"content_type": "application/json"} if "/api/" in url else {}
        response = getattr(client, method)(url, {"reason": "Trying", "role": "manager"}, **as_json)
        transaction.set_rollback(True)
    client.cookies = cookies
    return response, any(map(WRITE.match, statements))


def is_turned_away(response):
    to_sign_in = response.status_code == 302 and "/sign-in/?next=" in response.url
    return to_sign_in or response.status_code in {401, 403, 404}


def test_every_url_has_an_access_rule():
    assert sorted(name for name, _parameters in discover()) == sorted(RULES)


@pytest.mark.parametrize("stage", ["open", "evaluated", "released", "amending"])
def test_every_url_admits_only_those_it_should(provider, stage):
    trial, values = build(provider, stage)
    for who in sorted(EVERYONE):
        sweep(trial, values, stage, who)


def is_kept_out_by_role(who, name):
    """Another laboratory is not: its loader keeps it out, which can depend on the stage."""
    is_for_laboratories = not {"manager", "analyst"}.isdisjoint(RULES[name])
    return who not in RULES[name] and not (who == "outsider" and is_for_laboratories)


def stage_for_guard_of(name):
    """One at which the page would answer, so that only its guard can turn anyone away."""
    stages = {"open"} if name in SAME_AT_EVERY_STAGE else STAGES.get(name, {"released"})
    return "released" if "released" in stages else min(stages, default="released")


def sweep(trial, values, stage, who):
    user = {
        "outsider": trial.manager(1),
        "analyst": trial.analyst(0),
        "manager": trial.manager(0),
        "coordinator": trial.actor,
    }.get(who)
    client = client_of(user)
    hidden = [*SECRETS["outsider" if who in OWNER else "owner"]]
    if not trial.round.released_at or who == "visitor":
        hidden += ANSWERS
    hidden = (
        [PRIVATE] if who == "coordinator" else [*hidden, "Cedar", *[PRIVATE] * (who not in OWNER)]
    )
    for name, parameters in discover():
        if name in SAME_AT_EVERY_STAGE and stage != "open":
            continue
        if is_kept_out_by_role(who, name) and stage != stage_for_guard_of(name):
            continue
        values["extension"] = "csv" if "export" in name else "svg"
        values["kind"] = "repeatability" if "study_id" in parameters else "bars"
        values["version"] = 2 if name == "link_appeal" else 1
        url = (
            "/api/v1/x/"
            if name == "api_nowhere"
            else reverse(name, kwargs={key: values[key] for key in parameters})
        )
        statuses = set()
        for method in ("get", "post", "patch") if name.startswith("api_") else ("get", "post"):
            response, changed = attempt(client, method, url)
            where = f"{who}: {method} {name} gave {response.status_code}"
            statuses.add(response.status_code)
            assert response.status_code < 500, where
            assert not (changed and method == "get"), where
            if who not in RULES[name]:
                assert not changed, where
                assert is_turned_away(response) or response.status_code == 405, where
                # Only an analyst, at the manager's pages, is told that a page exists.
                assert response.status_code != 403 or who == "analyst", where
            elif stage in STAGES.get(name, {stage}):
                assert not is_turned_away(response), where
            is_pdf = response["Content-Type"] == "application/pdf"
            body = pdf_text(response.content) if is_pdf else response.content.decode("latin-1")
            # Holding an invitation or a certificate entitles its reader to the laboratory's name.
            named = {"Alder"} if name in {"accept_invitation", "check_certificate"} else set()
            assert {secret for secret in hidden if secret in body} <= named, where
        assert statuses != {405}, name


@pytest.mark.parametrize("role", ["manager", "analyst"])
def test_no_url_shows_a_private_record_to_an_account_that_waits(provider, role):
    trial, values = build(provider, "released")
    user = trial.enrolments[0].laboratory.users.create(email="w@lab.test", name="W", role=role)
    client = client_of(user)
    accounts.issue_reset_link(actor=trial.actor, user=user)
    private = {"study_id", "action_id", "attachment_id", "authorisation_id", "form_id"}
    lists = {"studies", "new_study", "authorisations", "corrective_actions", "for_assessor"}
    on_accounts = {"user_id", "invitation_id"}
    for name, parameters in discover():
        if role not in RULES[name] or name in SAME_AT_EVERY_STAGE:
            continue
        values["extension"] = "csv" if "export" in name else "svg"
        values["kind"] = "repeatability" if "study_id" in parameters else "bars"
        url = reverse(name, kwargs={key: values[key] for key in parameters})
        if name in lists or name == "invite_colleague" or (private | on_accounts) & {*parameters}:
            assert attempt(client, "get", url)[0].status_code == 403, name
            assert not attempt(client, "post", url)[1], name
        else:
            response, _changed = attempt(client, "get", url)
            assert response.status_code != 403, name
            assert PRIVATE.encode() not in response.content, name


def test_the_sweep_notices_a_change(provider):
    url = reverse("close_round", args=[provider.plan().open().round.pk])
    assert attempt(client_of(provider.coordinator), "post", url)[1]


def test_a_draft_round_does_not_exist_for_its_laboratories(provider):
    trial = provider.plan()
    tab = trial.lab_tab(0, "my_round")
    assert tab.status == 404
    assert trial.round.code not in tab.open("/").text


def test_the_general_report_is_for_those_who_took_part(provider):
    trial = provider.collect("10.1", "10.2", "10.3")
    trial.enrolment_tab(2).follow("Withdraw").fill({"Reason": "Unpaid"}).press("Withdraw")
    stranger = provider.register(4)[3].users.get()
    url = reverse("download_report", args=[trial.publish().report_file().pk])
    users = [trial.manager(0), trial.analyst(1), trial.manager(2), stranger]
    assert [attempt(client_of(user), "get", url)[0].status_code for user in users] == [
        200,
        200,
        404,
        404,
    ]


def test_pages_and_reports_are_kept_out_of_caches(provider):
    tab = provider.collect("10.1").publish().lab_tab(0, "my_scores")
    assert "no-store" in tab.response["Cache-Control"]
    assert "no-store" in tab.follow("Your confidential report").response["Cache-Control"]
