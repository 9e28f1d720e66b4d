import pytest

from tests.validation.steps import new_study


@pytest.fixture
def manager(provider):
    return provider.register(1)[0].users.get()


@pytest.fixture
def fed(provider):
    """A study of a laboratory whose two published results were 1 % and 7 % high."""
    rules = {"assigned": "10", "u_assigned": "0.1", "sigma": "0.5"}
    trials = [provider.collect(text, "10", rules=rules).publish() for text in ("10.1", "10.7")]
    return trials, new_study(trials[0].manager(0), "A minor change", "Cereals · Lead", "Physical")
