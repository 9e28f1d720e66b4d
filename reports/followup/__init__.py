"""What follows a report: appeals, corrective actions and the download for an assessor."""
