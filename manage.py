#!/usr/bin/env python3
"""Django's management commands, on the data folder named by PTSCHEME_DATA_DIR."""

import os
import sys


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "ptscheme.settings")
    try:
        from django.core.management import execute_from_command_line
    except ImportError:
        sys.exit("Django is not installed here. Run `python3 run.py --help`, then activate .venv.")
    execute_from_command_line(sys.argv)


if __name__ == "__main__":
    main()
