"""The pages for publishing, reading and following up reports."""
