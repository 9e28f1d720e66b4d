"""Statistics, evaluation, tables and charts, free of Django.

Internal: the supported interfaces are the command line and its output formats.
"""

__version__ = "0.1.0"
