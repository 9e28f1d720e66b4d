"""Decimal numbers, units and logarithms: reading, rounding and writing them."""
