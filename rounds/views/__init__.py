"""The pages for planning and running a round, and for entering results."""
