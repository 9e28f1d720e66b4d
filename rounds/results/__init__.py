"""A laboratory’s results: typed entries, drafts, submissions and corrections."""
