"""What results, rules, scores and outcomes are. These are also their stored forms."""
