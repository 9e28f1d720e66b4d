"""Bring the catalogues up to date with the source, and compile them.

It needs gettext. The compiled files are committed, so that users do not.
"""

import os
import subprocess
import sys
from pathlib import Path

_EXTRACT = "makemessages --all --no-location --no-wrap --no-obsolete --ignore tests"

if __name__ == "__main__":
    root = Path(__file__).resolve().parent.parent
    environment = {k: v for k, v in os.environ.items() if k != "DJANGO_SETTINGS_MODULE"}
    command = [sys.executable, "-m", "django", *_EXTRACT.split()]
    subprocess.run(command, cwd=root, env=environment, check=True)
    for catalogue in root.glob("locale/*/LC_MESSAGES/django.po"):
        subprocess.run(
            ["msgcat", "--no-wrap", "--sort-output", "-o", catalogue, catalogue], check=True
        )
        compiled = catalogue.with_suffix(".mo")
        subprocess.run(
            ["msgfmt", "--check-format", "--statistics", "-o", compiled, catalogue], check=True
        )
