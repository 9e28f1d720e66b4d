"""Reading tables of results, and writing tables of scores."""
