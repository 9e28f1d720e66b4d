"""A laboratory's own method-validation studies, which no coordinator can reach."""
