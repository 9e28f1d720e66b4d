"""A calibration round: the travelling artefact, and the pilot's measurements of it."""
