"""The forms for planning a round and entering its results."""
