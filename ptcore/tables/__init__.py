"""Reading tables of results from files."""
