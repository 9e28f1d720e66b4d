"""Evaluations and rules put into words and small tables, for pages and reports alike."""
