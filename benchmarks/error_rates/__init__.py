"""How often each verdict is wrong, on seeded data whose truth is known. See docs/error-rates.md."""
