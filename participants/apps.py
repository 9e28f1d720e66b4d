from django.apps import AppConfig
from django.contrib.auth.signals import user_logged_in


class ParticipantsConfig(AppConfig):
    name = "participants"

    def ready(self) -> None:
        from participants.languages import note_browser_language

        user_logged_in.connect(note_browser_language)
