"""What deserves a second look: blunders, slips and checks. None changes a score."""
