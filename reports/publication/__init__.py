"""From an evaluation to issued reports, and amending and verifying them."""
