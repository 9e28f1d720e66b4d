"""The pages that every import shares: choose, map, preview, apply. The modules are internal."""
