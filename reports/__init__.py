"""Publication, and the general and confidential reports. The modules are internal."""
