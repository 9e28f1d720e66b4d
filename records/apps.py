from django.apps import AppConfig

from ptcore.quantities import numbers
from records.translation import decimal_mark


class RecordsConfig(AppConfig):
    name = "records"

    def ready(self) -> None:
        numbers.take_reader_mark_from(decimal_mark)
