from django.apps import AppConfig
from django.contrib.auth.signals import user_logged_in


class ParticipantsConfig(AppConfig):
    name = "participants"

    def ready(self) -> None:
        from allauth.mfa import signals

        from participants import mailed_links, sign_in, two_factor
        from participants.languages import note_browser_language
        from records.mail import link_has_ended

        link_has_ended["invitation"] = mailed_links.invitation_has_ended
        link_has_ended["password_reset"] = mailed_links.password_link_has_ended
        user_logged_in.connect(note_browser_language)
        user_logged_in.connect(sign_in.note_time)
        signals.authenticator_used.connect(two_factor.note_used)
        signals.authenticator_added.connect(two_factor.note_added)
        signals.authenticator_removed.connect(two_factor.note_removed)
