from django.apps import AppConfig


class ValidationConfig(AppConfig):
    name = "validation"

    def ready(self) -> None:
        from rounds.results import offers
        from validation.offers import offers_for

        offers.take_from(offers_for)
