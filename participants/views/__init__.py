"""The pages for accounts, the provider and laboratories."""
