"""Whatever cannot be undone has a page of its own, which asks first."""

import re

import pytest

from participants import accounts
from participants.models import Invitation
from tests.support.data import ROOT
from tests.support.pages import Tab

# The only addresses that another page may post to, each with why it need not ask.
NEEDS_NO_CONFIRMING = {
    "account_logout": "One signs in again",
    "choose_language": "One chooses the other",
    "confirm_rest": "It changes only the draft, which is still to be reviewed and submitted",
    "evaluation": "It adds an evaluation, and publishes nothing",
    "mark_notices_read": "They stay in the audit trail",
    "retry_job": "It goes on with what was asked for before",
    "retry_jobs": "They go on with what was asked for before",
    "retry_mail": "They go on with what was asked for before",
    "stop_announcing": "The round can be announced again",
}
_ADDRESS = r"""\{% url ["'](\w+)["']"""
_POSTS = re.compile(
    rf"""{_ADDRESS}[^%]* as post_to %}}"""
    rf"""|(?:formaction|hx-post)="{_ADDRESS}"""
    rf"""|<form(?=[^>]*method="post")(?![^>]*multipart)[^>]*action="{_ADDRESS}"""
)
_POSTS_TO_A_VARIABLE = re.compile(_POSTS.pattern.replace(_ADDRESS, r"\{% url ([\w.]+)"))


def posted_to(template, others=""):
    """A variable stands for each name that any template gives it, or else for itself."""
    names = {"".join(found) for found in _POSTS.findall(template)}
    for variable in map("".join, _POSTS_TO_A_VARIABLE.findall(template)):
        given = re.findall(rf"""\b{variable}=(?:["'](\w+)["']|([\w.]+))""", template + others)
        names |= set(map("".join, given)) or {variable}
    return names


def test_no_page_posts_to_an_action_that_cannot_be_undone():
    templates = [path.read_text(encoding="utf-8") for path in (ROOT / "templates").rglob("*.html")]
    everything = "".join(templates)
    found = (posted_to(template, everything) for template in templates)
    assert set().union(*found) == set(NEEDS_NO_CONFIRMING)


@pytest.mark.parametrize(
    "template",
    [
        '{% url "erase" row.pk as post_to %}',
        """<form method="post" action="{% url 'erase' row.pk %}">""",
        """<form action="{% url 'erase' %}"\n method="post">""",
        """<button formaction="{% url 'erase' row.pk %}">""",
        """<button hx-post="{% url 'erase' %}">""",
        """{% include "it" with page="erase" %}<form method="post" action="{% url page %}">""",
        "{% url erase row.pk as post_to %}",
    ],
)
def test_a_new_button_is_found_however_it_is_written(template):
    assert posted_to(template) == {"erase"}


@pytest.fixture
def manager(provider):
    return provider.register(1)[0].users.get()


def a_token(manager):
    token = manager.tokens.create(name="LIMS", digest="0")
    return f"/tokens/{token.pk}/revoke/", manager.tokens.all()


def a_method(manager):
    listed = manager.laboratory.techniques
    method = listed.create(kind="method", name="AAS")
    return f"/my/methods/{method.pk}/remove/", listed.filter(retired=False)


def an_invitation(manager):
    accounts.invite(
        actor=manager, email="n@lab.test", role="analyst", laboratory=manager.laboratory
    )
    return f"/invitations/{Invitation.objects.get().pk}/cancel/", Invitation.objects.pending()


@pytest.mark.parametrize("make", [a_token, a_method, an_invitation])
def test_the_page_asks_and_a_bare_post_still_acts(manager, client, make):
    path, standing = make(manager)
    assert Tab(manager).open(path).page.h1.text.endswith("?")
    assert standing.exists()
    client.force_login(manager)
    assert client.post(path).status_code == 302
    assert not standing.exists()
