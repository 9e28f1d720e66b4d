"""The data that ``ptscheme demo`` starts with."""
