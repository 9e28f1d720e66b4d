from allauth.account import views as allauth
from django.urls import path, re_path

from participants.languages import choose_language
from participants.views import organisations, people, techniques, tokens

# Only these of allauth's pages: there is no signing up, and no changing one's address.
_signing_in = [
    path("sign-in/", allauth.login, name="account_login"),
    path("sign-out/", allauth.logout, name="account_logout"),
    path("inactive/", allauth.account_inactive, name="account_inactive"),
    path("password/", allauth.password_change, name="account_change_password"),
    path("password/forgotten/", allauth.password_reset, name="account_reset_password"),
    path("password/sent/", allauth.password_reset_done, name="account_reset_password_done"),
    re_path(
        r"^password/new/(?P<uidb36>[0-9A-Za-z]+)-(?P<key>.+)/$",
        allauth.password_reset_from_key,
        name="account_reset_password_from_key",
    ),
    path(
        "password/changed/",
        allauth.password_reset_from_key_done,
        name="account_reset_password_from_key_done",
    ),
]

_lab = "laboratories/<uuid:laboratory_id>/"
_technique = "my/methods/<uuid:technique_id>/"

urlpatterns = [
    *_signing_in,
    path("join/<str:token>/", people.accept_invitation, name="accept_invitation"),
    path("logo.png", organisations.logo, name="logo"),
    path("settings/", organisations.provider_settings, name="provider_settings"),
    path("language/", choose_language, name="choose_language"),
    path("settings/policies/", organisations.policies, name="policies"),
    path("settings/coordinators/", people.coordinators, name="coordinators"),
    path("settings/coordinators/invite/", people.invite_coordinator, name="invite_coordinator"),
    path("laboratories/", organisations.laboratories, name="laboratories"),
    path("laboratories/new/", organisations.edit_laboratory, name="new_laboratory"),
    path("laboratories/import/", organisations.import_laboratories, name="import_laboratories"),
    path("tokens/", tokens.tokens, name="tokens"),
    path("tokens/<uuid:token_id>/revoke/", tokens.revoke_token, name="revoke_token"),
    path(_lab, organisations.laboratory, name="laboratory"),
    path(_lab + "edit/", organisations.edit_laboratory, name="edit_laboratory"),
    path(_lab + "invite/", people.invite_to_laboratory, name="invite_to_laboratory"),
    path("users/<uuid:user_id>/role/", people.change_role, name="change_role"),
    path("users/<uuid:user_id>/remove/", people.remove_user, name="remove_user"),
    path("users/<uuid:user_id>/password-link/", people.reset_link, name="reset_link"),
    path(
        "invitations/<uuid:invitation_id>/cancel/",
        people.cancel_invitation,
        name="cancel_invitation",
    ),
    path("my/colleagues/", people.colleagues, name="colleagues"),
    path("my/colleagues/invite/", people.invite_colleague, name="invite_colleague"),
    path("my/methods/", techniques.techniques, name="techniques"),
    path(_technique + "rename/", techniques.rename_technique, name="rename_technique"),
    path(_technique + "remove/", techniques.retire_technique, name="retire_technique"),
]
