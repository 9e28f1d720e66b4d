"""Import a round’s measurands and results, and a laboratory’s own results."""
