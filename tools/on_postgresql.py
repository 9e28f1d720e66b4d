"""Run tests on a throw-away PostgreSQL: python -m tools.on_postgresql COMMAND..."""

import os
import subprocess
import sys

from tools.compose import Production

if __name__ == "__main__":
    with Production() as site:
        site.create_database("fsync = off")
        url = site.environment["PTSCHEME_DATABASE_URL"]
        sys.exit(
            subprocess.call(sys.argv[1:], env=os.environ | {"PTSCHEME_TEST_DATABASE_URL": url})
        )
