"""Statistics on plain numbers. docs/statistics.md gives every formula and constant.

Arguments are finite decimals. A function needs at least two values unless it says otherwise.
"""
