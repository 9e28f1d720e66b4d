"""Audit trail, background jobs, outgoing mail and stored files. The modules are internal."""
