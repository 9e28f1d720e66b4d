"""Settings, root URLs, home pages and the ``ptscheme`` command. The modules are internal."""
