"""Single values: decimal numbers, units, logarithms, dates and text."""
