"""One definition for each way to set x_pt and σ_pt, each score, and each other key of the rules.

The form, the rules file, the importer, the API, the comparison and the reports all work from
these. docs/architecture.md says how to add one.
"""
