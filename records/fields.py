from decimal import Decimal
from typing import Any

from django.db import models


class ExactDecimalField(models.Field[Decimal | None, Decimal | None]):
    """A decimal kept as text, because SQLite would pass a decimal column through a float."""

    def get_internal_type(self) -> str:
        return "TextField"

    def to_python(self, value: Any) -> Decimal | None:
        return None if value is None else Decimal(value)

    def from_db_value(self, value: str | None, *_: object) -> Decimal | None:
        return self.to_python(value)

    def get_prep_value(self, value: Decimal | None) -> str | None:
        return None if value is None else str(value)
