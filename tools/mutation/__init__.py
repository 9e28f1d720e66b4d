"""Put faults into a copy of the source, one at a time, and see whether the tests notice."""
