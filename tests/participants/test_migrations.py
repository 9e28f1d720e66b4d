"""Accounts as 0.1.0 stored them, after the upgrade."""

from tests.production.test_upgrades import either, empty  # noqa: F401
from tests.support.data import ROOT

BEFORE_AND_AFTER = {
    "i\u0307nfo@lab.test": "info@lab.test",
    "i\u0307pek@lab.test": "i\u0307pek@lab.test",  # the plain one is taken
    "ipek@lab.test": "ipek@lab.test",
    "s\u0131la@lab.test": "s\u0131la@lab.test",
}


def test_a_dotted_i_is_mended_and_nobody_waits(either):  # noqa: F811
    def migrate(*target):
        done = either.run("python", ROOT / "manage.py", "migrate", *target)
        assert done.returncode == 0, done.stderr

    migrate("participants", "0003")
    for n, email in enumerate(BEFORE_AND_AFTER):
        either.query(
            "INSERT INTO participants_user (id, password, email, name, role, is_active, "
            f"chosen_language, browser_language) VALUES ('{n:032}', '', '{email}', '{n}', "
            "'coordinator', true, '', '')"
        )
    migrate("participants")
    stored = either.query("SELECT email, waiting_since FROM participants_user ORDER BY name")
    assert [tuple(row) for row in stored] == [(each, None) for each in BEFORE_AND_AFTER.values()]
