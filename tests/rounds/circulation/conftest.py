from datetime import UTC, datetime

import pytest


@pytest.fixture(autouse=True)
def _first_of_march(time_machine):
    time_machine.move_to(datetime(2027, 3, 1, 9, tzinfo=UTC), tick=False)
