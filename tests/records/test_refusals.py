"""The file store."""

from participants import organisations
from records.files import StoreFailed
from tests.support.refusals import refused


def test_a_store_that_fails_refuses_without_giving_away_its_path(provider, settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path / "no folder"
    settings.MEDIA_ROOT.touch()
    with refused("The server could not store a file", kind=StoreFailed) as caught:
        organisations.set_up_provider(
            actor=provider.coordinator, details={"name": "Another"}, logo=b"A picture"
        )
    assert str(tmp_path) not in str(caught.value)
