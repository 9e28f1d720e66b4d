"""Schemes, rounds, items, enrolments and submitted results. The modules are internal."""
