"""Stored evaluations of a round. The modules are internal."""
