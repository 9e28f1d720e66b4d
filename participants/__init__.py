"""Accounts, roles, the provider and its laboratories. The modules are internal."""
