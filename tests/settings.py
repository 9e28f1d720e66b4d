"""The product's settings, on a throw-away data folder."""

import atexit
import os
import shutil
import tempfile

_folder = tempfile.mkdtemp(prefix="ptscheme-tests-")
atexit.register(shutil.rmtree, _folder, ignore_errors=True)
for _name in [name for name in os.environ if name.startswith("PTSCHEME_")]:
    if _name != "PTSCHEME_TEST_DATABASE_URL":
        del os.environ[_name]
os.environ["PTSCHEME_DATA_DIR"] = _folder
os.environ["PTSCHEME_DATABASE_URL"] = os.environ.get("PTSCHEME_TEST_DATABASE_URL", "")

from ptscheme.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True  # saves scanning the static files for every test client
