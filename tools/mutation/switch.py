"""The mutated copy holds every mutant, and asks here which one is on."""

import os

VARIABLE = "MUTANT"
chosen = int(os.environ.get(VARIABLE, -1))
reached: set[int] = set()


def is_on(number: int) -> bool:
    reached.add(number)
    return number == chosen
