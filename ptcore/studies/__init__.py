"""The calculations of a method-validation study. docs/validation.md gives every formula.

Each kind of parameter is a ``StudyKind``: its columns, its options and a function that fills an
``Analysis``. Pages, reports, files and the command line are all driven by those definitions.
"""
