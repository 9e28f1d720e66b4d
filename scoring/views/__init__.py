"""The pages for a round’s evaluation and item checks."""
