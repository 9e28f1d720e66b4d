"""The JSON API under /api/v1/. It calls the same actions and loaders as the pages."""
