"""Measurements of speed, memory and error rates, which the docs report."""
