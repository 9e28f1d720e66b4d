"""Planning many measurands at once: a list of substances, or analytes on several samples."""
