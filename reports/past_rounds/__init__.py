"""Rounds that were run and published elsewhere."""
