"""A residue round for a laboratory: its scope, its findings, and confirming the rest."""
