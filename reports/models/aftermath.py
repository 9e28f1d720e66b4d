"""A released migration names this function here, so it stays."""

import secrets


def _new_token() -> str:
    return secrets.token_urlsafe(16)
