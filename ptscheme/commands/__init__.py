"""One module for each subcommand of ``ptscheme``, with a ``run(arguments)`` and its exit status."""
