"""Rules, which go from a scheme to its rounds, and from a round to its measurands."""
