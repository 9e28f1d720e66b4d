from allauth.account import views as allauth
from allauth.mfa.base import views as mfa
from allauth.mfa.recovery_codes import views as recovery
from allauth.mfa.totp import views as totp
from django.urls import path, re_path

from participants.languages import choose_language
from participants.sign_in import ForgottenPasswordForm
from participants.views import agreement, organisations, people, techniques, tokens

# Only these of allauth's pages: there is no signing up, and no changing one's address.
_signing_in = [
    path("sign-in/", allauth.login, name="account_login"),
    path("sign-out/", allauth.logout, name="account_logout"),
    path("inactive/", allauth.account_inactive, name="account_inactive"),
    path("password/", allauth.password_change, name="account_change_password"),
    path(
        "password/forgotten/",
        allauth.PasswordResetView.as_view(form_class=ForgottenPasswordForm),
        name="account_reset_password",
    ),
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

_two_factor = [
    path("password/again/", allauth.reauthenticate, name="account_reauthenticate"),
    path("two-factor/", mfa.index, name="mfa_index"),
    path("two-factor/code/", mfa.authenticate, name="mfa_authenticate"),
    path("two-factor/code/again/", mfa.reauthenticate, name="mfa_reauthenticate"),
    path("two-factor/on/", totp.activate_totp, name="mfa_activate_totp"),
    path("two-factor/off/", totp.deactivate_totp, name="mfa_deactivate_totp"),
    path("two-factor/recovery/", recovery.view_recovery_codes, name="mfa_view_recovery_codes"),
    path(
        "two-factor/recovery/new/",
        recovery.generate_recovery_codes,
        name="mfa_generate_recovery_codes",
    ),
    path("users/<uuid:user_id>/two-factor/", people.reset_two_factor, name="reset_two_factor"),
]

_lab = "laboratories/<uuid:laboratory_id>/"
_technique = "my/methods/<uuid:technique_id>/"

urlpatterns = [
    *_signing_in,
    *_two_factor,
    path("join/<str:token>/", people.accept_invitation, name="accept_invitation"),
    path("logo.png", organisations.logo, name="logo"),
    path("settings/", organisations.provider_settings, name="provider_settings"),
    path("language/", choose_language, name="choose_language"),
    path("settings/policies/", organisations.policies, name="policies"),
    path("settings/coordinators/", people.coordinators, name="coordinators"),
    path("settings/coordinators/invite/", people.invite_coordinator, name="invite_coordinator"),
    path("laboratories/", organisations.laboratories, name="laboratories"),
    path("laboratories/new/", organisations.edit_laboratory, name="new_laboratory"),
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
    path("my/colleagues/<uuid:user_id>/agree/", agreement.agree, name="agree_to_account"),
    path("my/notices/read/", agreement.mark_read, name="mark_notices_read"),
    path("my/colleagues/invite/", people.invite_colleague, name="invite_colleague"),
    path("my/methods/", techniques.techniques, name="techniques"),
    path(_technique + "rename/", techniques.rename_technique, name="rename_technique"),
    path(_technique + "remove/", techniques.retire_technique, name="retire_technique"),
]
