"""Blocks of plain data, and Typst to lay them out as PDF files. The modules are internal."""
