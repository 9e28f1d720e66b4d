"""The pages for a laboratory’s studies."""
