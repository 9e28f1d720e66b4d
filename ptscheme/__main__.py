import sys

from ptscheme.cli import main

sys.exit(main())
