"""From results and rules to an assigned value, σ_pt, scores and trends."""
