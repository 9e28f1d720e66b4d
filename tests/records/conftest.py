import pytest

from tests.support.post import Post


@pytest.fixture
def post(settings):
    return Post(settings)
